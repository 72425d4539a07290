using PfmSharp.Cli.CommandLine;
using PfmSharp.Cli.Datasets;
using PfmSharp.Cli.Messages;
using PfmSharp.Core.Lag;
using PfmSharp.Core.Lag.Similarity;
using PfmSharp.Core.Signals;
using PfmSharp.Core.Space;
using PfmSharp.IO;
using PfmSharp.IO.Binary;
using PfmSharp.IO.Names;
using static PfmSharp.Cli.Lag.LagFlags;

namespace PfmSharp.Cli.Lag;

/// <summary>Opens the run, and loads it with everything else that the command line names.</summary>
internal sealed class InputReader
{
    private const string MotionColumns = "trans_x,trans_y,trans_z,rot_x,rot_y,rot_z";

    /// <summary>The peaks, maps and fits of one voxel.</summary>
    private const int ResultBytes = 400;

    private readonly RunFiles files;
    private readonly Arguments given;

    public InputReader(RunFiles files)
    {
        (this.files, given) = (files, files.Context.Arguments);
        string name = given.Positionals[0];
        Flag flag = given.Has(DataTStep) ? DataTStep : given.Has(DataFreq) ? DataFreq : RunFlags.Tr;
        double? tr = flag == DataFreq ? 1 / given.Positive(flag) : given.Positive(flag);

        // -TR may not contradict a header, but rapidtide's two options overrule it.
        bool overrules = flag != RunFlags.Tr && DatasetName.Parse(name).Kind != FileKind.Text
            && Dataset.Open(name, files.Context.Cancellation).Header.Tr is > 0 and <= Limits.PlausibleTr and double stored && !RepetitionTime.Agree(stored, tr!.Value);
        Run = Run.Open(files, new RunRequest(name, Tr: overrules ? null : tr) { TrFlag = flag.Name });
        Tr = tr ?? Run.Tr;
        if (overrules)
        {
            Log.Warn($"{name}: {flag} sets the TR to {Numbers.Brief(Tr)} s, in place of {Numbers.Brief(Run.Tr)} s.");
        }

        Kept = SettingsReader.Frames(given, TimeRange, Run.FrameCount);
        Masks = new MaskReader(given, Run);
    }

    public Run Run { get; }

    public double Tr { get; }

    /// <summary>The frames that are analysed.</summary>
    public Range Kept { get; }

    public int FrameCount => Kept.GetOffsetAndLength(Run.FrameCount).Length;

    public MaskReader Masks { get; }

    /// <summary>Null where places have no neighbours, which includes a table that AFNI has stored as a line of voxels.</summary>
    public VoxelGrid? Grid => GridOf(Run);

    private Log Log => files.Context.Log;

    public static VoxelGrid? GridOf(Run run) => run.Grid is { } space && (space.Ny > 1 || space.Nz > 1)
        ? new VoxelGrid(space.Nx, space.Ny, space.Nz, space.VoxelSize.X, space.VoxelSize.Y, space.VoxelSize.Z)
        : null;

    public LagInput Load(LagSettings settings)
    {
        // The small files come first, so that a fault in one shows at once.
        var input = new LagInput([], Tr, Grid)
        {
            Mask = Masks.Processing,
            GlobalMeanMask = Masks.GlobalMean,
            RefineMask = Masks.Refine,
            OffsetMask = Masks.Offset,
            Recording = given.Text(RegressorFile) is { } recording ? ReadRecording(recording) : null,
            Confounds = [.. ReadMotion(), .. given.Text(ConfoundFile) is { } confounds ? ReadConfounds(confounds) : []],
            InitialDelays = given.Text(InitialDelay) is { } initial ? ReadInitialDelays(initial, settings) : null,
            SliceTimes = given.Text(SliceTimes) is { } times ? ReadSliceTimes(times) : null,
        };
        LagChecks.Validate(input, FrameCount, settings, Log.Warn);
        double analysed = input.Mask?.AsSpan().Count(true) ?? Run.Count / 4.0;
        double lags = (settings.SearchTo - settings.SearchFrom) * FineGrid.FactorFor(Tr, settings) / Tr;
        return input with
        {
            DenoiseSource = given.Text(DenoiseSource) is { } source ? Finite(source, Run.LoadSeries(files.Open(source), $"{DenoiseSource} run")) : null,
            Frames = Finite(Run.Dataset.Name.Text, Run.Load(extraBytes: analysed * (((FrameCount + lags) * sizeof(float)) + ResultBytes))),
        };
    }

