using PfmSharp.Analyses.Anatomy;
using PfmSharp.Analyses.Detect;
using PfmSharp.Analyses.Inputs;
using PfmSharp.Analyses.Results;
using PfmSharp.Core.Detection;
using PfmSharp.Core.Detection.Inputs;
using PfmSharp.Core.Moments;
using PfmSharp.Core.Responses;
using PfmSharp.Core.Space;
using PfmSharp.IO;
using PfmSharp.IO.Json;
using PfmSharp.IO.Spaces;
using PfmSharp.IO.Text;
using PfmSharp.IO.Writing;

namespace PfmSharp.Analyses.Moments;

/// <summary>What the setting "moments" adds to <c>pfm detect</c>: its work, outputs, record and methods.</summary>
internal sealed class MomentStep
{
    public const string MapsName = "moments", TableName = "moment_table", SurrogatesName = "surrogate_moments", RecordKey = "moments";

    public const string UntestedSentence = "Where a run's data were not at hand, its moments were taken from the detected events, untested.";

    /// <summary>On one core: to group the voxels and map the moments, and to search one scan of one group in one surrogate.</summary>
    private const double SecondsPerSample = 2e-7, SecondsPerSearchedScan = 1e-7;

    /// <summary>For what is found in a group of one surrogate, for a group's series and scores at a scan, and for a voxel's share in the maps.</summary>
    private const double BytesPerSearch = 300, BytesPerGroupAndScan = 100, BytesPerVoxel = 400;

    private static readonly Citation Surrogates = new(
        "Prichard and Theiler, 1994",
        "Prichard D, Theiler J (1994). Generating surrogate data for time series with several simultaneously measured variables. "
        + "Physical Review Letters 73:951-954. doi:10.1103/PhysRevLett.73.951");

    private static readonly Citation MaximumStatistic = new(
        "Nichols and Holmes, 2002",
        "Nichols TE, Holmes AP (2002). Nonparametric permutation tests for functional neuroimaging: a primer with examples. "
        + "Human Brain Mapping 15:1-25. doi:10.1002/hbm.1058");

    private readonly MomentSettings settings;
    private readonly RunMoments found;
    private readonly double threshold;
    private readonly double[]? surrogateEvents;
    private readonly ClusterTables? clusters;

    public MomentStep(DetectOutcome detected, MomentSettings asked)
    {
        (AnalysisContext context, Run run, DetectionProblem problem) = (detected.Plan.Context, detected.Run, detected.Problem);
        settings = asked with { Seed = problem.Settings.Seed, RisingOnly = problem.Settings.Positive };
        ResponseClasses? classes = detected.Result.Classes;
        MomentSet set = DetectionMoments.Find(problem, classes, PlacesOf(run.Space, detected.Plan.Maps.Space), settings, context.Loop());
        (found, threshold) = (RunMoments.Of(set, run.Voxels, run.Clock), set.Threshold);
        if (detected.Plan.Maps is { Geometry: { } geometry, Atlas: var atlas })
        {
            clusters = new ClusterTables(found.Moments.Select(moment => moment.Found.Map), geometry, atlas);
        }

        string hint = Count == 0 ? "; a regular or dense task makes none, since the surrogates keep its rhythm" : "";
        context.Note("moments", $"{Words.Count(Count, "moment")} at a corrected p of {Numbers.Brief(settings.Fwe)} or less{hint}", Count);
        if (detected.Plan.Parcels.Length > 0)
        {
            long voxels = (long)run.Count * DetectionMoments.RateSurrogates;
            surrogateEvents = context.WithProgress(
                "surrogates", voxels, loop => DetectionMoments.SurrogateEvents(problem, classes, settings.Seed, loop));
        }
    }

    public int Count => found.Moments.Length;

    public Fields Record => new()
    {
        [RecordKey] = new Fields
        {
            ["count"] = Count,
            ["fwe"] = settings.Fwe,
            ["surrogates"] = settings.Surrogates,
            ["seed"] = settings.Seed,
            ["threshold"] = double.IsFinite(threshold) ? threshold : null,
            ["surrogate_counts"] = found.SurrogateCounts,
        },
    };

    private double[] Onsets => Array.ConvertAll(found.Moments, moment => moment.Onset);

    public static Places PlacesOf(Space space, VoxelSet? neighbours) =>
        new(neighbours, AreParcels: space is TableSpace or CiftiSpace { IsParcels: true } or VolumeSpace { IsLine: true });

    /// <summary>Beyond that of holding the run.</summary>
    public static Cost CostOfFinding(int voxels, int scans, MomentSettings settings)
    {
        (double samples, double groups) = ((double)voxels * scans, Grouping.Most(voxels));
        double ofSurrogates = settings.Surrogates * ((groups * BytesPerSearch) + (2.0 * sizeof(double) * scans));
        return new Cost(
            (samples * sizeof(float)) + (voxels * BytesPerVoxel) + (groups * scans * BytesPerGroupAndScan) + ofSurrogates,
            (samples * SecondsPerSample) + (settings.Surrogates * groups * scans * SecondsPerSearchedScan));
    }

