using PfmSharp.Analyses.Inputs;
using PfmSharp.Analyses.Results;
using PfmSharp.Analyses.Writing;
using PfmSharp.Core.Lag;
using PfmSharp.Core.Lag.Inputs;
using PfmSharp.Core.Signals;
using PfmSharp.Core.Statistics;
using PfmSharp.Core.Voxels;
using PfmSharp.IO;
using PfmSharp.IO.Json;
using PfmSharp.IO.Writing;

namespace PfmSharp.Analyses.Lag;

/// <summary>The cleaning of a run with the probe and the delays of an earlier result. A null setting is taken from that result.</summary>
/// <param name="Run">The data.</param>
/// <param name="Root">The earlier result's output root, its record, or a folder that holds it.</param>
/// <param name="OwnName">What the names of the new files start with, by which the earlier result is found in a folder.</param>
internal sealed record ReuseOptions(RunRequest Run, string Root, string OwnName) : AnalysisOptions
{
    public int? Derivatives { get; init; }

    public bool? PreserveFiltering { get; init; }

    public bool? AtRefinedDelay { get; init; }

    public string? SliceTimes { get; init; }

    public bool WritesRemoved { get; init; }

    /// <summary>Of settings that only a search would use.</summary>
    public Diagnostic[] Idle { get; init; } = [];

    public override Plan Prepare(AnalysisContext context) => new ReusePlan(this, ReusePlan.Find(context, Root, OwnName), context);
}

/// <summary>Makes the cleaned run again from small files. Its record has a name of its own, so it may lie beside the earlier result.</summary>
internal sealed class ReusePlan : Plan
{
    private const double SecondsPerSample = 5e-8;

    private readonly JsonRecord saved;
    private readonly LagSettings settings;
    private readonly LagInput input;
    private readonly Range kept;
    private readonly int[] voxels;
    private readonly double[] delays;
    private readonly Waveform probe;
    private readonly string delayMap;

    public ReusePlan(ReuseOptions options, JsonRecord saved, AnalysisContext context)
        : base(Reuse, context, LagPlan.Open(WithTr(options.Run, saved), overrulesTr: true, context))
    {
        this.saved = saved;
        Array.ForEach(options.Idle, context.Report);
        int first = saved.Whole("first_frame", 0, Limits.Frames);
        kept = first..(first + saved.Whole("frames", 2, Limits.Frames));
        CheckRun(options.Run.Tr);

        settings = Settings(saved["settings"], options);
        bool refined = settings.RemoveAtRefinedDelay && saved["outputs"].Has("maxtimerefined_map");
        delayMap = refined ? "maxtimerefined_map" : "maxtime_map";
        (voxels, delays) = ReadDelays();
        probe = SavedLag.ReadProbe(context, saved);
        SliceTimes? slices = ReadSliceTimes(options.SliceTimes);
        input = new LagInput(new WholeFrames([]), saved.Positive("tr"), Run.Neighbours)
        {
            SliceTimes = slices?.Seconds,
            SliceAxis = slices?.Axis ?? 2,
        };

        Output cleaned = Series("lfofilterCleaned", ImageOutput.CleanedDescription, run => new(run.Source.Length, run.FillCleaned));
        Output removed = Series(
            "lfofilterRemoved", ImageOutput.RemovedDescription, run => new(run.Source.Length, run.FillRemoved) { Voxels = voxels });
        Outputs = options.WritesRemoved ? [cleaned, removed] : [cleaned];
    }

    public static Method Reuse { get; } = new("lag", "Cleaning from saved delays") { Format = "pfm lag reuse", ManifestLabel = "reuse" };

    public override OutputTemplate Template => Run.Template with { Tr = input.Tr };

    public override IReadOnlyList<Output> Outputs { get; }

    public override Cost Cost => SlowSeries.CostOfLoading(Run)
        + Run.CostOfCopies(settings.PreserveFiltering ? 1 : 0) + Run.CostOfWriting(Outputs)
        + new Cost(SlowSeries.StaysOnDisk(Run) ? (double)voxels.Length * Run.FrameCount * sizeof(float) : 0, 0)
        + new Cost((double)voxels.Length * LagMemory.ResultBytes, (double)voxels.Length * Run.FrameCount * SecondsPerSample);

