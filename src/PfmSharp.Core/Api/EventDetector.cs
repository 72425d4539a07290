using PfmSharp.Core.Detection;
using PfmSharp.Core.Detection.Inputs;
using PfmSharp.Core.Signals;
using PfmSharp.Core.Voxels;

namespace PfmSharp.Core;

/// <summary>The default rule of <c>pfm detect</c> for a table of one echo, with its numbers: events at a known false-positive rate. Thread-safe.</summary>
public sealed class EventDetector
{
    /// <summary>As <c>-alpha</c>: the share of empty series that are flagged, from 0.0001 to 0.5. Default: 0.05.</summary>
    public double Alpha
    {
        get;
        init => field = value is >= DetectionChoices.LeastAlpha and <= DetectionChoices.MostAlpha
            ? value
            : throw new ArgumentOutOfRangeException(nameof(value), value, "Alpha is from 0.0001 to 0.5.");
    } = DetectionChoices.Defaults.Alpha;

    /// <summary>As <c>-model block</c>: finds activity that holds a level for any time. Otherwise the data choose.</summary>
    public bool Blocks { get; init; }

    /// <summary>As <c>-LHS</c>: confounds that are fitted together with the events and the drift, each with a value for every scan.</summary>
    public IReadOnlyList<double[]> Regressors { get; init; } = [];

    /// <summary>Worker threads; null for one on each core. Results never depend on it.</summary>
    public int? Threads { get; init; }

    /// <summary>Finds the events of each series. The rule learns from the whole run, so give it all series at once.</summary>
    /// <param name="frames"><c>frames[t][i]</c> is series i at scan t, raw or centred. It is not changed.</param>
    /// <param name="kernel">
    /// The response at any scale, from the event's own scan on. The command's default is <c>ResponseKernel.Sample("SPMG1", tr)</c>.
    /// </param>
    /// <param name="tr">The time between scans, in seconds.</param>
    /// <param name="cancellation">Stops the work with an <see cref="OperationCanceledException"/>.</param>
    /// <exception cref="ArgumentException">The shapes do not agree, the kernel is zero or not finite, or the run is too short.</exception>
    public DetectedRun Detect(float[][] frames, double[] kernel, double tr, CancellationToken cancellation = default)
    {
        ApiChecks.Frames(frames);
        ApiChecks.Tr(tr);
        var run = new RunDescription(new ScanLayout(frames.Length), [ApiChecks.Normalised(kernel)], ApiChecks.Regressors(Regressors, frames.Length));
        var settings = new DetectionSettings { Tr = tr, Alpha = Alpha, Model = Blocks ? ActivityModel.Block : default, ChoosesModel = !Blocks };
        var data = new RunData([frames]) { Groups = [[.. Enumerable.Range(0, frames[0].Length)]] };
        VoxelLoop loop = ApiChecks.Loop(Threads, cancellation);
        var said = new WarningList(kernel);
        DetectionResult found = WarningList.Refusing(
            nameof(frames), () => new DetectionPipeline(settings, run, said.Add).Run(data, DenseSeries.None, loop));
        return new DetectedRun(found.Problem, found, said.Warnings);
    }
}
