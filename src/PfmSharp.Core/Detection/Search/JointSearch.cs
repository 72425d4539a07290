using PfmSharp.Core.Detection.Model;

namespace PfmSharp.Core.Detection.Search;

/// <summary>Looks for a voxel's events and its AR coefficient together, since each is mistaken for the other when found alone.</summary>
/// <remarks>
/// It searches at the coefficient that suits the bare series, then at the one that suits that search's residual, and so on. Likelihoods at
/// different coefficients can be compared, so the evidence is that of the best events at their best coefficient against none at its own.
/// </remarks>
internal sealed class JointSearch(Design design, EventShapes shapes, bool positive)
{
    /// <summary>Evidence that noise reaches in a few voxels of a hundred: enough to trust a voxel's events where no exact rate is needed.</summary>
    public const double ClearEvidence = 3;

    /// <summary>In nats, for each event after the first. Real noise makes a lone event more often than simulated noise does, and activity seldom comes alone.</summary>
    private const double CountCredit = 0.5;

    private const int MostTrials = 3;

    /// <summary>From this coefficient up, whitening may hide the very events that raised it, so a search at <see cref="DropShare"/> of it follows.</summary>
    private const double SuspectPhi = 0.25, DropShare = 0.4;

    private readonly EventSearch search = new(design, shapes, positive);
    private readonly double[] residual = new double[design.Scans];
    private EventFit trial = new(design);

    public EventFit Fit { get; private set; } = new(design);

    /// <summary>The level of the AR grid that suits the series best with no events.</summary>
    public int EmptyLevel { get; private set; }

    /// <summary>Leaves the best one or more events in <see cref="Fit"/>, and gives their evidence; −∞ if no event fits at all.</summary>
    public double Run(VoxelSeries series, EventPrior prior, ArChoice ar)
    {
        double evidence = prior.Patterns.Length == 1 ? 0 : Alternate(series, prior, ar);
        return prior.Patterns.MaxBy(pattern => pattern.Shared.Credit(Fit.Events)) is { } best ? Alternate(series, best, ar) : evidence;
    }

    private double Alternate(VoxelSeries series, EventPrior prior, ArChoice ar)
    {
        search.Prior = prior;
        EmptyLevel = ar.IsKnown ? ar.Level : series.LikeliestLevel(series.Values, ar.Level);
        Fit.Start(series, EmptyLevel);
        double empty = Fit.EmptyLikelihood, best = search.Grow(Fit);
        int level = ar.IsKnown ? EmptyLevel : ResidualLevel(series, Fit, ar.Level);
        if (!ar.IsKnown && Design.PhiOf(EmptyLevel) >= SuspectPhi)
        {
            level = Math.Min(level, Design.LevelOf(DropShare * Design.PhiOf(EmptyLevel)));
        }

        int covered = LevelsAround(EmptyLevel);
        for (int trials = 1; trials < MostTrials && (covered & (1 << level)) == 0; trials++)
        {
            covered |= LevelsAround(level);
            trial.Start(series, level);
            double evidence = search.Grow(trial) + trial.EmptyLikelihood - empty;
            if (evidence > best)
            {
                (best, Fit, trial) = (evidence, trial, Fit);
            }

            level = ResidualLevel(series, Fit, ar.Level);
        }

        double polished = search.Polish(Fit);
        bool mayBeGaps = shapes.Model == ActivityModel.Block && !positive && Fit.Count > 1 && polished + Fit.EmptyLikelihood - empty > ClearEvidence;
        return (mayBeGaps ? TryOtherSign(series, polished) : polished) + Fit.EmptyLikelihood - empty;
    }

    // Beside a drift, the gaps between blocks look much like blocks of the other sign, and a search that starts on a gap stays with gaps.
    private double TryOtherSign(VoxelSeries series, double evidence)
    {
        trial.Start(series, Fit.Level);
        search.GrowWithout(trial, Fit.SolveWeights()[0] > 0 ? 1 : -1);
        search.Grow(trial);
        if (search.Polish(trial) is var other && other > evidence)
        {
            (evidence, Fit, trial) = (other, trial, Fit);
        }

        return evidence;
    }

    /// <summary>What the test of a voxel thresholds, given the evidence of <see cref="Fit"/>.</summary>
    public double Score(double evidence) => evidence + (CountCredit * (Fit.Count - 1));

    /// <summary>Fills an empty <see cref="Fit"/> with a given number of events.</summary>
    public void Choose(EventPrior prior, int count)
    {
        search.Prior = prior;
        search.Choose(Fit, count);
    }

    // As bits. A search one level away would find the same events.
    private static int LevelsAround(int level) => (0b111 << level) >> 1;

    private int ResidualLevel(VoxelSeries series, EventFit fit, int highest)
    {
        series.Values.CopyTo(residual, 0);
        fit.AddResponse(residual, -1);
        series.RemoveNuisance(residual);
        return series.LikeliestLevel(residual, highest);
    }
}

/// <summary>A level of the AR grid: the voxel's own if it is known, or else the highest that it may have.</summary>
internal readonly record struct ArChoice(int Level, bool IsKnown);
