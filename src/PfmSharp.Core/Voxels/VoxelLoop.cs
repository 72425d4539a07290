using System.Runtime.ExceptionServices;

namespace PfmSharp.Core.Voxels;

/// <summary>The one place where threads, progress and cancellation meet the work on voxels.</summary>
/// <param name="Jobs">Worker threads.</param>
/// <param name="Progress">Told, from any thread, how many more items are done.</param>
/// <param name="Cancellation">Checked between tiles.</param>
internal sealed record VoxelLoop(int Jobs, Action<int>? Progress = null, CancellationToken Cancellation = default)
{
    /// <summary>
    /// Hands out the items 0 to <paramref name="count"/> − 1 in tiles. Tiles do not depend on <see cref="Jobs"/>, so sums kept per tile
    /// and added in tile order do not either. Each thread makes one worker, which holds its scratch space.
    /// </summary>
    public void Run<TWorker>(int count, int tileSize, Func<TWorker> createWorker, Action<TWorker, Tile> work)
    {
        int tiles = Tile.CountFor(count, tileSize);
        int threads = Math.Min(Jobs, tiles);
        int next = -1;
        ExceptionDispatchInfo? failure = null;

        void Drain(int thread)
        {
            try
            {
                TWorker worker = createWorker();
                using var owned = worker as IDisposable;
                for (int index = Interlocked.Increment(ref next); index < tiles && failure is null; index = Interlocked.Increment(ref next))
                {
                    Cancellation.ThrowIfCancellationRequested();
                    var tile = new Tile(index, index * tileSize, Math.Min(tileSize, count - (index * tileSize)));
                    work(worker, tile);
                    Progress?.Invoke(tile.Count);
                }
            }
            catch (Exception error)
            {
                // Kept whole, so that callers catch what was thrown and not an AggregateException.
                Interlocked.CompareExchange(ref failure, ExceptionDispatchInfo.Capture(error), null);
            }
        }

        if (threads == 1)
        {
            Drain(0);
        }
        else if (threads > 1)
        {
            OnThreads(threads, Drain);
        }

        failure?.Throw();
    }

    /// <summary>The same, for work that needs no scratch space.</summary>
    public void Run(int count, int tileSize, Action<Tile> work) => Run(count, tileSize, () => work, (worker, tile) => worker(tile));

    // Apart from Run, so that one thread does not load the library of Parallel.
    private static void OnThreads(int threads, Action<int> work) => Parallel.For(0, threads, new ParallelOptions { MaxDegreeOfParallelism = threads }, work);
}

/// <summary>The <paramref name="Index"/>th run of consecutive items.</summary>
internal readonly record struct Tile(int Index, int Start, int Count)
{
    public static int CountFor(int items, int tileSize) => (int)(((long)items + tileSize - 1) / tileSize);
}
