using PfmSharp.Analyses.Anatomy;
using PfmSharp.Analyses.Inputs;
using PfmSharp.Analyses.Moments;
using PfmSharp.Analyses.Results;
using PfmSharp.Analyses.Saved;
using PfmSharp.Core.Moments;
using PfmSharp.Core.Networks;
using PfmSharp.IO;
using PfmSharp.IO.Json;
using PfmSharp.IO.Spaces;
using PfmSharp.IO.Text;
using PfmSharp.IO.Writing;

namespace PfmSharp.Analyses.Networks;

/// <summary>The patterns that recur among the moments of some runs.</summary>
/// <param name="Results">The prefixes or manifests of results of <c>pfm detect</c>; at least one.</param>
internal sealed record NetworksOptions(string[] Results) : AnalysisOptions
{
    /// <summary>The number of networks; null to choose it by stability.</summary>
    public int? K { get; init; }

    /// <summary>The largest corrected p of a moment.</summary>
    public double Fwe { get; init; } = 0.05;

    public int Seed { get; init; } = 1;

    /// <summary>Whether the scans of the neural signal are clustered, in place of the moments.</summary>
    public bool Frames { get; init; }

    /// <summary>The region that chooses among those scans; null takes all.</summary>
    public SeedRegion? Region { get; init; }

    /// <summary>The atlas that names the clusters; null for none.</summary>
    public string? Parcels { get; init; }

    /// <summary>The surfaces of GIFTI or CIFTI results; none for those of the first.</summary>
    public string[] Meshes { get; init; } = [];

    public override Plan Prepare(AnalysisContext context) =>
        new NetworksPlan(this, context, Array.ConvertAll(Results, result => DetectedRun.Open(context, result)));
}

/// <summary>The inputs, outputs and record of <c>pfm networks</c>. It holds one run's data or maps at a time.</summary>
internal sealed class NetworksPlan : Plan
{
    /// <summary>A run has the sketches of its moments and of its surrogate's.</summary>
    private const double BytesPerSketch = 4096, BytesPerRun = 30 * 2 * BytesPerSketch;

    private readonly NetworksOptions options;
    private readonly DetectedRun[] results;
    private readonly int[]? seed;
    private readonly string[] meshes;
    private readonly Geometry? geometry;
    private readonly Atlas? atlas;

    public NetworksPlan(NetworksOptions options, AnalysisContext context, DetectedRun[] results)
        : base(Networks, context, results[0].OpenActivity())
    {
        (this.options, this.results) = (options, results);
        Array.ForEach(results[1..], result => Match(result, result.OpenActivity().Space));
        DetectedRun.CheckInputs(context, results);
        meshes = options.Meshes.Length > 0 ? options.Meshes : results[0].Meshes;
        geometry = Geometry.Of(Run.Space, Hemisphere.Read(context, meshes, Run.Space, Run.Dataset.Name.Path));
        atlas = Run.ReadAtlas(options.Parcels);
        seed = options.Region?.Places(Run);
        if (options.Frames && Array.Find(results, result => !result.HasNeural) is { } old)
        {
            throw new DatasetException(old.Name, $"has no neural signal for {Setting.Named("frames")}; run pfm detect again");
        }

        if (results.Length - results.DistinctBy(result => Path.GetFullPath(result.ManifestPath)).Count() is > 0 and int repeats)
        {
            string text = $"{Words.Count(repeats, "result")} given more than once, which makes the networks seem more stable than they are";
            context.Warn("repeated-results", text, count: repeats);
        }
    }

    public static Method Networks { get; } = new("networks", "Recurring patterns")
    {
        Open = source => new SavedSequel(source, NetworksView.Basis),
        Illustrate = NetworksView.Add,
    };

    public override IReadOnlyList<Output> Outputs =>
    [
        new Output<NetworkSet>("maps", OutputRole.Map, $"A volume for each network: {MapValues}", Maps),
        Table("runs", "A row for each run and network: its count, rate a minute, share of time and mean duration", (tables, to) => tables.Runs(to)),
        Table("transitions", "For each run, how often one network's moment is followed by another's", (tables, to) => tables.Transitions(to)),
        Table("stability", "For each number of networks, how well resamples agree, and how well those of surrogates", (tables, to) => tables.Stability(to)),
        Table("occurrences", "A row for each moment, with its run and network", (tables, to) => tables.Occurrences(to)),
        .. options.Frames
            ? [Table("patterns", "A row for each pattern: how well halves of the runs agree on it, and those of surrogates", (tables, to) => tables.Patterns(to))]
            : Array.Empty<Output>(),
        .. geometry is null ? [] : (Output[])
        [
            new Output<NetworkSet>(
                ClusterTables.ClustersName, OutputRole.Table, "A row for each cluster of each network above half of its peak: its size, side, region and place in mm",
                found => new TableContent(new ClusterTables(found.Maps.Select(AboveHalf), geometry, atlas).WriteOfNetworks)),
        ],
    ];

    private string MapValues => options.Frames ? "the mean standardised neural signal over its scans" : "the mean size of t over its moments";

