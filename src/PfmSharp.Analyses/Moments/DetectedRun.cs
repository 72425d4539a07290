using PfmSharp.Analyses.Anatomy;
using PfmSharp.Analyses.Detect;
using PfmSharp.Analyses.Inputs;
using PfmSharp.Analyses.Results;
using PfmSharp.Analyses.Saved;
using PfmSharp.Core.Detection;
using PfmSharp.Core.Detection.Inputs;
using PfmSharp.Core.Moments;
using PfmSharp.Core.Signals;
using PfmSharp.Core.Simd;
using PfmSharp.IO;
using PfmSharp.IO.Json;
using PfmSharp.IO.Names;
using PfmSharp.IO.Spaces;

namespace PfmSharp.Analyses.Moments;

/// <summary>A saved detection's events.</summary>
/// <param name="Voxels">The place of each voxel that was analysed.</param>
/// <param name="Events">Each voxel's, with amplitude and t above 0 where the signal rises.</param>
/// <param name="Layout">The runs and censored scans.</param>
/// <param name="Clock">The time of each scan.</param>
/// <param name="Moments">Those that were saved, or else found now.</param>
internal sealed record RunEvents(int[] Voxels, DetectedEvent[][] Events, ScanLayout Layout, RunClock Clock, RunMoments Moments);

/// <summary>A result of <c>pfm detect</c> as the input of a later step. It holds the manifest alone, so a study's worth is small.</summary>
internal sealed class DetectedRun
{
    private const string NeuralName = "neural";

    private const double BytesPerEvent = 100;

    private readonly AnalysisContext context;
    private readonly JsonRecord manifest;

    private DetectedRun(AnalysisContext context, string name, JsonRecord manifest)
    {
        (this.context, Name, this.manifest) = (context, name, manifest);
        Manifest.CheckVersion(manifest, DetectPlan.Detect);
        (Scans, Tr) = (manifest.Whole("frames", 2, Limits.Frames), manifest.Positive("tr"));
        IEnumerable<string> files = manifest["outputs"].Keys.Select(manifest["outputs"].File).Concat(manifest.Files("inputs"));
        foreach (DatasetName file in files.Select(DatasetName.Parse).Where(file => !file.IsInline))
        {
            context.Outputs.Protect(file.Path);
        }
    }

    /// <summary>As it was given.</summary>
    public string Name { get; }

    public string ManifestPath => manifest.Path;

    public int Scans { get; }

    public double Tr { get; }

    /// <summary>The time of the scans that were fitted.</summary>
    public double Seconds => Math.Max(1, Scans - manifest.Length("censored")) * Tr;

    /// <summary>Whether it has <c>P_neural</c>, which the results of release 1.0 lack.</summary>
    public bool HasNeural => manifest["outputs"].Has(NeuralName);

    /// <summary>The time of its first scan.</summary>
    public double Start => manifest.OptionalNumber("start_time") ?? 0;

    /// <summary>The surfaces that it was given, or none.</summary>
    public string[] Meshes => manifest["settings"].Has("mesh") ? manifest["settings"].Files("mesh") : [];

    public bool HasTask => manifest.Has(TaskStep.Key);

    public ScanLayout Layout => field ??= SavedLayout.Read(manifest);

    /// <summary>Of the series that were analysed, as 32-bit numbers.</summary>
    public double Bytes => (double)Voxels * Scans * sizeof(float);

    public Cost CostOfEvents => new(BytesPerEvent * manifest["summary"].Number("events"), 0);

    private int Voxels => manifest["summary"].Whole("voxels");

    /// <summary>Of activity that raises the signal: with several echoes it is a fall in R2*.</summary>
    private int RisingSign => manifest.Length("echo_times") > 1 ? -1 : 1;

    /// <summary>What it takes to read the input and the neural estimate for a page.</summary>
    public Cost CostOfShowing => new(2.0 * sizeof(float) * manifest["summary"].Number("voxels") * Scans, 0);

    /// <param name="context">Its outputs may not replace the result's files.</param>
    /// <param name="name">The result's prefix, or its manifest.</param>
    public static DetectedRun Open(AnalysisContext context, string name)
    {
        string[] paths = Extensions.Has(name, ".json") ? [name, name + ".json"] : [name + ".json", Extensions.Stem(name) + ".json"];
        string? path = Array.Find(paths, File.Exists);
        JsonRecord? manifest = path is null ? null : context.OpenJson(path);
        if (manifest?.OptionalText("format") != DetectPlan.Detect.Format)
        {
            string cause = path is null ? $"there is no {paths[0]}" : $"{path} is not its record";
            throw new DatasetException(name, $"is not a result of pfm detect: {cause}. Give the prefix that it was run with");
        }

        return new DetectedRun(context, name, manifest);
    }

