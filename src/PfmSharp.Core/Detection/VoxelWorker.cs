using PfmSharp.Core.Detection.Model;
using PfmSharp.Core.Detection.Noise;
using PfmSharp.Core.Detection.Screen;
using PfmSharp.Core.Detection.Search;
using PfmSharp.Core.Detection.Sharing;
using PfmSharp.Core.Simd;

namespace PfmSharp.Core.Detection;

/// <summary>What every stage of a detection is given.</summary>
internal sealed record DetectionProblem(DetectionInput Input, Design Design, DetectionSettings Settings)
{
    /// <summary>Brief events may last this long. Longer ones are the block model's.</summary>
    private static readonly double[] SustainedSeconds = [6, 10];

    // Further basis functions can turn a sustained event into a brief one, so with them its duration would mean nothing.
    public EventShapes Shapes { get; } = new(
        Design, Settings.Model, Settings.Tr, Settings.OneScan || Settings.Rule == SelectionRule.Count || Design.Response.Count > 1 ? [] : SustainedSeconds);

    /// <summary>Null until <see cref="Screening.Apply"/> has settled the design.</summary>
    public Screening? Screening { get; init; }

    public JointSearch NewSearch() => new(Design, Shapes, Settings.Positive);
}

/// <summary>One thread's scratch space. It reads a voxel and runs the search that every rule starts from, if only for the noise model.</summary>
internal sealed class VoxelWorker
{
    /// <summary>Each round of S0 against the events closes over half of the gap that is left.</summary>
    private const int MostS0Rounds = 8;

    /// <summary>The change in the energy of S0 below which another round would change no event.</summary>
    private const double SettledS0Share = 0.01;

    private readonly double[] fitted;
    private readonly SpanLimit limit;

    public VoxelWorker(DetectionProblem problem)
    {
        Problem = problem;
        Series = new VoxelSeries(problem.Design);
        Echoes = new EchoCombiner(problem.Input, problem.Settings, Series);
        Search = problem.NewSearch();
        limit = new SpanLimit(problem.Design, Echoes);
        fitted = new double[problem.Design.Scans];
    }

    public DetectionProblem Problem { get; }

    public VoxelSeries Series { get; }

    public EchoCombiner Echoes { get; }

    public JointSearch Search { get; }

    public EventFit Fit => Search.Fit;

    public double Evidence { get; private set; }

    /// <summary>Whether <see cref="Restrain"/> has taken any event from the present fit.</summary>
    public bool WasRestrained { get; private set; }

    /// <summary>The events that the voxel takes from a template in place of its own. <see cref="Fit"/> is then empty.</summary>
    public SharedFit? Shared { get; private set; }

    /// <summary>Reads a voxel and leaves its best events in <see cref="Fit"/>.</summary>
    public SkipReason Examine(int voxel, EventPrior prior)
    {
        Shared = null;
        SkipReason reason = Echoes.Load(voxel);
        if (reason != SkipReason.None)
        {
            return reason;
        }

        int? level = Problem.Input.Phis is { } phis ? NoiseFamily.StepOf(phis[voxel]) : null;
        Evidence = Search.Run(Series, prior, level);

        // Block coordinate descent: S0 given the events, then the events given S0.
        double before = 0;
        for (int round = 0; Problem.Settings.S0 == S0Model.Sparse && round < MostS0Rounds; round++)
        {
            KeepIf(Evidence > JointSearch.ClearEvidence);
            double energy = Echoes.FitSparseS0(Fitted(), Problem.Settings.S0Threshold);
            Evidence = Search.Run(Series, prior, level);
            if (Math.Abs(energy - before) <= SettledS0Share * energy)
            {
                break;
            }

            before = energy;
        }

        WasRestrained = false;
        while (Restrain())
        {
            Evidence = Search.Review();
        }

        return SkipReason.None;
    }

    /// <summary>The same for a simulated series.</summary>
    public void Examine(NullSeries noise, int number, EventPrior prior) => Evidence = Search.Run(Series, prior, noise.Fill(number, Series, fitted));

    /// <summary>Unless <paramref name="keep"/>, drops the events and goes to the noise model of the bare series.</summary>
    public void KeepIf(bool keep)
    {
        WasRestrained &= keep;
        if (!keep && Fit.Level == Search.EmptyLevel)
        {
            Fit.Truncate(0);
        }
        else if (!keep)
        {
            Fit.Start(Series, Search.EmptyLevel);
        }
    }

    public void Adopt(SharedFit shared)
    {
        (Shared, Evidence, WasRestrained) = (shared, shared.Evidence, false);
        Fit.Start(Series, shared.Level);
    }

    /// <summary>Empties <see cref="Fit"/> for another rule, at the noise model that allows for the events if they are clear.</summary>
    public void StartOver()
    {
        Fit.Start(Series, Evidence > JointSearch.ClearEvidence ? Fit.Level : Search.EmptyLevel);
        WasRestrained = false;
    }

    /// <summary>Drops events until the fit spans no more than <see cref="SpanLimit"/> allows. True if it dropped any.</summary>
    public bool Restrain()
    {
        int count = Fit.Count;
        while (Fit.Count > 0 && limit.Excess(Fitted(), Fit) is { } excess && Fit.RemoveWorst(excess))
        {
            if (Problem.Settings.Positive)
            {
                Fit.DropNegative();
            }
        }

        WasRestrained |= Fit.Count < count;
        return Fit.Count < count;
    }

    /// <summary>Drops the events unless they are clear, and tells what the noise beside them is like.</summary>
    public NoisePattern TakeNoise()
    {
        KeepIf(Evidence > JointSearch.ClearEvidence);
        var residual = new double[fitted.Length];
        Fit.Clean(Fitted(), residual);
        Rows.Add(residual, -1, Fit.White);
        Rows.Scale(residual, -Math.Sqrt(Problem.Design.Layout.KeptCount / Rows.Dot(residual, residual)));
        return new NoisePattern(Search.EmptyLevel, Fit.IsExact ? null : residual, IsQuiet: Fit.Count == 0);
    }

    /// <summary>Drops the events unless they are likelier than none, and gives the series without them; null if they fit it exactly.</summary>
    public double[]? TakeResidual()
    {
        KeepIf(Evidence > 0);
        double[] residual = [.. Series.Values];
        Fit.AddResponse(residual, -1);
        Series.RemoveNuisance(residual);
        return Fit.IsExact ? null : residual;
    }

    /// <summary>The response to the voxel's events. Valid until the next call.</summary>
    public ReadOnlySpan<double> Fitted()
    {
        Array.Clear(fitted);
        Fit.AddResponse(fitted, 1);
        if (Shared is { } shared)
        {
            Rows.Add(fitted, shared.Gain, shared.Events.Response);
        }

        return fitted;
    }
}