    /// <summary>Beyond that of the detection, which takes <paramref name="detectionSeconds"/>.</summary>
    public static Cost CostOf(DetectOptions options, Run run, double detectionSeconds)
    {
        (double samples, bool hasRates) = ((double)run.Count * run.FrameCount, options.Parcels is not null);
        var rates = new Cost(2 * samples * sizeof(float), DetectionMoments.RateSurrogates * detectionSeconds);
        return options.Moments is { } asked ? CostOfFinding(run.Count, run.FrameCount, asked) + (hasRates ? rates : new Cost(0, 0)) : new Cost(0, 0);
    }

    public static IEnumerable<Output> Outputs(DetectOptions options, bool hasClusters)
    {
        const string Table = "A row for each moment at which many voxels act together: its onset, duration, sign, voxels, corrected p and peak";
        const string Maps = "A volume for each moment, in the order of their table: the t of its voxels, and 0 elsewhere";
        const string Chance = "The same for the strongest moments of one surrogate, as many as the run has";
        const string Rates = "A row for each parcel: its events a minute in each voxel, and those of surrogates";
        if (options.Moments is null)
        {
            yield break;
        }

        yield return new Output<DetectOutcome>(TableName, OutputRole.Table, Table, outcome =>
            new TableContent(table => TimedMoment.Write(table, outcome.Moments!.found.Moments.Index(), outcome.Run.Space)))
        {
            Stem = _ => MapsName,
        };
        yield return new Output<DetectOutcome>(MapsName, OutputRole.Map, Maps, outcome =>
            Volumes([.. outcome.Moments!.found.Moments.Select(moment => moment.Found.Map)], outcome.Run))
        {
            Stem = extension => extension.Equals(".tsv", StringComparison.OrdinalIgnoreCase) ? "moment_maps" : MapsName,
        };
        yield return new Output<DetectOutcome>(SurrogatesName, OutputRole.Map, Chance, outcome =>
            Volumes(outcome.Moments!.found.SurrogateMaps, outcome.Run));
        if (hasClusters)
        {
            const string Clusters = "A row for each cluster of each moment: its size, side, region, and its peak and centre in mm";
            const string Foci = "A row for each place in which clusters recur, with their count and times";
            yield return new Output<DetectOutcome>(ClusterTables.ClustersName, OutputRole.Table, Clusters, outcome =>
                new TableContent(table => outcome.Moments!.clusters!.WriteOfMoments(table, outcome.Moments.Onsets)));
            yield return new Output<DetectOutcome>(ClusterTables.FociName, OutputRole.Table, Foci, outcome =>
                new TableContent(table => outcome.Moments!.clusters!.WriteFoci(table, outcome.Moments.Onsets)));
        }

        if (options.Parcels is not null)
        {
            yield return new Output<DetectOutcome>("rates", OutputRole.Table, Rates, outcome =>
                new TableContent(table => outcome.Moments!.WriteRates(table, outcome)));
        }
    }

    public static string Sentences(Methods methods, MomentSettings settings) =>
        "Moments at which many voxels acted together were sought in the mean series of groups of correlated voxels, with and without the "
        + $"global signal. Each was held against the largest t of any group and time in {settings.Surrogates} surrogates, whose phases were "
        + $"randomised alike in all voxels ({methods.Cite(Surrogates)}), and was kept at a family-wise error rate of "
        + $"{Numbers.Brief(settings.Fwe)} ({methods.Cite(MaximumStatistic)}).";

    /// <summary>Null for the record of a detection without moments.</summary>
    public static string? Sentences(Methods methods, JsonRecord record)
    {
        string rates = $" Each parcel's rate of events was set beside that of the same detection in {DetectionMoments.RateSurrogates} such surrogates.";
        return record.Has(RecordKey) ? Sentences(methods, SettingsIn(record)) + (record["settings"].Has("parcels") ? rates : "") : null;
    }

    public static MomentSettings SettingsIn(JsonRecord record) => new(record[RecordKey].Number("fwe"), record[RecordKey].Whole("surrogates", 1));

    // Without a moment it is one volume of zeros, so that the files depend on the options alone.
    private static DatasetContent Volumes(SparseMap[] maps, Run run)
    {
        void Fill(int index, Span<float> frame)
        {
            foreach ((int i, int place) in maps[index].Places.Index())
            {
                frame[Array.BinarySearch(run.Voxels, place)] = maps[index].Values[i];
            }
        }

        string[] labels = [.. Enumerable.Range(1, maps.Length).Select(number => $"moment{number}")];
        return new DatasetContent(maps.Length == 0 ? OutputContent.Empty : new OutputContent(maps.Length, Fill) { Labels = labels });
    }

    private void WriteRates(TableWriter table, DetectOutcome detected)
    {
        double minutes = detected.Problem.Design.Layout.KeptCount * detected.Run.Tr / 60;
        bool hasNames = Array.Exists(detected.Plan.Parcels, parcel => parcel.Name is not null);
        table.Row(["label", "voxels", "rate", "surrogate_rate", .. hasNames ? ["name"] : (string[])[]]);
        foreach (Parcel parcel in detected.Plan.Parcels)
        {
            int[] voxels = Array.FindAll(parcel.Voxels, voxel => detected.Result.Skipped[voxel] == SkipReason.None);
            float Rate(Func<int, double> events) => (float)(voxels.Sum(events) / voxels.Length / minutes);
            table.Number(parcel.Label).Number(voxels.Length);
            table.Number(Rate(voxel => detected.Result.Events[voxel].Length)).Number(Rate(voxel => surrogateEvents![voxel]));
            (hasNames ? table.Cell(parcel.Name) : table).EndRow();
        }
    }
}
