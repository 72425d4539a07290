using PfmSharp.Analyses.Inputs;
using PfmSharp.Core.Lag;
using PfmSharp.Core.Lag.Inputs;
using PfmSharp.Core.Voxels;
using PfmSharp.IO;
using PfmSharp.IO.Text;

namespace PfmSharp.Analyses.Lag;

/// <summary>All that the options name. The small files are read at once, and the runs by <see cref="Load"/>.</summary>
internal sealed class LagInputs
{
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
        RunClock clock = Tr == run.Tr ? run.Clock : RunClock.Of(run.Dataset, run.Sidecar, Tr);
        SliceTimes? slices = SliceTimesFile.Read(context, run, options.SliceTimes, Tr);
        WithoutFrames = new LagInput(new WholeFrames([]), Tr, run.Neighbours)
        {
            Mask = masks.Processing,
            GlobalMeanMask = masks.GlobalMean,
            RefineMask = masks.Refine,
            OffsetMask = masks.Offset,
            Recording = options.Recording is { } recording ? new Recording(context, recording, clock).Read(run.FrameCount, Kept) : null,
            Confounds = [.. Expanded(options.Motion, ReadMotion), .. Expanded(options.Confounds, ReadConfounds)],
            TimeMask = new TimeMaskReader(context, run.FrameCount, Kept, clock).Read(options.IncludedTimes, options.ExcludedTimes),
            InitialDelays = options.InitialDelay is { } initial ? ReadInitialDelays(initial, options.Settings) : null,
            SliceTimes = slices?.Seconds,
            SliceAxis = slices?.Axis ?? 2,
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

    public Cost Cost => SlowSeries.CostOfLoading(run) + run.CostOfCopies(denoiseSource is null ? 0 : 1);

    private static string SourceRole => $"{Setting.Named("denoisesourcefile")} run";

    public LagInput Load() => WithoutFrames with
    {
        DenoiseSource = denoiseSource is null
            ? null
            : new WholeFrames(SlowSeries.Finite(context, denoiseSource, run.LoadSeries(denoiseSource, SourceRole)[Kept], Tr)),
        Frames = SlowSeries.Load(context, run, Kept, Tr),
    };

    private static Confounds[] Expanded(ConfoundChoice? choice, Func<string, double[][]> read) =>
        choice is null ? [] : [new(read(choice.Name), choice.Powers, choice.WithDerivatives)];

    private double[][] ReadMotion(string name) => KeptRows(name, HeadMotion.Read(context, name, run.FrameCount));

    private double[][] ReadConfounds(string name) =>
        KeptRows(name, SeriesFile.Series(context.TableOf(SeriesFile.Open(context, name, new TableUse { RegressorScans = run.FrameCount }))));

    private double[][] KeptRows(string name, double[][] columns)
    {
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
}