    public override Cost Cost
    {
        get
        {
            if (options.Frames)
            {
                double points = results.Sum(result => result.Scans) + (FrameNetworks.Surrogates * FrameNetworks.SurrogateScans);
                return new Cost((2.0 * sizeof(float) * Run.Count * results.Max(result => result.Scans)) + (points * BytesPerSketch), 10.0 * results.Length);
            }

            Cost[] runs = Array.ConvertAll(results, result => result.CostOfMoments(options.Fwe, Run.Count));
            double maps = 3.0 * sizeof(float) * Run.Count * (options.K ?? Patterns.MostNetworks);
            return new Cost(runs.Max(run => run.Bytes) + (results.Length * BytesPerRun) + maps, runs.Sum(run => run.Seconds));
        }
    }

    protected override Cost CostOfView => base.CostOfView + results[0].CostOfShowing;

    protected override Result Compute()
    {
        NetworkSet found = options.Frames ? new FrameNetworks(results, LoadNeural, seed, options, Context).Find(Run.Count) : OfMoments();
        string members = Words.Count(found.Runs.Sum(run => run.Members.Length), options.Frames ? "occurrence" : "moment");
        string summary = $"{Words.Count(found.Count, "network")} in {members} of {Words.Count(results.Length, "run")}";
        return Result.Of(this, found, summary, found.Methods) with
        {
            View = manifest => NetworksView.Basis(new SavedSource(Method, manifest, Context)),
            Record = new Fields
            {
                ["results"] = Array.ConvertAll(results, result => new FileReference(result.ManifestPath)),
                ["settings"] = new Fields
                {
                    ["k"] = options.K,
                    ["fwe"] = options.Frames ? null : options.Fwe,
                    ["seed"] = options.Seed,
                    ["frames"] = options.Frames,
                    ["region"] = options.Region?.Region,
                    ["parcels"] = FileReference.To(options.Parcels),
                    ["mesh"] = meshes.Length == 0 ? null : Array.ConvertAll(meshes, mesh => new FileReference(mesh)),
                },
                ["summary"] = found.Summary,
            },
        };
    }

    private static Output<NetworkSet> Table(string name, string description, Action<NetworkTables, TableWriter> write) =>
        new(name, OutputRole.Table, description, found => new TableContent(table => write(new NetworkTables(found), table)));

    private static SparseMap AboveHalf(float[] map)
    {
        float half = map.Max(Math.Abs) / 2;
        return SparseMap.Of(Array.ConvertAll(map, value => Math.Abs(value) >= half ? value : 0));
    }

    private static DatasetContent Maps(NetworkSet found)
    {
        string[] labels = [.. Enumerable.Range(1, found.Count).Select(number => $"network{number}")];
        return new DatasetContent(found.Count == 0 ? OutputContent.Empty : OutputContent.Frames(found.Maps) with { Labels = labels });
    }

    private NetworkSet OfMoments()
    {
        using var study = new StudyMoments(Run.Count, options.Seed);
        Context.WithProgress("reading", results.Length, loop =>
        {
            foreach (DetectedRun result in results)
            {
                Context.Cancellation.ThrowIfCancellationRequested();
                study.Add(result, Load(result));
                loop.Progress?.Invoke(1);
            }

            return study;
        });
        DetectedRun.Explain(Context, Array.FindAll(results, result => !result.HasMoments(options.Fwe)), [.. study.Untested], options.Fwe);
        return new MomentNetworks(study, options, Context).Find();
    }

    /// <summary>With its places in the order of the first result's.</summary>
    private float[][] LoadNeural(DetectedRun result)
    {
        Run activity = result.OpenActivity();
        float[][] frames = result.LoadNeural(activity, activity.Voxels);
        return Match(result, activity.Space) is { } toOwn
            ? Array.ConvertAll(frames, frame => Array.ConvertAll(Run.Voxels, place => frame[toOwn(place)]))
            : frames;
    }

    /// <summary>Likewise.</summary>
    private RunMoments Load(DetectedRun result)
    {
        Run activity = result.OpenActivity();
        RunMoments own = result.LoadMoments(activity, options.Fwe);
        if (Match(result, activity.Space) is not { } toOwn)
        {
            return own;
        }

        SparseMap Reordered(SparseMap map)
        {
            var dense = new float[Run.Count];
            map.Fill(dense);
            return SparseMap.Of([.. Enumerable.Range(0, dense.Length).Select(place => dense[toOwn(place)])]);
        }

        return own with
        {
            Moments = Array.ConvertAll(own.Moments, moment => moment with { Found = moment.Found with { Map = Reordered(moment.Found.Map) } }),
            SurrogateMaps = Array.ConvertAll(own.SurrogateMaps, Reordered),
        };
    }

    private Func<int, int>? Match(DetectedRun result, Space space)
    {
        Space first = Run.Space;
        if (!first.Matches(space, out Func<int, int>? toOwn))
        {
            string cause = $"is on another grid than {results[0].Name}: it has {space.Describe()}, and that has {first.Describe()}";
            throw new DatasetException(result.Name, $"{cause}. Networks need all runs in one space, such as a template's or one atlas's");
        }

        if (first.Names.Zip(space.Names).FirstOrDefault(names => names.First != names.Second) is ({ } wanted, { } given))
        {
            string cause = $"has the series {InertText.Excerpt(given)} where {results[0].Name} has {InertText.Excerpt(wanted)}";
            throw new DatasetException(result.Name, $"{cause}. Networks need the same regions in every run, in the same order");
        }

        return toOwn;
    }
}