    public override bool IsMasked => false;

    public static JsonRecord Find(AnalysisContext context, string root, string ownName)
    {
        string ending = RapidtideNaming.ManifestEnding(LagPlan.Lag.ManifestLabel!);
        string path = root.EndsWith(ending, StringComparison.Ordinal) ? root : root + ending;
        if (!File.Exists(path) && Directory.Exists(root))
        {
            path = InFolder(root, ownName + ending);
        }

        JsonRecord record = context.OpenJson(path);
        if (record.OptionalText("format") != LagPlan.Lag.Format)
        {
            throw new DatasetException(path, "is not a record that pfm lag wrote");
        }

        Manifest.CheckVersion(record, LagPlan.Lag);
        return record;
    }

    protected override Result Compute()
    {
        LagInput loaded = input with { Frames = SlowSeries.Load(Context, Run, kept, input.Tr) };
        var cleaned = CleanedRun.Of(loaded, voxels, delays, probe, settings, Context.Loop());
        double change = Ranks.Median(cleaned.Removal.VarianceChange());
        var methods = new Methods();
        methods
            .Add($"The moving signal was removed with PfmSharp {Context.Provenance.Version} (pfm lag), {LagMethods.Credit(methods)}.")
            .Add("The probe and the delays were those of an earlier analysis.")
            .Add(LagMethods.Removal(settings.Derivatives, settings.PreserveFiltering));
        string summary = $"cleaned {voxels.Length:N0} {Run.Space.Unit} at {delayMap}; the median variance in the band changed by {change:0.#} %";
        return Result.Of(this, cleaned, summary, methods) with
        {
            Record = new Fields
            {
                ["reused"] = new FileReference(saved.Path),
                ["delays"] = delayMap,
                ["tr"] = input.Tr,
                ["first_frame"] = kept.Start.Value,
                ["frames"] = loaded.Frames.Length,
                ["voxels"] = voxels.Length,
                ["median_variance_change"] = change,
                ["settings"] = new Fields { ["regressderivs"] = settings.Derivatives, ["preservefiltering"] = settings.PreserveFiltering },
            },
            Measures = () => new() { [Measures.Scans] = loaded.Frames.Length, [Measures.Tr] = input.Tr, [Measures.Voxels] = voxels.Length },
        };
    }

    private static RunRequest WithTr(RunRequest request, JsonRecord saved) =>
        request.Tr is null ? request with { Tr = saved.Positive("tr"), TrSetting = saved.Path } : request;

    private static string InFolder(string folder, string name)
    {
        string[] found = [.. Directory.EnumerateFiles(folder, name, new EnumerationOptions { RecurseSubdirectories = true })];
        if (found.Length != 1)
        {
            throw new DatasetException(folder, $"holds {found.Length} records named {name}, and {Setting.Named("reuse")} needs one");
        }

        return found[0];
    }

    private static LagSettings Settings(JsonRecord was, ReuseOptions options)
    {
        (double[] pass, double[] stop) = (was.Numbers("filterfreqs", 2), was.Numbers("filterstopfreqs", 2));
        T Choice<T>(string name)
            where T : struct, Enum =>
            Enum.TryParse(was.Text(name), ignoreCase: true, out T choice) && Enum.IsDefined(choice) ? choice : throw was.Damaged(name);
        return new LagSettings
        {
            Band = new PassBand(stop[0], pass[0], pass[1], stop[1])
            {
                Shape = Choice<FilterShape>("filtertype"),
                Padding = Choice<Padding>("padtype"),
                PadSeconds = was.Number("padseconds") is >= 0 and <= LagSettings.LongestSeconds and double pad ? pad : throw was.Damaged("padseconds"),
            },
            ZeroMean = was.Is("dataiszeromean"),
            Derivatives = options.Derivatives ?? was.Whole("regressderivs", 0, LagSettings.MostDerivatives),
            PreserveFiltering = options.PreserveFiltering ?? was.Is("preservefiltering"),
            RemoveAtRefinedDelay = options.AtRefinedDelay ?? !was.Is("nofilterwithrefineddelay"),
        };
    }

