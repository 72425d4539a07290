using PfmSharp.Core.Detection.Model;
using PfmSharp.Core.Detection.Noise;
using PfmSharp.Core.Detection.Sharing;
using PfmSharp.Core.Responses;
using PfmSharp.Core.Simd;

namespace PfmSharp.Core.Detection;

/// <summary>Activity of one amplitude over some scans: percent change, or for several echoes ΔR2* in 1/s. Where events overlap they add up.</summary>
/// <param name="Start">Its first scan.</param>
/// <param name="End">The scan after its last.</param>
/// <param name="Amplitude">The weight of the first basis function at each scan.</param>
/// <param name="T">The amplitude over its standard error, as if the event had been known in advance.</param>
internal readonly record struct DetectedEvent(int Start, int End, float Amplitude, float T);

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

/// <summary>What was found, with an entry for each voxel. A skipped voxel has no events, and 0 in every map.</summary>
internal sealed class DetectionResult
{
    private readonly Design design;
    private readonly Dictionary<DenseSeries, float[][][]> dense = [];

    private readonly bool keepsFits;

    // Activation lowers R2*.
    private readonly int sign;

    private int stalledPaths, restrained;

    /// <param name="problem">As it is solved.</param>
    /// <param name="wanted">The series to keep.</param>
    /// <param name="neural">Frames of 0 for <see cref="DenseSeries.Neural"/>; null to make them.</param>
    public DetectionResult(DetectionProblem problem, DenseSeries wanted, float[][]? neural = null)
    {
        (Problem, design) = (problem, problem.Design);
        int voxels = problem.Input.Voxels, echoes = problem.Input.Echoes.Length;
        keepsFits = (wanted & ~(DenseSeries.Neural | DenseSeries.NeuralDeviation)) != 0;
        sign = echoes > 1 ? -1 : 1;
        Events = new DetectedEvent[voxels][];
        Array.Fill(Events, []);
        FurtherWeights = design.Response.Count > 1 ? new float[voxels][] : null;
        (Skipped, Df) = (new SkipReason[voxels], new int[voxels]);
        (Noise, Phi, Evidence) = (new float[voxels], new float[voxels], new float[voxels]);
        foreach (DenseSeries kind in Enum.GetValues<DenseSeries>()[1..])
        {
            if (wanted.HasFlag(kind) && kind == DenseSeries.Neural && neural is not null)
            {
                dense[kind] = [neural];
            }
            else if (wanted.HasFlag(kind))
            {
                dense[kind] = Array.ConvertAll(new int[kind >= DenseSeries.S0 ? 1 : echoes], _ => Frames(design.Scans, voxels));
            }
        }
    }

    /// <summary>As it was solved: with the spoilt scans, the filter and the noise models that were found.</summary>
    public DetectionProblem Problem { get; }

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

    /// <summary>That of the search's best events, in nats, whichever rule chose.</summary>
    public float[] Evidence { get; }

    /// <summary>Whether the noise models fit the residuals.</summary>
    public NoiseCheck NoiseCheck { get; set; } = NoiseCheck.Untested;

    /// <summary>See <see cref="Search.NullSeries.Optimism"/>.</summary>
    public double NullOptimism { get; set; } = 1;

    /// <summary>The voxels in which rounding ended a LASSO path early.</summary>
    public int StalledPaths => stalledPaths;

    /// <summary>The voxels that lost events because their fit spanned much more than their data.</summary>
    public int Restrained => restrained;

    /// <summary>The share of events that the search expected to raise the signal.</summary>
    public double RisingShare { get; set; }

    /// <summary>The durations that the search tried, in scans, and their shares of the run's events.</summary>
    public (int Scans, double Share)[] Durations { get; set; } = [];

    /// <summary>Where responses differ by voxel; the first class has that of <see cref="Problem"/>.</summary>
    public ResponseClasses? Classes { get; set; }

    /// <summary>What the voxels shared.</summary>
    public SharingSummary Sharing { get; set; } = new(0, 0, 0, 0, 0);

    /// <summary>The model that was searched; but where the data chose, blocks if most voxels with events took sustained ones from a template.</summary>
    public ActivityModel Model =>
        Problem.Settings.ChoosesModel && 2 * Sharing.SustainedVoxels > Flagged ? ActivityModel.Block : Problem.Settings.Model;

    /// <summary>Stability selection's: [scan][voxel].</summary>
    public float[][]? Auc { get; set; }

    /// <summary>Where one value held for all scans and voxels.</summary>
    public double? AucThreshold { get; set; }

    /// <summary>The groups whose ℓ1 + ℓ2,1 problem ran out of iterations.</summary>
    public int UnconvergedGroups { get; set; }

    /// <summary>The voxels with any event.</summary>
    public int Flagged => Events.Count(events => events.Length > 0);

    public long EventCount => Events.Sum(events => (long)events.Length);

    /// <summary>The events that lower the signal.</summary>
    public long FallingCount => Events.Sum(events => (long)events.Count(found => sign * found.Amplitude < 0));

    public float[][] this[DenseSeries kind, int echo] => dense[kind][echo];

    public static float[][] Frames(int scans, int voxels) => Array.ConvertAll(new int[scans], _ => new float[voxels]);

