using System.Runtime.ExceptionServices;

namespace PfmSharp.IO;

/// <summary>The threads that a read or write may use, and the signal that stops it.</summary>
internal readonly record struct Workers(int Jobs, CancellationToken Cancellation = default)
{
    /// <summary>Less data than this is not worth a thread.</summary>
    private const long BytesPerThread = 1 << 20;

    /// <summary>Memory and disk are saturated by this many threads, and each holds buffers.</summary>
    private const int MostThreads = 16;

    public static Workers Single => new(1);

    /// <summary>
    /// Hands out the pieces 0 to <paramref name="count"/> − 1, which hold <paramref name="bytes"/> in all, in order. Each thread makes one worker.
    /// A worker that uses its <see cref="Turns"/> must do so exactly once for every piece.
    /// </summary>
    public void Run(int count, long bytes, Func<Turns, Action<int>> createWorker)
    {
        int threads = (int)Math.Min(Math.Min(Math.Min(Jobs, MostThreads), count), 1 + (bytes / BytesPerThread));
        var cancellation = Cancellation;
        var turns = new Turns();
        int next = -1;
        ExceptionDispatchInfo? failure = null;

        void Drain(int thread)
        {
            try
            {
                var work = createWorker(turns);
                for (int piece = Interlocked.Increment(ref next); piece < count && failure is null; piece = Interlocked.Increment(ref next))
                {
                    cancellation.ThrowIfCancellationRequested();
                    work(piece);
                }
            }
            catch (Exception error)
            {
                Interlocked.CompareExchange(ref failure, ExceptionDispatchInfo.Capture(error), null);
                turns.Abandon();
            }
        }

        if (threads > 1)
        {
            RunOnThreads(threads, Drain);
        }
        else
        {
            Drain(0);
        }

        failure?.Throw();
    }

    // Apart from Run, so that a small job does not load the library of Parallel.
    private static void RunOnThreads(int threads, Action<int> drain) =>
        Parallel.For(0, threads, new ParallelOptions { MaxDegreeOfParallelism = threads }, drain);
}

/// <summary>Lets threads use one stream in the order of their pieces, while the rest of their work overlaps.</summary>
internal sealed class Turns
{
    private readonly object gate = new();
    private int current;
    private bool abandoned;

    public void Take(int piece, Action step)
    {
        lock (gate)
        {
            while (current != piece && !abandoned)
            {
                Monitor.Wait(gate);
            }

            if (abandoned)
            {
                throw new OperationCanceledException();
            }

            step();
            current++;
            Monitor.PulseAll(gate);
        }
    }

    /// <summary>Releases the threads that wait for a piece which has failed.</summary>
    public void Abandon()
    {
        lock (gate)
        {
            abandoned = true;
            Monitor.PulseAll(gate);
        }
    }
}
