using System.Runtime.ExceptionServices;

namespace PfmSharp;

/// <summary>Where threads share out work. Core and IO do not know each other, so each compiles this file.</summary>
internal static class ParallelLoop
{
    /// <summary>
    /// Hands out the pieces 0 to <paramref name="count"/> − 1, in order. Each thread makes one worker, and disposes of it if it can.
    /// The first exception stops the loop, and reaches the caller as it was thrown.
    /// </summary>
    /// <param name="onFailure">Called after an exception, to release the threads that wait for the failed piece.</param>
    /// <param name="cancellation">Checked between pieces.</param>
    public static void Run<TWorker>(
        int count, int threads, Func<TWorker> createWorker, Action<TWorker, int> work, Action? onFailure, CancellationToken cancellation)
    {
        int handedOut = -1;
        ExceptionDispatchInfo? failure = null;

        int NextPiece() => Interlocked.Increment(ref handedOut);

        void Drain(int thread)
        {
            try
            {
                TWorker worker = createWorker();
                using var owned = worker as IDisposable;
                for (int piece = NextPiece(); piece < count && failure is null; piece = NextPiece())
                {
                    cancellation.ThrowIfCancellationRequested();
                    work(worker, piece);
                }
            }
            catch (Exception error)
            {
                Interlocked.CompareExchange(ref failure, ExceptionDispatchInfo.Capture(error), null);
                onFailure?.Invoke();
            }
        }

        if (Math.Min(threads, count) > 1)
        {
            OnThreads(Math.Min(threads, count), Drain);
        }
        else if (count > 0)
        {
            Drain(0);
        }

        failure?.Throw();
    }

    // Apart from Run, so that one thread does not load the library of Parallel.
    private static void OnThreads(int threads, Action<int> drain) =>
        Parallel.For(0, threads, new ParallelOptions { MaxDegreeOfParallelism = threads }, drain);
}
