using PfmSharp.Core.Detection.Model;
using PfmSharp.Core.Detection.Noise;

namespace PfmSharp.Core.Detection.Search;

/// <summary>Looks for a voxel's events and its noise model together, since each is mistaken for the other when found alone.</summary>
/// <remarks>
/// It searches at the level that suits the bare series, then at the one that suits that search's residual, and so on. Likelihoods at
/// different levels can be compared, so the evidence is that of the best events at their best level against none at its own.
/// </remarks>
internal sealed class JointSearch(Design design, EventShapes shapes, bool positive, EventTally? elsewhere = null)
{
    /// <summary>Evidence that noise reaches in a few voxels of a hundred: enough to trust a voxel's events where no exact rate is needed.</summary>
    public const double ClearEvidence = 3;

    /// <summary>
    /// In nats, for each event after the first. Real noise makes a lone event more often than simulated noise does, and activity seldom comes alone.
    /// </summary>
    private const double CountCredit = 0.5;

    private const int MostTrials = 3;

    /// <summary>From this step up, whitening may hide the very events that raised it, so a search at <see cref="DropShare"/> of it follows.</summary>
    private const int SuspectStep = 5;

    private const double DropShare = 0.4;

    private readonly List<int> tried = [];
    private readonly EventSearch search = new(design, shapes, positive, elsewhere);
    private readonly double[] residual = new double[design.Scans];
    private readonly EventTally tally = new(shapes);
    private readonly WindowSearch? windows = design.IsLong ? new(design, shapes, positive) : null;
    private EventFit trial = new(design);
    private double emptyLikelihood;

    public EventFit Fit { get; private set; } = new(design);

    /// <summary>The level of the noise bank that suits the series best with no events.</summary>
    public int EmptyLevel { get; private set; }

    /// <summary>Leaves the best one or more events in <see cref="Fit"/>, and gives their evidence; −∞ if no event fits at all.</summary>
    public double Run(VoxelSeries series, EventPrior prior, int? knownLevel)
    {
        search.Prior = prior;
        EmptyLevel = knownLevel ?? series.LikeliestLevel(series.Values, design.Noise.CommonLevel);
        Fit.Start(series, EmptyLevel);
        double empty = emptyLikelihood = Fit.EmptyLikelihood;
        windows?.Start(series, prior);
        double best = Grow(Fit);
        int level = knownLevel ?? ResidualLevel(series);
        if (knownLevel is null && NoiseBank.StepOf(EmptyLevel) >= SuspectStep)
        {
            int dropped = design.Noise.Stepped(EmptyLevel, -(int)Math.Round((1 - DropShare) * NoiseBank.StepOf(EmptyLevel)));
            dropped = design.Noise.Counterpart(dropped, NoiseBank.FamilyOf(level));
            level = Math.Min(level, dropped);
        }

        tried.Clear();
        for (tried.Add(EmptyLevel); tried.Count < MostTrials && !IsNearTried(level);)
        {
            tried.Add(level);
            trial.Start(series, level);
            double evidence = Grow(trial) + trial.EmptyLikelihood - empty;
            if (evidence > best)
            {
                (best, Fit, trial) = (evidence, trial, Fit);
            }

            level = tried.Count < MostTrials ? ResidualLevel(series) : level;
        }

        return Polish(series);
    }

    /// <summary>The first half of a search at a known level: forward selection. Gives its evidence.</summary>
    public double GrowAt(VoxelSeries series, EventPrior prior, int level)
    {
        (search.Prior, EmptyLevel) = (prior, level);
        Fit.Start(series, level);
        emptyLikelihood = Fit.EmptyLikelihood;
        return search.Grow(Fit);
    }

    /// <summary>Goes on with that selection, as when events elsewhere have made these cheaper.</summary>
    public double GrowFurther() => search.Grow(Fit);

    /// <summary>The second half, which mends the events of <see cref="Fit"/>. Gives their evidence.</summary>
    public double Polish(VoxelSeries series)
    {
        if (windows is not null)
        {
            Fit.Settle(windows.Find(Fit.Level, polish: true));
            return Review();
        }

        double polished = search.Polish(Fit), offset = Fit.EmptyLikelihood - emptyLikelihood;
        bool mayBeGaps = shapes.Model == ActivityModel.Block && !positive && Fit.Count > 1 && polished + offset > ClearEvidence;
        return (mayBeGaps ? TryOtherSign(series, polished) : polished) + offset;
    }

    /// <summary>Drops the events of <see cref="Fit"/> that lower its evidence, after others have gone, and gives that evidence.</summary>
    public double Review()
    {
        int functions = design.Response.Count;
        while (true)
        {
            if (positive)
            {
                Fit.DropNegative();
            }

            double evidence = Weigh(Fit);
            double[] weights = Fit.SolveWeights().ToArray();
            double GainWithout(int i)
            {
                double lost = 0;
                for (int column = i * functions; column < (i + 1) * functions; column++)
                {
                    lost += weights[column] == 0 ? 0 : weights[column] * weights[column] / Fit.WeightVariance(column);
                }

                tally.Add(Fit.Events[i], weights[i * functions], -1);
                double gain = search.Prior.Evidence(tally, Fit.Observations, Fit.EmptyRss, Fit.Rss + lost) - evidence;
                tally.Add(Fit.Events[i], weights[i * functions]);
                return gain;
            }

            if (Fit.Count <= 1 || !Fit.RemoveWorst(GainWithout))
            {
                return evidence + Fit.EmptyLikelihood - emptyLikelihood;
            }
        }
    }

    // Windows only propose. The amplitudes and the evidence are those of the whole series.
    private double Grow(EventFit fit)
    {
        if (windows is null)
        {
            return search.Grow(fit);
        }

        fit.Settle(windows.Find(fit.Level, polish: false));
        return Weigh(fit);
    }

    // Leaves the tally that of the fit.
    private double Weigh(EventFit fit)
    {
        ReadOnlySpan<double> weights = fit.SolveWeights();
        tally.Clear();
        for (int i = 0; i < fit.Count; i++)
        {
            tally.Add(fit.Events[i], weights[i * design.Response.Count]);
        }

        return fit.Count == 0 ? double.NegativeInfinity : search.Prior.Evidence(tally, fit.Observations, fit.EmptyRss, fit.Rss);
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

    // A search one step away would find the same events.
    private bool IsNearTried(int level)
    {
        foreach (int other in tried)
        {
            if (NoiseBank.FamilyOf(other) == NoiseBank.FamilyOf(level) && Math.Abs(other - level) <= 1)
            {
                return true;
            }
        }

        return false;
    }

    private int ResidualLevel(VoxelSeries series)
    {
        series.Values.CopyTo(residual, 0);
        Fit.AddResponse(residual, -1);
        series.RemoveNuisance(residual);
        return series.LikeliestLevel(residual, Fit.Level);
    }
}