    /// <summary>Says what was done for the results that had no moments at this level, and which of those could not be tested.</summary>
    public static void Explain(AnalysisContext context, DetectedRun[] sought, DetectedRun[] untested, double fwe)
    {
        if (sought.Except(untested).ToArray() is [_, ..] tested)
        {
            string text = $"{Some(tested)}: no moments were saved at a corrected p of {Numbers.Brief(fwe)}, so they were found now, in the input";
            context.Note("moments-found-now", text, tested.Length);
        }

        if (untested.Length > 0)
        {
            context.Warn(
                "moments-untested",
                $"{Some(untested)}: the input has moved or changed, so the moments come from the events alone and were held against no surrogates",
                "put the input and its mask back where the record names them, or run pfm detect again for its moments",
                untested.Length);
        }
    }

    /// <summary>Names the results whose inputs are no longer what they were.</summary>
    public static void CheckInputs(AnalysisContext context, params DetectedRun[] results)
    {
        var known = new Fingerprints();
        bool HasChanged(DetectedRun result)
        {
            known.Expect(result.manifest);
            return Array.Exists(result.manifest.Files("inputs"), input => known.Differs(input, input));
        }

        if (Array.FindAll(results, HasChanged) is [_, ..] changed)
        {
            context.Warn("input-changed", $"{Some(changed)}: the input has moved or changed since, so only the result's own files are used", count: changed.Length);
        }
    }

    /// <summary>The activity, whose header gives the space, format and TR of all that is made from this result.</summary>
    public Run OpenActivity()
    {
        // The name of a table says which way time runs in it.
        using AnalysisContext quiet = SilentListener.ContextLike(context);
        string name = manifest["outputs"].File("activity");
        name = DatasetName.Parse(name).Kind == FileKind.Text ? Saved(quiet).Activity.Name.Text : name;
        return Run.Open(quiet, new RunRequest(name, Tr: Tr) { TrSetting = "the record's TR" });
    }

    /// <summary>For a step that cannot do without it.</summary>
    public Run OpenInput()
    {
        using AnalysisContext quiet = SilentListener.ContextLike(context);
        return Saved(quiet).Run ?? throw new DatasetException(Name, $"its input is needed here: {quiet.Warnings[^1].Split("; the page")[0]}");
    }

    /// <summary>The series as the detection saw them, with any task in them, and the place of each.</summary>
    public (DetectionProblem Problem, int[] Voxels) LoadSeries()
    {
        using AnalysisContext quiet = SilentListener.ContextLike(context);
        (DetectView view, _, int[] voxels) = Saved(quiet).Read(withData: true);
        if (quiet.Diagnostics.Any(said => said.Code == "missing-file"))
        {
            context.Warn("confound-lost", $"{Name}: a confound of its detection is not on file, so the series still hold it", "fit it beside these regressors");
        }

        return (new DetectionProblem(view.Input! with { Task = null }, view.Design, new DetectionSettings { Tr = Tr }), voxels);
    }

    public bool HasMoments(double fwe) => manifest.Has(MomentStep.RecordKey) && manifest[MomentStep.RecordKey].Number("fwe") == fwe;

    /// <summary>What it takes to read the maps of its moments, which have so many places, or else to read its input again and search it.</summary>
    public Cost CostOfMoments(double fwe, int places) => HasMoments(fwe)
        ? new Cost(3.0 * sizeof(float) * places * manifest[MomentStep.RecordKey].Number("count"), 1)
        : MomentStep.CostOfFinding(Voxels, Scans, Settings(fwe)) + new Cost(Bytes, 0) + CostOfEvents;

    /// <summary>How its moments at this level were found, or will be.</summary>
    public MomentSettings Settings(double fwe) => HasMoments(fwe)
        ? MomentStep.SettingsIn(manifest)
        : new MomentSettings(fwe, MomentSettings.SurrogatesFor(fwe))
        {
            Seed = manifest["settings"].Has("seed") ? manifest["settings"].LargeWhole("seed") : new DetectionChoices().Seed,
            RisingOnly = manifest["settings"].Is("positive"),
        };

    /// <summary>Those that were saved at this level, or else found now. Their places are those of <paramref name="activity"/>.</summary>
    public RunMoments LoadMoments(Run activity, double fwe) => HasMoments(fwe) ? ReadMoments(activity) : Load(activity, fwe).Moments;

