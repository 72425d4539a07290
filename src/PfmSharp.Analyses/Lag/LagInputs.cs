using PfmSharp.Analyses.Inputs;
using PfmSharp.Core.Lag;
using PfmSharp.Core.Signals;
using PfmSharp.IO;
using PfmSharp.IO.Binary;
using PfmSharp.IO.Json;
using PfmSharp.IO.Names;

namespace PfmSharp.Analyses.Lag;

/// <summary>All that the options name. The small files are read at once, and the runs by <see cref="Load"/>.</summary>
internal sealed class LagInputs
{
    private const string MotionColumns = "trans_x,trans_y,trans_z,rot_x,rot_y,rot_z";

    private readonly AnalysisContext context;
    private readonly Run run;
    private readonly Dataset? denoiseSource;

    public LagInputs(AnalysisContext context, Run run, LagOptions options)
    {
        (this.context, this.run) = (context, run);
        Tr = options.Run.Tr ?? run.Tr;
        Kept = options.TimeRange?.Within(run.FrameCount) ?? 0..run.FrameCount;
        var masks = new LagMasks(options.Masks, run);
        Tissues = masks.Tissues;
        WithoutFrames = new LagInput([], Tr, run.Neighbours)
        {
            Mask = masks.Processing,
            GlobalMeanMask = masks.GlobalMean,
            RefineMask = masks.Refine,
            OffsetMask = masks.Offset,
            Recording = options.Recording is { } recording ? ReadRecording(recording) : null,
            Confounds = [.. Expanded(options.Motion, ReadMotion), .. Expanded(options.Confounds, ReadConfounds)],
            TimeMask = new TimeMaskReader(context, run.FrameCount, Kept, Tr).Read(options.IncludedTimes, options.ExcludedTimes),
            InitialDelays = options.InitialDelay is { } initial ? ReadInitialDelays(initial, options.Settings) : null,
            SliceTimes = options.SliceTimes is { } times ? ReadSliceTimes(context, run, Tr, times) : null,
        };
        if (options.DenoiseSource is { } source)
        {
            denoiseSource = context.Open(source);
            run.CheckSeries(denoiseSource, SourceRole);
        }
    }

    public double Tr { get; }

    /// <summary>The frames that are analysed.</summary>
    public Range Kept { get; }

    public int FrameCount => Kept.GetOffsetAndLength(run.FrameCount).Length;

    public Tissue[] Tissues { get; }

    /// <summary>The tissues whose mean series are written.</summary>
    public Tissue[] Regions => Array.FindAll(Tissues, tissue => tissue.Key != "brain");

    public LagInput WithoutFrames { get; }

    public Cost Cost => run.CostOfCopies(denoiseSource is null ? 1 : 2);

    private static string SourceRole => $"{Setting.Named("denoisesourcefile")} run";

    public LagInput Load() => WithoutFrames with
    {
        DenoiseSource = denoiseSource is null ? null : Finite(context, denoiseSource, run.LoadSeries(denoiseSource, SourceRole)[Kept]),
        Frames = Finite(context, run.Dataset, run.Load()[Kept]),
    };

    private static int ZeroNonFinite(Span<float> frame)
    {
        int count = 0;
        foreach (ref float value in Floats.AllFinite(frame) ? [] : frame)
        {
            if (!float.IsFinite(value))
            {
                (value, count) = (0, count + 1);
            }
        }

        return count;
    }

    /// <summary>The frames, with 0 for NaN and infinity.</summary>
    public static float[][] Finite(AnalysisContext context, Dataset dataset, float[][] frames)
    {
        long replaced = 0;
        context.Loop().Run(frames.Length, 1, tile => Interlocked.Add(ref replaced, ZeroNonFinite(frames[tile.Start])));
        if (replaced > 0)
        {
            context.Warn("not-finite", $"{dataset.Name.Text}: NaN or infinity in {Words.Count(replaced, "sample")}, read as 0.", count: replaced);
        }

        return frames;
    }

    private Waveform ReadRecording(RecordingChoice choice)
    {
        var file = SeriesFile.Read(context, choice.Name, allowMissing: false);
        if (file.Series.Length != 1)
        {
            throw new RunException(
                $"{choice.Name}: has {file.Series.Length} columns, and {Setting.Named("regressor")} takes one. Choose it as in FILE:0 or FILE:NAME.");
        }

        double rate = choice.Rate ?? file.Rate ?? 1 / Tr;
        double start = choice.Start ?? file.Start ?? 0;
        return new Waveform(file.Series[0], rate, start + choice.Offset - (choice.SkippedFrames * Tr));
    }

    private static Confounds[] Expanded(ConfoundChoice? choice, Func<string, double[][]> read) =>
        choice is null ? [] : [new(read(choice.Name), choice.Powers, choice.WithDerivatives)];

    private double[][] ReadMotion(string name)
    {
        bool named = File.Exists(name) && context.Open(name).Table is { Columns: > 6 } table && table.Names.Contains("trans_x");
        double[][] columns = ReadConfounds(named ? $"{name}[{MotionColumns}]" : name);
        if (columns.Length != 6)
        {
            throw new RunException(
                $"{name}: has {Words.Count(columns.Length, "column")}, but {Setting.Named("motionfile")} takes six, or {MotionColumns}.");
        }

        return columns;
    }

    private double[][] ReadConfounds(string name)
    {
        double[][] columns = SeriesFile.Read(context, name, allowMissing: true).Series;
        int rows = columns[0].Length;
        if (rows != run.FrameCount && rows != FrameCount)
        {
            throw new RunException($"{name}: has {Words.Count(rows, "row")}, but the run has {run.FrameCount} frames.");
        }

        return rows == run.FrameCount ? Array.ConvertAll(columns, column => column[Kept]) : columns;
    }

    private double[] ReadInitialDelays(NumberOrFile initial, LagSettings settings)
    {
        string setting = Setting.Named("initialdelay");
        double[] delays = initial.File is { } map
            ? Array.ConvertAll(run.LoadMap(map, $"{setting} map"), delay => float.IsNaN(delay) ? 0.0 : delay)
            : [.. Enumerable.Repeat(initial.Number!.Value, run.Count)];
        if (Array.FindAll(delays, delay => delay != 0 && (delay < settings.SearchFrom || delay > settings.SearchTo)) is [double outside, ..])
        {
            throw new RunException($"{setting} {initial.File ?? Numbers.Brief(outside)}: a delay of {Numbers.Brief(outside)} s lies outside "
                + $"the search range. Widen {Setting.Named("searchrange")}.");
        }

        return delays;
    }

    public static double[] ReadSliceTimes(AnalysisContext context, Run run, double tr, string name)
    {
        double[] times = Extensions.Has(name, ".json")
            ? ListedTimes(context.OpenJson(name))
            : [.. SeriesFile.Read(context, name, allowMissing: false).Series.SelectMany(column => column)];
        if (run.Neighbours is not { Nz: int slices })
        {
            throw new RunException($"{Setting.Named("slicetimes")} needs a volume.");
        }

        if (times.Length != slices)
        {
            throw new RunException($"{name}: has {Words.Count(times.Length, "slice time")}, but the run has {Words.Count(slices, "slice")}.");
        }

        if (times.Max(Math.Abs) > tr)
        {
            throw new RunException($"{name}: a slice time is longer than the TR of {Numbers.Brief(tr)} s. They are in seconds.");
        }

        return times;

        static double[] ListedTimes(JsonRecord sidecar) => sidecar.Has("SliceTiming") ? sidecar.Numbers("SliceTiming") : [];
    }
}
