using PfmSharp.Cli.CommandLine;
using PfmSharp.Cli.Datasets;
using PfmSharp.Cli.Messages;
using PfmSharp.Core.Detection;
using PfmSharp.Core.Signals;
using PfmSharp.Core.Voxels;
using PfmSharp.IO;

namespace PfmSharp.Cli.Detect;

/// <summary>Opens the echoes of a run, one or more, and settles their times and units.</summary>
internal sealed class EchoReader
{
    /// <summary>No fMRI noise is this large as a fraction, or this small in percent.</summary>
    private const double LargestFraction = 0.1, SmallestPercent = 0.03;

    /// <summary>In milliseconds. Nothing is left of a gradient echo by then.</summary>
    private const double LongestEchoTime = 1000;

    private readonly RunFiles files;

    public EchoReader(RunFiles files)
    {
        this.files = files;
        List<string> names = Given.Texts(DetectFlags.Input);
        if (names.Find(name => Arguments.TryNumber(name, out _) && !File.Exists(name)) is { } number)
        {
            throw new UsageException($"{DetectFlags.Input} takes only datasets, not '{number}'; give echo times with {DetectFlags.EchoTimes}.");
        }

        double[]? given = GivenTimes(names.Count);
        Run = Run.Open(files, RunRequest.From(Given, names[0]));
        Datasets = [Run.Dataset, .. names.Skip(1).Select(files.Open)];
        Times = names.Count == 1 ? [] : given ?? Array.ConvertAll(Datasets, SidecarTime);
        if (Times.Distinct().Count() < Times.Length)
        {
            throw new RunException($"two echoes have the same echo time ({Milliseconds()} ms). Join several runs into one dataset, and give {DetectFlags.Concat}.");
        }
    }

    /// <summary>That of the first echo.</summary>
    public Run Run { get; }

    public Dataset[] Datasets { get; }

    /// <summary>In seconds; none for one echo.</summary>
    public double[] Times { get; }

    private Arguments Given => files.Context.Arguments;

    private Log Log => files.Context.Log;

    /// <param name="layout">The scans that say what the units are.</param>
    /// <param name="extraBytesPerSeries">What the analysis will need besides.</param>
    /// <param name="extraBytes">The same, whatever the number of series.</param>
    public DetectionInput Load(ScanLayout layout, double extraBytesPerSeries, double extraBytes)
    {
        float[][] first = Run.Load(extraBytesPerSeries + ((Datasets.Length - 1.0) * Run.FrameCount * sizeof(float)), extraBytes);
        float[][][] echoes = [first, .. Datasets.Skip(1).Select(dataset => Run.LoadSeries(dataset, "echo"))];
        if (Times.Length > 0)
        {
            Log.Info($"{Times.Length} echoes at {Milliseconds()} ms; activity is the change of R2* in 1/s, which activation lowers");
        }

        return new DetectionInput(echoes, DecideUnits(echoes, layout)) { EchoTimes = Times };
    }

    private string Milliseconds() => string.Join(", ", Times.Select(seconds => Numbers.Brief(1000 * seconds)));

    private double[]? GivenTimes(int echoes)
    {
        if (!Given.Has(DetectFlags.EchoTimes))
        {
            return null;
        }

        double[] times = [.. Given.Texts(DetectFlags.EchoTimes).Select(text => Arguments.ToNumber(DetectFlags.EchoTimes, text, 0, LongestEchoTime))];
        int milliseconds = times.Count(time => time > 1);
        string? fault = times.Length != echoes ? $"has {Log.Count(times.Length, "value")}, but {DetectFlags.Input} has {echoes} datasets"
            : times.Contains(0) ? "takes numbers above 0"
            : milliseconds > 0 && milliseconds < echoes ? "mixes units: values above 1 are milliseconds, and the others seconds"
            : null;
        return fault is null ? Array.ConvertAll(times, time => milliseconds > 0 ? time / 1000 : time) : throw new UsageException($"{DetectFlags.EchoTimes} {fault}.");
    }

    private double SidecarTime(Dataset dataset) => Run.ReadSidecar(dataset).EchoTime switch
    {
        null => throw new DatasetException(dataset.Name.Text, $"no sidecar gives its EchoTime; give the echo times with {DetectFlags.EchoTimes}"),
        { Seconds: > 1 } listed => throw new DatasetException(
            listed.File, $"EchoTime is {Numbers.Brief(listed.Seconds)}, but BIDS gives it in seconds; mend it, or give {DetectFlags.EchoTimes}"),
        var listed => listed.Seconds,
    };

    private Units DecideUnits(float[][][] echoes, ScanLayout layout)
    {
        Units? given = Given.Choice<Units>(DetectFlags.Units);
        SeriesSurvey[] surveys = Array.ConvertAll(echoes, frames => SeriesSurvey.Of(frames, files.Context.Loop(), layout.Kept));
        int odd = Array.FindIndex(surveys, survey => survey.LooksRaw != surveys[0].LooksRaw);
        if (given is null && odd > 0)
        {
            (string raw, string centred) = surveys[0].LooksRaw ? (Datasets[0].Name.Text, Datasets[odd].Name.Text) : (Datasets[odd].Name.Text, Datasets[0].Name.Text);
            throw new RunException($"{raw} holds raw intensities, but {centred} is centred; all echoes need the same units (see {DetectFlags.Units}).");
        }

        Units units = given ?? (surveys[0].LooksRaw ? Units.Raw : echoes.Length > 1 ? Units.Fraction : Units.Percent);
        Log.Info(units switch
        {
            Units.Raw => "raw intensities: scaled to percent change from each run's mean",
            Units.Fraction => "the data are centred, and are taken as fractions of the mean" + (given is null ? $" (see {DetectFlags.Units})" : ""),
            _ => "the data are centred, and are left as they are" + (echoes.Length > 1 ? ": percent change" : ""),
        });

        double size = surveys[0].TypicalDeviation;
        if (units == Units.Fraction ? size > LargestFraction : units == Units.Percent && echoes.Length > 1 && size is > 0 and < SmallestPercent)
        {
            string other = units == Units.Fraction ? "percent" : "fraction";
            Log.Warn($"the typical s.d. is {size:G2}, which suggests {DetectFlags.Units} {other}; if so, amplitudes are off by a factor of 100");
        }

        return units;
    }
}
