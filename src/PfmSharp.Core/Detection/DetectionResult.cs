using PfmSharp.Core.Detection.Inputs;
using PfmSharp.Core.Detection.Model;
using PfmSharp.Core.Detection.Screen;
using PfmSharp.Core.Detection.Search;
using PfmSharp.Core.Simd;
using PfmSharp.Core.Trials;

namespace PfmSharp.Core.Detection;

/// <summary>Activity of one amplitude over some scans: percent change, or for several echoes ΔR2* in 1/s.</summary>
/// <param name="Start">Its first scan.</param>
/// <param name="End">The scan after its last.</param>
/// <param name="Amplitude">The weight of the first basis function at each scan.</param>
/// <param name="T">The amplitude over its standard error, as if the event had been known in advance.</param>
internal readonly record struct DetectedEvent(int Start, int End, float Amplitude, float T)
{
    /// <summary>That it is real; NaN for an event of a result that has none.</summary>
    public float Probability { get; init; } = float.NaN;

    /// <summary>In scans, from −0.5 to 0.5: how far from its scan a brief event clearly lies.</summary>
    public float Offset { get; init; }
}

/// <summary>The series that are kept only on request, each [echo][scan][voxel] in percent change.</summary>
[Flags]
internal enum DenseSeries
{
    None = 0,
    Fit = 1,
    Residual = 2,

    /// <summary>The fitted drift and confounds.</summary>
    Baseline = 4,

    /// <summary>Held as one echo.</summary>
    S0 = 8,

    /// <summary>The posterior mean of the neural signal. Held as one echo, in the units of the amplitudes.</summary>
    Neural = 16,

    /// <summary>Its posterior s.d., likewise.</summary>
    NeuralDeviation = 32,
}

/// <summary>What came of a voxel's analysis, beside its events.</summary>
[Flags]
internal enum Outcome : byte
{
    None = 0,

    /// <summary>Its pool has other series.</summary>
    Pooled = 1,

    /// <summary>Its events have the times of that pool's trials.</summary>
    Shared = 2,

    /// <summary>It has no events, though responses would explain most of its pool's variance.</summary>
    Dense = 4,

    /// <summary>It lost events that spanned much more than its data.</summary>
    Restrained = 8,
}

/// <summary>What was found, with an entry for each voxel. A skipped voxel has no events, and 0 in every map.</summary>
internal sealed class DetectionResult
{
    private readonly Design design;
    private readonly DenseSeries wanted;
    private readonly Dictionary<DenseSeries, Lazy<float[][][]>> dense = [];
    private readonly Outcome[] outcomes;


    private int stalledPaths;

    public DetectionResult(DetectionProblem problem, DenseSeries wanted)
    {
        Problem = problem;
        design = problem.Design;
        this.wanted = wanted;
        int voxels = problem.Input.Voxels, echoes = problem.Input.Echoes.Length;
        Sign = echoes > 1 ? -1 : 1;
        Events = new DetectedEvent[voxels][];
        Array.Fill(Events, []);
        FurtherWeights = design.Response.Count > 1 ? new float[voxels][] : null;
        Skipped = new SkipReason[voxels];
        outcomes = new Outcome[voxels];
        Df = new int[voxels];
        Noise = new float[voxels];
        Phi = new float[voxels];
        Evidence = new float[voxels];

        // They are made when the first voxel is recorded, so that earlier stages can have their memory.
        foreach (DenseSeries kind in Enum.GetValues<DenseSeries>()[1..].Where(kind => wanted.HasFlag(kind)))
        {
            dense[kind] = new(
                () => [.. new int[kind >= DenseSeries.S0 ? 1 : echoes].Select(_ => Rows.Frames(design.Scans, voxels))]);
        }
    }

    /// <summary>As it was solved: with the spoilt scans, the filter and the noise models that were found.</summary>
    public DetectionProblem Problem { get; }

    /// <summary>That of activity which raises the signal: it lowers R2*.</summary>
    public int Sign { get; }

    /// <summary>The trials of the task, if one was given.</summary>
    public TaskFit? Task { get; init; }

    /// <summary>In order of onset.</summary>
    public DetectedEvent[][] Events { get; }

    /// <summary>Event by event, the weights of the basis functions after the first; null if there are none.</summary>
    public float[][]? FurtherWeights { get; }

    public SkipReason[] Skipped { get; }

    /// <summary>The residual's degrees of freedom.</summary>
    public int[] Df { get; }

    /// <summary>The s.d. of the noise before whitening, in the units of the amplitudes.</summary>
    public float[] Noise { get; }

    public float[] Phi { get; }

    /// <summary>That of the best events, in nats, whichever rule chose.</summary>
    public float[] Evidence { get; }

    /// <summary>Whether the noise models fit the residuals.</summary>
    public NoiseCheck NoiseCheck { get; set; } = NoiseCheck.Untested;

    /// <summary>The durations and signs that the search expected.</summary>
    public RunProfile? Profile { get; set; }

    /// <summary>Where responses differ by voxel; the first class has that of <see cref="Problem"/>.</summary>
    public ResponseClasses? Classes { get; init; }

    /// <summary>The voxels in which rounding ended a LASSO path early.</summary>
    public int StalledPaths => stalledPaths;

    /// <summary>Stability selection's: [scan][voxel].</summary>
    public float[][]? Auc { get; set; }

    /// <summary>Where one value held for all scans and voxels.</summary>
    public double? AucThreshold { get; set; }

    /// <summary>The groups whose ℓ1 + ℓ2,1 problem ran out of iterations.</summary>
    public int UnconvergedGroups { get; set; }