    private Output<CleanedRun> Series(string label, string description, Func<CleanedRun, OutputContent> make)
    {
        DatasetContent Content(CleanedRun run) => new(make(run))
        {
            Sidecar = ImageOutput.Sidecar(this, description, units: null).With(new Fields { ["RepetitionTime"] = input.Tr, ["StartTime"] = 0 }),
        };
        return new($"{label}_bold", OutputRole.Series, description, Content) { Label = label, Suffix = "bold", HasSidecar = true };
    }

    /// <summary>Delays belong to one acquisition. Another version of it is welcome, but nothing shows that it is one.</summary>
    private void CheckRun(double? givenTr)
    {
        string name = Run.Request.Input;
        int scans = saved.Has("input_frames") ? saved.Whole("input_frames") : Math.Max(Run.FrameCount, kept.End.Value);
        if (Run.FrameCount != scans)
        {
            throw new RunException($"{name}: has {Run.FrameCount} frames, but {saved.Path} is of a run of {scans}.");
        }

        if (givenTr is { } tr && !RepetitionTime.Agree(tr, saved.Positive("tr")))
        {
            throw new RunException($"{Run.Request.TrSetting} gives a TR of {Numbers.Brief(tr)} s, but {saved.Path} has {Numbers.Brief(saved.Number("tr"))} s.");
        }

        string was = Path.GetFileName(saved["settings"].OptionalText("denoisesourcefile") ?? saved.Text("input"));
        if (Path.GetFileName(name) != was)
        {
            Context.Warn("other-run", $"{saved.Path} is of {was}. Its delays suit {name} only if that is a version of the same run.");
        }

        if (kept.End.Value - kept.Start.Value < Run.FrameCount)
        {
            Context.Note("kept-frames", $"keeping frames {kept.Start} to {kept.End.Value - 1}, as the earlier analysis did");
        }
    }

    private (int[] Voxels, double[] Delays) ReadDelays()
    {
        string maskFile = saved["outputs"].File("processed_mask"), mapFile = saved["outputs"].File(delayMap);
        float[] mask = Run.LoadMap(maskFile, "saved mask"), map = Run.LoadMap(mapFile, "saved delay map");
        int[] marked = [.. Enumerable.Range(0, mask.Length).Where(voxel => mask[voxel] > 0)];
        if (marked.Length != saved.Whole("voxels", 1))
        {
            throw new DatasetException(maskFile, $"marks {marked.Length:N0} {Run.Space.Unit}, but the run analysed {saved.Whole("voxels"):N0}");
        }

        if (!Array.TrueForAll(marked, voxel => Math.Abs(map[voxel]) <= LagSettings.LongestSeconds))
        {
            throw new DatasetException(mapFile, "holds a value that is no delay");
        }

        return (marked, Array.ConvertAll(marked, voxel => (double)map[voxel]));
    }

    private SliceTimes? ReadSliceTimes(string? file)
    {
        if (!saved["settings"].Has("slicetimes"))
        {
            return file is null ? null : throw new RunException($"{saved.Path}: its delays were found without {Setting.Named("slicetimes")}.");
        }

        if (file is not null)
        {
            return SliceTimesFile.Read(Context, Run, file, saved.Positive("tr"));
        }

        if (!saved.Has("slice_times"))
        {
            throw new RunException($"{saved.Path}: does not hold its slice times. Give {Setting.Named("slicetimes")} again.");
        }

        int axis = saved.Has("slice_axis") ? saved.Whole("slice_axis", 0, 2) : 2;
        return SliceTimes.Checked(Run.Grid ?? throw saved.Damaged("slice_times"), axis, saved.Numbers("slice_times"), saved.Path, saved.Positive("tr"));
    }
}