    /// <summary>The kept frames, with 0 for NaN and infinity.</summary>
    private float[][] Finite(string name, float[][] all)
    {
        float[][] frames = all[Kept];
        long replaced = 0;
        files.Context.Loop().Run(frames.Length, 1, tile =>
        {
            if (Floats.AllFinite(frames[tile.Start]))
            {
                return;
            }

            int count = 0;
            foreach (ref float value in frames[tile.Start].AsSpan())
            {
                if (!float.IsFinite(value))
                {
                    (value, count) = (0, count + 1);
                }
            }

            Interlocked.Add(ref replaced, count);
        });
        if (replaced > 0)
        {
            Log.Warn($"{name}: NaN or infinity in {Log.Count(replaced, "sample")}, read as 0.");
        }

        return frames;
    }

    private Waveform ReadRecording(string name)
    {
        var file = SeriesFile.Read(files, name, allowMissing: false);
        if (file.Series.Length != 1)
        {
            throw new RunException($"{name}: has {file.Series.Length} columns, and {RegressorFile} takes one. Choose it as in FILE:0 or FILE:NAME.");
        }

        double rate = given.Positive(RegressorFreq) ?? 1 / given.Positive(RegressorTStep) ?? file.Rate ?? 1 / Tr;
        double start = -given.Number(RegressorStart) ?? file.Start ?? 0;
        return new Waveform(file.Series[0], rate, start + (given.Number(OffsetTime) ?? 0) - ((given.Integer(NumSkip, 0) ?? 0) * Tr));
    }

    private double[][] ReadMotion()
    {
        if (given.Text(MotionFile) is not { } name)
        {
            return [];
        }

        bool named = File.Exists(name) && files.Open(name).Table is { Columns: > 6 } table && table.Names.Contains("trans_x");
        double[][] columns = ReadConfounds(named ? $"{name}[{MotionColumns}]" : name);
        return columns.Length == 6 ? columns : throw new RunException($"{name}: has {Log.Count(columns.Length, "column")}, but {MotionFile} takes six, or {MotionColumns}.");
    }

    private double[][] ReadConfounds(string name)
    {
        double[][] columns = SeriesFile.Read(files, name, allowMissing: true).Series;
        int rows = columns[0].Length;
        return rows == Run.FrameCount ? Array.ConvertAll(columns, column => column[Kept])
            : rows == FrameCount ? columns
            : throw new RunException($"{name}: has {Log.Count(rows, "row")}, but the run has {Run.FrameCount} frames.");
    }

    private double[] ReadInitialDelays(string text, LagSettings settings)
    {
        double[] delays = Arguments.TryNumber(text, out double seconds)
            ? [.. Enumerable.Repeat(seconds, Run.Count)]
            : Array.ConvertAll(Run.LoadMap(text, $"{InitialDelay} map"), delay => float.IsNaN(delay) ? 0.0 : delay);
        double[] outside = Array.FindAll(delays, delay => delay != 0 && (delay < settings.SearchFrom || delay > settings.SearchTo));
        return outside.Length == 0 ? delays
            : throw new RunException($"{InitialDelay} {text}: a delay of {Numbers.Brief(outside[0])} s lies outside the search range. Widen {SearchRange}.");
    }

    private double[] ReadSliceTimes(string name)
    {
        double[] times = Extensions.Has(name, ".json")
            ? SeriesFile.Json<double[]>(files, name, root => root.TryGetProperty("SliceTiming", out var list) ? [.. list.EnumerateArray().Select(time => time.GetDouble())] : [])
            : SeriesFile.Read(files, name, allowMissing: false).Series.SelectMany(column => column).ToArray();
        return Grid is not { Nz: int slices } ? throw new RunException($"{SliceTimes} needs a volume.")
            : times.Length != slices ? throw new RunException($"{name}: has {Log.Count(times.Length, "slice time")}, but the run has {Log.Count(slices, "slice")}.")
            : times.Max(Math.Abs) > Tr ? throw new RunException($"{name}: a slice time is longer than the TR of {Numbers.Brief(Tr)} s. They are in seconds.")
            : times;
    }
}
