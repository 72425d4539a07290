using PfmSharp.Analyses.Anatomy;
using PfmSharp.Analyses.Inputs;
using PfmSharp.Core.Detection;
using PfmSharp.Core.Voxels;
using PfmSharp.IO;
using PfmSharp.IO.Bids;
using PfmSharp.IO.Spaces;

namespace PfmSharp.Analyses.Detect;

/// <summary>The echoes of a run, one or more, with their times.</summary>
internal sealed class Echoes
{
    private const string Role = "echo";

    /// <summary>In seconds. The signal of a gradient echo is long gone by the longest.</summary>
    private const double ShortestUsual = 0.001, LongestUsual = 0.2;

    /// <summary>The share by which a typed echo time may be rounded.</summary>
    private const double Rounding = 0.04;

    private const int ScansSampled = 8;

    private readonly AnalysisContext context;
    private readonly Run run;
    private readonly DetectOptions options;
    private readonly Dataset[] later;

    // In seconds; none for one echo.
    private readonly double[] times = [];

    public Echoes(AnalysisContext context, Run run, DetectOptions options)
    {
        (this.context, this.run, this.options) = (context, run, options);
        later = Array.ConvertAll(options.LaterEchoes, name => context.Open(name));
        if (later.Length == 0)
        {
            return;
        }

        if (later.Prepend(run.Dataset).Select(SideOf).OfType<string>().Distinct().Count() > 1)
        {
            throw new RunException($"{string.Join(" and ", options.Inputs)} are two hemispheres, and several inputs are the echoes of one run. "
                + "Analyse each by itself, or give both as one CIFTI file.");
        }

        times = options.EchoTimes ?? Array.ConvertAll([run.Dataset, .. later], SidecarTime);
        string milliseconds = string.Join(", ", times.Select(seconds => Numbers.Brief(1000 * seconds)));
        if (times.Distinct().Count() < times.Length)
        {
            throw new RunException(
                $"two echoes have the same echo time ({milliseconds} ms). Join several runs into one dataset, and give {Setting.Named("concat")}.");
        }

        Array.ForEach(later, echo => run.CheckSeries(echo, Role));
        string source = options.EchoTimes is null ? "their sidecars" : "the command line";
        context.Note("echoes", $"{times.Length} echoes at {milliseconds} ms from {source}; activity is the change of R2* in 1/s, which activation lowers");
        foreach ((Dataset echo, double time) in later.Prepend(run.Dataset).Zip(times))
        {
            CheckTiming(echo, time);
        }
    }

    public RunData Load()
    {
        float[][][] echoes = [run.Load(), .. later.Select(echo => run.LoadSeries(echo, Role))];
        if (later.Length > 0)
        {
            CheckDecay(echoes);
        }

        return new RunData(echoes) { Names = options.Inputs, EchoTimes = times, Units = options.Units };
    }

    private static string? SideOf(Dataset input) => input.Space is SurfaceSpace surface ? Sides.Of(surface.Structure, input.Name.Path) : null;

    private void Doubt(string text) => context.Warn("doubtful-echo", text);

    private void CheckTiming(Dataset echo, double time)
    {
        Sidecar sidecar = run.ReadSidecar(echo);
        string given = $"{echo.Name.Text}: its echo time is taken as {Numbers.Brief(1000 * time)} ms";
        if (sidecar.EchoTime is { } listed && Math.Abs((listed.Seconds > 1 ? listed.Seconds / 1000 : listed.Seconds) - time) > Rounding * time)
        {
            Doubt($"{given}, but the EchoTime in {listed.File} is {Numbers.Brief(listed.Seconds)} s");
        }
        else if (time is < ShortestUsual or > LongestUsual)
        {
            Doubt($"{given}, which is implausible; amplitudes scale with it");
        }

        if (!echo.Scans.SequenceEqual(run.Dataset.Scans))
        {
            Doubt($"{echo.Name.Text}: its selector chooses other scans than that of {run.Request.Input}");
        }
    }

    /// <summary>Raw intensities fall with the echo time, which shows echoes in the wrong order where no sidecar does.</summary>
    private void CheckDecay(float[][][] echoes)
    {
        int stride = Math.Max(1, run.FrameCount / ScansSampled);
        SeriesSurvey[] surveys = Array.ConvertAll(echoes, frames => SeriesSurvey.Of([.. frames.Where((_, scan) => scan % stride == 0)], context.Loop()));
        double[] levels = Array.ConvertAll(surveys, survey => survey.Mean.Where(double.IsFinite).Sum());
        int[] order = [.. Enumerable.Range(0, times.Length).OrderBy(echo => times[echo])];
        foreach ((int early, int late) in order.Zip(order.Skip(1)))
        {
            if (surveys[early].LooksRaw && surveys[late].LooksRaw && levels[late] > (1 + Rounding) * levels[early])
            {
                Doubt($"{options.Inputs[late]} is brighter than {options.Inputs[early]}, though its echo time is longer; are the times in their order?");
                return;
            }
        }
    }

    private double SidecarTime(Dataset dataset)
    {
        string setting = Setting.Named("TE");
        if (run.ReadSidecar(dataset).EchoTime is not { } listed)
        {
            throw new DatasetException(dataset.Name.Text, $"no sidecar gives its EchoTime; give the echo times with {setting}");
        }

        if (listed.Seconds > 1)
        {
            throw new DatasetException(
                listed.File, $"EchoTime is {Numbers.Brief(listed.Seconds)}, but BIDS gives it in seconds; mend it, or give {setting}");
        }

        return listed.Seconds;
    }
}
