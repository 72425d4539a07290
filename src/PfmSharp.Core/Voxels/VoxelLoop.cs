namespace PfmSharp.Core.Voxels;

/// <summary>The one place where threads, progress and cancellation meet the work on voxels.</summary>
/// <param name="Jobs">Worker threads.</param>
/// <param name="Progress">Told, from any thread, how many more items are done.</param>
/// <param name="Cancellation">Checked between tiles.</param>
internal sealed record VoxelLoop(int Jobs, Action<int>? Progress = null, CancellationToken Cancellation = default)
{
    public static VoxelLoop Serial { get; } = new(1);

    /// <summary>
    /// Hands out the items 0 to <paramref name="count"/> − 1 in tiles. Tiles do not depend on <see cref="Jobs"/>, so sums kept per tile
    /// and added in tile order do not either. Each thread makes one worker, which holds its scratch space.
    /// </summary>
    public void Run<TWorker>(int count, int tileSize, Func<TWorker> createWorker, Action<TWorker, Tile> work)
    {
        void WorkOn(TWorker worker, int index)
        {
            var tile = new Tile(index, index * tileSize, Math.Min(tileSize, count - (index * tileSize)));
            work(worker, tile);
            Progress?.Invoke(tile.Count);
        }

        ParallelLoop.Run(Tile.CountFor(count, tileSize), Jobs, createWorker, WorkOn, onFailure: null, Cancellation);
    }

    /// <summary>The same, for work that gives one result for each of some items.</summary>
    public TResult[] Select<TWorker, TResult>(int[] items, int tileSize, Func<TWorker> createWorker, Func<TWorker, int, TResult> work)
    {
        var results = new TResult[items.Length];
        Run(items.Length, tileSize, createWorker, (worker, tile) =>
        {
            for (int i = tile.Start; i < tile.Start + tile.Count; i++)
            {
                results[i] = work(worker, items[i]);
            }
        });
        return results;
    }

    /// <summary>The same, for work that needs no scratch space.</summary>
    public void Run(int count, int tileSize, Action<Tile> work) => Run(count, tileSize, () => work, (worker, tile) => worker(tile));
}

/// <summary>The <paramref name="Index"/>th run of consecutive items.</summary>
internal readonly record struct Tile(int Index, int Start, int Count)
{
    public static int CountFor(int items, int tileSize) => (int)(((long)items + tileSize - 1) / tileSize);
}