    public RunEvents Load(Run activity, double fwe)
    {
        using AnalysisContext quiet = SilentListener.ContextLike(context);
        SavedDetect saved = Saved(quiet);
        (DetectView view, Space space, int[] voxels) = saved.Read(withData: !HasMoments(fwe));
        RunClock clock = saved.Run?.Clock ?? (manifest.Has("acquired_scans")
            ? RunClock.Listed(Start, Tr, Array.ConvertAll(manifest.Numbers("acquired_scans", Scans), scan => (int)scan))
            : RunClock.Even(Start, Tr, Scans));
        int sign = RisingSign;
        DetectedEvent[][] events = Array.ConvertAll(view.Events, own =>
            Array.ConvertAll(own, one => one with { Amplitude = sign * one.Amplitude, T = sign * one.T }));

        RunMoments Find()
        {
            if (view.Input is not null && quiet.Diagnostics.Any(said => said.Code == "missing-file"))
            {
                string text = $"{Name}: a confound of its detection is not on file, so the moments were sought in data that still hold it";
                context.Warn("moments-with-confounds", text, "run pfm detect again for its moments");
            }

            if (HasTask && RisingSign < 0)
            {
                throw new DatasetException(Name, "has a task and several echoes, so its moments cannot be found now; run pfm detect again for its moments");
            }

            Places places = MomentStep.PlacesOf(space, Neighbours.Of(activity, voxels, Geometry.Of(space, Hemisphere.Read(context, Meshes, space, activity.Dataset.Name.Path))));
            var detection = new DetectionSettings { Tr = Tr };
            MomentSet found = view.Input is { } input
                ? DetectionMoments.Find(new DetectionProblem(input, view.Design, detection), view.Classes, places, Settings(fwe), context.Loop())
                : DetectionMoments.FromEvents(events, view.Design, Tr, places, Settings(fwe), context.Loop());
            return RunMoments.Of(found, voxels, clock);
        }

        return new RunEvents(voxels, events, view.Design.Layout, clock, HasMoments(fwe) ? ReadMoments(activity) : Find());
    }

    /// <summary>[scan][voxel]: <c>P_neural</c>, or the events where there is none; above 0 where the signal rises.</summary>
    public float[][] LoadSignal(Run activity, RunEvents run)
    {
        if (!HasNeural)
        {
            float[][] frames = Rows.Frames(Scans, run.Voxels.Length);
            foreach ((int voxel, DetectedEvent[] events) in run.Events.Index())
            {
                Array.ForEach(events, one => Array.ForEach(frames[one.Start..one.End], frame => frame[voxel] += one.Amplitude));
            }

            return frames;
        }

        return LoadNeural(activity, run.Voxels);
    }

    /// <summary>[scan][voxel] at some places, above 0 where the signal rises.</summary>
    public float[][] LoadNeural(Run activity, int[] places)
    {
        Dataset neural = OpenOutput(NeuralName, activity.Space);
        activity.CheckSeries(neural, "neural signal");
        float[][] signal = Finite(neural, Alignment.LoadFrames(neural, "neural signal", activity.Space, places, context.Workers));
        return RisingSign > 0 ? signal : Negated(signal);
    }

    private static string Some(DetectedRun[] runs) => runs.Length == 1 ? runs[0].Name : $"{runs[0].Name} and {Words.Count(runs.Length - 1, "other result")}";

    private static float[][] Negated(float[][] frames)
    {
        foreach (float[] frame in frames)
        {
            foreach (ref float value in frame.AsSpan())
            {
                value = -value;
            }
        }

        return frames;
    }

    private static float[][] Finite(Dataset dataset, float[][] frames) => Array.TrueForAll(frames, frame => Array.TrueForAll(frame, float.IsFinite))
        ? frames
        : throw new DatasetException(dataset.Name.Text, "has values that are not finite, so it has changed since the run");

    private Dataset OpenOutput(string output, Space space) =>
        Dataset.Open(manifest["outputs"].File(output) + (space is TableSpace { SeriesInRows: true } ? "'" : ""), context.Cancellation);

    private SavedDetect Saved(AnalysisContext quiet) => new(new SavedSource(DetectPlan.Detect, manifest, quiet));

    private RunMoments ReadMoments(Run activity)
    {
        JsonRecord record = manifest[MomentStep.RecordKey];
        int[] counts = Array.ConvertAll(record.Numbers("surrogate_counts", fewest: 1), count => (int)count);
        if (counts.Min() < 0 || counts.Sum(count => (long)count) != record.Whole("surrogates", 1))
        {
            throw record.Damaged("surrogate_counts");
        }

        string table = manifest["outputs"].File(MomentStep.TableName);
        TimedMoment[] moments = TimedMoment.Read(table, ReadMaps(MomentStep.MapsName, activity.Space), Tr, activity.Space.Count);
        return new RunMoments(moments, counts, ReadMaps(MomentStep.SurrogatesName, activity.Space));
    }

    private SparseMap[] ReadMaps(string output, Space space)
    {
        if (!manifest["outputs"].Has(output))
        {
            return [];
        }

        Dataset maps = OpenOutput(output, space);
        float[][] frames = Alignment.IsList(maps, space)
            ? [Alignment.LoadMap(maps, "map", space, null, context.Workers)]
            : Alignment.LoadFrames(maps, "map", space, null, context.Workers);
        return Array.ConvertAll(Finite(maps, frames), SparseMap.Of) is var read && read is [{ Places: [] }] ? [] : read;
    }
}