    /// <summary>The model that was asked for; but where any duration was allowed, that of most events.</summary>
    public ActivityModel Model =>
        Problem.Settings.ChoosesModel && 2 * Count(one => one.End - one.Start > 1) > EventCount
            ? ActivityModel.Block
            : Problem.Settings.Model;

    /// <summary>The voxels with any event.</summary>
    public int Flagged => Events.Count(events => events.Length > 0);

    public long EventCount => Events.Sum(events => (long)events.Length);

    /// <summary>The events that lower the signal.</summary>
    public long FallingCount => Count(one => Sign * one.Amplitude < 0);

    public float[][] this[DenseSeries kind, int echo] => dense[kind].Value[echo];

    public bool Has(DenseSeries kind) => (wanted & kind) != 0;

    public int CountOf(SkipReason reason) => Skipped.Count(skipped => skipped == reason);

    public int CountOf(Outcome outcome) => outcomes.Count(own => own.HasFlag(outcome));

    /// <summary>Keeps a worker's final fit and estimate. Threads may record different voxels at once.</summary>
    public void Record(int voxel, VoxelWorker worker, double evidence, bool wasRestrained)
    {
        EventFit fit = worker.Voxel.Fit;
        Df[voxel] = fit.Df;
        Phi[voxel] = (float)design.Noise.Phi(fit.Level);
        Noise[voxel] = Finite(Math.Sqrt(fit.Variance * design.Noise.Variance(fit.Level)));
        Evidence[voxel] = double.IsFinite(evidence) ? (float)evidence : 0;
        bool isPooled = worker.Neural.PoolSize > 0;
        outcomes[voxel] = (isPooled ? Outcome.Pooled : 0)
            | (isPooled && worker.Test.TookTrials ? Outcome.Shared : 0)
            | (isPooled && fit.Count == 0 && worker.Neural.ResponseShare > 0.5 ? Outcome.Dense : 0)
            | (wasRestrained ? Outcome.Restrained : 0);

        RecordEvents(voxel, fit, worker);
        Store(DenseSeries.Neural, 0, voxel, worker.Neural.Mean, Sign);
        if (Has(DenseSeries.NeuralDeviation))
        {
            Store(DenseSeries.NeuralDeviation, 0, voxel, Array.ConvertAll(worker.Neural.Variance, Math.Sqrt), 1);
        }

        if (Has(DenseSeries.Fit | DenseSeries.Residual | DenseSeries.Baseline | DenseSeries.S0))
        {
            RecordSeries(voxel, worker.Voxel);
        }
    }

    /// <summary>Threads may count at once.</summary>
    public void CountStalledPath() => Interlocked.Increment(ref stalledPaths);

    private static float Finite(double value) => (float)Math.Clamp(value, float.MinValue, float.MaxValue);

    private long Count(Func<DetectedEvent, bool> which) => Events.Sum(events => (long)events.Count(which));

    private void RecordEvents(int voxel, EventFit fit, VoxelWorker worker)
    {
        List<DetectedEvent> events = [];
        List<float> weights = [];
        foreach (int i in Enumerable.Range(0, fit.Count).Where(i => Finite(fit.Amplitude(i)) != 0))
        {
            Boxcar boxcar = fit.Events[i];
            double amplitude = Sign * fit.Amplitude(i), error = Math.Sqrt(fit.Variance * fit.WeightVariance(i));
            var whole = new DetectedEvent(boxcar.Start, boxcar.End, Finite(amplitude), Finite(amplitude / error))
            {
                Probability = (float)worker.Test.Probability(boxcar),
                Offset = Problem.Settings.Rule == SelectionRule.Alpha ? (float)EventMover.Offset(fit, i) : 0,
            };
            int piece = worker.Test.TookTrials && !worker.Voxel.Shapes.Allows(boxcar.Duration) ? 1 : boxcar.Duration;
            for (int start = boxcar.Start; start < boxcar.End; start += piece)
            {
                events.Add(whole with { Start = start, End = start + piece });
                weights.AddRange(fit.Weights(i)[1..].ToArray().Select(weight => Finite(Sign * weight)));
            }
        }

        Events[voxel] = [.. events];
        FurtherWeights?[voxel] = [.. weights];
    }

    private void RecordSeries(int voxel, VoxelSearch search)
    {
        EchoCombiner echoes = search.Echoes;
        ReadOnlySpan<double> fitted = search.Fitted();
        if (search.Problem.Settings.S0 == S0Model.Free)
        {
            echoes.FitS0(fitted);
        }

        double[] whole = [.. fitted];
        Rows.Add(whole, 1, echoes.Task);
        Store(DenseSeries.S0, 0, voxel, echoes.S0, 1);
        for (int echo = 0; echo < echoes.Echoes.Length; echo++)
        {
            Store(DenseSeries.Fit, echo, voxel, whole, echoes.Gains[echo]);
            double[] baseline = [.. echoes.Echoes[echo]];
            Rows.Add(baseline, -echoes.Gains[echo], whole);
            Rows.Add(baseline, -1, echoes.S0);
            design.Layout.ClearCensored(baseline);
            double[] residual = [.. baseline];
            search.Series.RemoveNuisance(residual);
            Rows.Add(baseline, -1, residual);
            Store(DenseSeries.Baseline, echo, voxel, baseline, 1);
            Store(DenseSeries.Residual, echo, voxel, residual, 1);
        }
    }

    private void Store(DenseSeries kind, int echo, int voxel, ReadOnlySpan<double> values, double scale)
    {
        float[][] frames = Has(kind) ? this[kind, echo] : [];
        Cache.PrefetchAhead(frames, voxel);
        for (int t = 0; t < frames.Length; t++)
        {
            // Adding 0 turns −0 into 0.
            frames[t][voxel] = Finite((scale * values[t]) + 0);
        }
    }
}
