using PfmSharp.Core.Detection.Inputs;
using PfmSharp.Core.Detection.Model;
using PfmSharp.Core.Voxels;

namespace PfmSharp.Core.Detection.Search;

/// <summary>What one voxel cannot tell of itself: how long a run's events last, and which sign they take.</summary>
internal sealed record RunProfile(DetectionProblem Problem, EventShapes Shapes, EventShares Shares)
{
    /// <summary>
    /// This much of the shares stays as it was, so that a kind of event that the run lacks can be found.
    /// </summary>
    private const double KeptShare = 0.1;

    /// <summary>Each searches the sample with the shares of the one before.</summary>
    private const int Rounds = 3;

    private const int TileSize = 16;

    /// <summary>With the shares that hold before a run is seen.</summary>
    public static RunProfile Before(DetectionProblem problem)
    {
        var shapes = new EventShapes(problem.Design, problem.Settings);
        return new RunProfile(problem, shapes, EventShares.Before(shapes));
    }

    /// <summary>With those of the clear events in the run's sample.</summary>
    public static RunProfile Learn(DetectionProblem problem, VoxelLoop loop)
    {
        RunProfile profile = Before(problem);
        EventShares before = profile.Shares;
        for (int round = 0; round < Rounds; round++)
        {
            (int Class, bool Rises)[] events = [.. profile.OverSample(loop, ClearEvents).SelectMany(own => own)];

            // The prior counts as ten events more, which steadies the shares where few are found.
            double Share(double prior, int count) =>
                (KeptShare * prior) + ((1 - KeptShare) * (count + (10 * prior)) / (events.Length + 10));

            double[] durations =
                [.. before.Durations.Select((prior, i) => Share(prior, events.Count(e => e.Class == i)))];
            profile = profile with { Shares = new(durations, Share(before.Rising, events.Count(e => e.Rises))) };
        }

        return profile;
    }

    /// <summary>Something of each sampled voxel that can be searched, once it has been.</summary>
    public T[] OverSample<T>(VoxelLoop loop, Func<VoxelSearch, T?> take)
        where T : class
    {
        T? Take(VoxelSearch search, int voxel) => search.Examine(voxel) == SkipReason.None ? take(search) : null;

        return [.. loop.Select(Problem.Sample, TileSize, () => new VoxelSearch(this), Take).OfType<T>()];
    }

    private static (int Class, bool Rises)[] ClearEvents(VoxelSearch search)
    {
        Boxcar[] events = search.Evidence > VoxelSearch.ClearEvidence ? [.. search.Fit.Events] : [];
        return [.. events.Select((boxcar, i) => (search.Shapes.ClassOf(boxcar), search.Fit.Amplitude(i) > 0))];
    }
}
