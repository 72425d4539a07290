using PfmSharp.Core.Detection.Inputs;
using PfmSharp.Core.Detection.Model;
using PfmSharp.Core.Detection.Noise;

namespace PfmSharp.Core.Detection.Search;

/// <summary>
/// Reads a voxel, and looks for its events and its noise level together, since each is mistaken for the other when
/// found alone. Every rule starts from this, if only for the level. One thread uses it.
/// </summary>
/// <remarks>
/// Likelihoods at different levels can be compared, so the evidence is that of the best events at their best level
/// against none at the level that suits the bare series.
/// </remarks>
internal sealed class VoxelSearch
{
    /// <summary>Evidence that noise reaches in a few voxels of a hundred: enough where no exact rate is needed.</summary>
    public const double ClearEvidence = 6;

    /// <summary>Each round of S0 against the events closes over half of the gap that is left.</summary>
    private const int MostS0Rounds = 8;

    /// <summary>Crowded events raise the step of the noise to two or three times its own.</summary>
    private const double WhiterShare = 0.4;

    private readonly double[] fitted, residual;
    private EventFit trial;

    public VoxelSearch(RunProfile profile)
    {
        Problem = profile.Problem;
        Shapes = profile.Shapes;
        Echoes = new EchoCombiner(Problem.Input, Problem.Settings, new VoxelSeries(Problem.Design));
        Search = new EventSearch(Problem, profile.Shapes, profile.Shares);
        Fit = new EventFit(Problem.Design);
        trial = new EventFit(Problem.Design);
        fitted = new double[Problem.Design.Scans];
        residual = new double[Problem.Design.Scans];
    }

    public DetectionProblem Problem { get; }

    public EventShapes Shapes { get; }

    public EchoCombiner Echoes { get; }

    public VoxelSeries Series => Echoes.Series;

    public EventSearch Search { get; }

    public EventFit Fit { get; private set; }

    /// <summary>The level that suits the series best with no events.</summary>
    public int BareLevel { get; private set; }

    /// <summary>The restricted log-likelihood there.</summary>
    public double BareLikelihood { get; private set; }

    /// <summary>That of the best one or more events; −∞ if no event fits at all.</summary>
    public double Evidence { get; private set; }

    /// <summary>Reads a voxel, and leaves its best events in <see cref="Fit"/>.</summary>
    public SkipReason Examine(int voxel)
    {
        SkipReason reason = Load(voxel);
        if (reason == SkipReason.None)
        {
            Run();
        }

        return reason;
    }

    /// <summary>Reads a voxel and finds its bare level, for <see cref="Run"/> to follow.</summary>
    public SkipReason Load(int voxel)
    {
        SkipReason reason = Echoes.Load(voxel);
        if (reason != SkipReason.None)
        {
            return reason;
        }

        int? level = Problem.Input.Phis is { } phis ? NoiseFamily.StepOf(phis[voxel]) : null;
        Start(level);

        // Block coordinate descent: the events given S0, then S0 given the events.
        bool hasSettled = Problem.Settings.S0 != S0Model.Sparse;
        for (int round = 0; !hasSettled && round < MostS0Rounds; round++)
        {
            Run();
            KeepIf(Evidence > ClearEvidence);
            hasSettled = Echoes.FitSparseS0(Fitted(), Problem.Settings.S0Threshold);
            Start(level);
        }

        return SkipReason.None;
    }

    /// <summary>Starts on what <see cref="Series"/> holds, with no events, at a level if that is known.</summary>
    public void Start(int? knownLevel)
    {
        BareLevel = knownLevel ?? Series.LikeliestLevel(Series.Values, Problem.Design.Noise.CommonLevel);
        Fit.Start(Series, BareLevel);
        BareLikelihood = Fit.EmptyLikelihood;
        Evidence = double.NegativeInfinity;
    }

    /// <summary>Searches the series that has been started.</summary>
    /// <param name="isThorough">Whether to try other starts too, which takes twice as long.</param>
    public void Run(bool isThorough = true)
    {
        Search.Hold(Fit);
        Evidence = Search.Run(Fit);

        // Whitening may hide the very events that raised the level, so the search starts again from a whiter one.
        int whiter = Problem.Design.Noise.LevelOf(0, (int)(NoiseBank.StepOf(BareLevel) * WhiterShare));
        if (isThorough && Problem.Input.Phis is null && NoiseBank.StepOf(BareLevel) - NoiseBank.StepOf(whiter) > 2)
        {
            TryFrom(whiter, []);
        }

        // Forward selection can settle on one block for two brief events.
        if (isThorough && Evidence > ClearEvidence && Shapes.Split(Fit.Events) is var brief && brief.Length > Fit.Count)
        {
            TryFrom(Fit.Level, brief);
        }

        if (LevelBeside(Fit) is var level && Math.Abs(level - Fit.Level) > 1)
        {
            TryFrom(level, Fit.Events);
        }

        if (Problem.Settings.Positive)
        {
            Fit.DropNegative();
        }

        Search.Hold([], Fit.EmptyRss);
        Evidence = Search.Evidence(Fit) + Fit.EmptyLikelihood - BareLikelihood;
    }

    /// <summary>The level that suits what a fit's events leave, unless levels are given.</summary>
    public int LevelBeside(EventFit fit) =>
        Problem.Input.Phis is null && !fit.IsExact ? Series.LikeliestLevel(Residual(fit), fit.Level) : fit.Level;

    /// <summary>The series without its nuisance and a fit's events. Valid until the next call.</summary>
    public double[] Residual(EventFit fit)
    {
        Series.Values.CopyTo(residual, 0);
        fit.AddResponse(residual, -1);
        Series.RemoveNuisance(residual);
        return residual;
    }

    /// <summary>Unless <paramref name="keep"/>, drops the events and goes to the level of the bare series.</summary>
    public void KeepIf(bool keep)
    {
        if (!keep && Fit.Level == BareLevel)
        {
            Fit.Set([]);
        }
        else if (!keep)
        {
            Fit.Start(Series, BareLevel);
        }
    }

    /// <summary>
    /// Empties <see cref="Fit"/> for another rule, at the level that allows for the events if they are clear.
    /// </summary>
    public void StartOver()
    {
        KeepIf(Evidence > ClearEvidence);
        Fit.Set([]);
        Search.Hold(Fit);
    }

    /// <summary>The response to the voxel's events. Valid until the next call.</summary>
    public ReadOnlySpan<double> Fitted()
    {
        Array.Clear(fitted);
        Fit.AddResponse(fitted, 1);
        return fitted;
    }

    private void TryFrom(int level, ReadOnlySpan<Boxcar> events)
    {
        trial.Start(Series, level);
        Search.Hold(trial);
        trial.Set(events);
        double handicap = BareLikelihood - trial.EmptyLikelihood;
        double evidence = Search.Run(trial, needed: Evidence + handicap) - handicap;
        if (evidence > Evidence)
        {
            Evidence = evidence;
            (Fit, trial) = (trial, Fit);
        }
    }
}