    public bool Has(DenseSeries kind) => dense.ContainsKey(kind);

    public int CountOf(SkipReason reason) => Skipped.Count(skipped => skipped == reason);

    /// <summary>Keeps a worker's final fit. <paramref name="scratch"/> holds N + 1 values or more. Threads may record different voxels at once.</summary>
    public void Record(int voxel, VoxelWorker worker, Span<double> scratch)
    {
        EventFit fit = worker.Fit;
        Interlocked.Add(ref restrained, worker.WasRestrained ? 1 : 0);
        Df[voxel] = fit.Observations - (worker.Shared is null ? fit.Columns : 1);
        Phi[voxel] = (float)design.Noise.Phi(fit.Level);
        Noise[voxel] = Finite(Math.Sqrt((worker.Shared?.Variance ?? fit.Variance) * design.Noise.Variance(fit.Level)));
        Evidence[voxel] = double.IsFinite(worker.Evidence) ? (float)worker.Evidence : 0;
        if (worker.Shared is { } shared)
        {
            RecordShared(voxel, shared);
        }
        else if (fit.Count > 0)
        {
            RecordEvents(voxel, fit);
        }

        if (keepsFits)
        {
            RecordSeries(voxel, worker, scratch[..design.Scans]);
        }
    }

    /// <summary>Threads may count at once.</summary>
    public void CountStalledPath() => Interlocked.Increment(ref stalledPaths);

    /// <summary>Keeps a voxel's neural signal, given as a change of the signal, and its variance.</summary>
    public void RecordNeural(int voxel, ReadOnlySpan<double> mean, Span<double> variance)
    {
        Store(DenseSeries.Neural, 0, voxel, mean, sign);
        if (Has(DenseSeries.NeuralDeviation))
        {
            foreach (ref double value in variance)
            {
                value = Math.Sqrt(value);
            }

            Store(DenseSeries.NeuralDeviation, 0, voxel, variance, 1);
        }
    }

    private static float Finite(double value) => (float)Math.Clamp(value, float.MinValue, float.MaxValue);

    private void RecordShared(int voxel, SharedFit shared)
    {
        Events[voxel] = [.. shared.Events.Boxcars.Zip(shared.Events.Amplitudes, (boxcar, amplitude) =>
            new DetectedEvent(boxcar.Start, boxcar.End, Finite(sign * shared.Gain * amplitude), Finite(sign * Math.Sign(amplitude) * shared.T)))];
        FurtherWeights?[voxel] = new float[Events[voxel].Length * (design.Response.Count - 1)];
    }

    private void RecordEvents(int voxel, EventFit fit)
    {
        int functions = design.Response.Count;
        ReadOnlySpan<double> weights = fit.SolveWeights();
        Span<long> order = stackalloc long[fit.Count];
        for (int i = 0; i < order.Length; i++)
        {
            order[i] = ((long)fit.Events[i].Start << 32) + i;
        }

        order.Sort();
        var events = new List<DetectedEvent>(fit.Count);
        List<float>? further = FurtherWeights is null ? null : [];
        foreach (long key in order)
        {
            int column = (int)key * functions;
            double amplitude = sign * weights[column], error = Math.Sqrt(fit.Variance * fit.WeightVariance(column));
            if (Finite(amplitude) != 0)
            {
                events.Add(new DetectedEvent(fit.Events[(int)key].Start, fit.Events[(int)key].End, Finite(amplitude), Finite(amplitude / error)));
                for (int b = 1; b < functions; b++)
                {
                    further!.Add(Finite(sign * weights[column + b]));
                }
            }
        }

        Events[voxel] = [.. events];
        FurtherWeights?[voxel] = [.. further!];
    }

    private void RecordSeries(int voxel, VoxelWorker worker, Span<double> rest)
    {
        EchoCombiner echoes = worker.Echoes;
        ReadOnlySpan<double> fitted = worker.Fitted();
        if (worker.Problem.Settings.S0 == S0Model.Free)
        {
            echoes.FitS0(fitted);
        }

        Store(DenseSeries.S0, 0, voxel, echoes.S0, 1);
        for (int echo = 0; echo < echoes.Echoes.Length; echo++)
        {
            Store(DenseSeries.Fit, echo, voxel, fitted, echoes.Gains[echo]);
            echoes.Echoes[echo].CopyTo(rest);
            Rows.Add(rest, -echoes.Gains[echo], fitted);
            Rows.Add(rest, -1, echoes.S0);
            design.Layout.ClearCensored(rest);
            Store(DenseSeries.Baseline, echo, voxel, rest, 1);
            worker.Series.RemoveNuisance(rest);
            Store(DenseSeries.Baseline, echo, voxel, rest, -1);
            Store(DenseSeries.Residual, echo, voxel, rest, 1);
        }
    }

    // Adds to what is there.
    private void Store(DenseSeries kind, int echo, int voxel, ReadOnlySpan<double> values, double scale)
    {
        if (dense.TryGetValue(kind, out float[][][]? series))
        {
            for (int t = 0; t < values.Length; t++)
            {
                series[echo][t][voxel] = Finite(series[echo][t][voxel] + (scale * values[t]));
            }
        }
    }
}
