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
        int threads = (int)Math.Min(Math.Min(Jobs, MostThreads), 1 + (bytes / BytesPerThread));
        var turns = new Turns();
        ParallelLoop.Run(count, threads, () => createWorker(turns), (work, piece) => work(piece), turns.Abandon, Cancellation);
    }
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
