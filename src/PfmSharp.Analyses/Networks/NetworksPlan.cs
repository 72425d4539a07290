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

    public override Plan Prepare(AnalysisContext context) =>
        new NetworksPlan(this, context, Array.ConvertAll(Results, result => DetectedRun.Open(context, result)));
}

/// <summary>The inputs, outputs and record of <c>pfm networks</c>. It holds one run's data or maps at a time.</summary>
internal sealed class NetworksPlan : Plan
{
    /// <summary>For the sketches of a run's moments and of its surrogate's.</summary>
    private const double BytesPerRun = 30 * 2 * 4096;

    private static readonly Citation Caps = new(
        "Liu and Duyn, 2013",
        "Liu X, Duyn JH (2013). Time-varying functional network information extracted from brief instances of spontaneous brain activity. "
        + "Proceedings of the National Academy of Sciences 110:4392-4397. doi:10.1073/pnas.1216856110");

    private static readonly Citation ClusterStability = new(
        "Hennig, 2007",
        "Hennig C (2007). Cluster-wise assessment of cluster stability. Computational Statistics and Data Analysis 52:258-271. "
        + "doi:10.1016/j.csda.2006.11.025");

    private readonly NetworksOptions options;
    private readonly DetectedRun[] results;

    public NetworksPlan(NetworksOptions options, AnalysisContext context, DetectedRun[] results)
        : base(Networks, context, results[0].OpenActivity())
    {
        (this.options, this.results) = (options, results);
        Array.ForEach(results[1..], result => Match(result, result.OpenActivity().Space));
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
        new Output<NetworkSet>("maps", OutputRole.Map, "A volume for each network: the mean size of t over its moments", Maps),
        Table("runs", "A row for each run and network: its count, rate a minute, share of time and mean duration", (tables, to) => tables.Runs(to)),
        Table("transitions", "For each run, how often one network's moment is followed by another's", (tables, to) => tables.Transitions(to)),
        Table("stability", "For each number of networks, how well resamples agree, and how well those of surrogates", (tables, to) => tables.Stability(to)),
        Table("occurrences", "A row for each moment, with its run and network", (tables, to) => tables.Occurrences(to)),
    ];

    public override Cost Cost
    {
        get
        {
            Cost[] runs = Array.ConvertAll(results, result => result.CostOfMoments(options.Fwe, Run.Count));
            double maps = 3.0 * sizeof(float) * Run.Count * (options.K ?? Patterns.MostNetworks);
            return new Cost(runs.Max(run => run.Bytes) + (results.Length * BytesPerRun) + maps, runs.Sum(run => run.Seconds));
        }
    }

    protected override Cost CostOfView => base.CostOfView + results[0].CostOfShowing;

    protected override Result Compute()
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

        var found = new NetworkSet(study, options, Context);
        string summary = $"{Words.Count(found.Count, "network")} in {Words.Count(found.Moments, "moment")} of {Words.Count(results.Length, "run")}";
        return Result.Of(this, found, summary, Describe(found, study)) with
        {
            View = manifest => NetworksView.Basis(new SavedSource(Method, manifest, Context)),
            Record = new Fields
            {
                ["results"] = Array.ConvertAll(results, result => new FileReference(result.ManifestPath)),
                ["settings"] = new Fields { ["k"] = options.K, ["fwe"] = options.Fwe, ["seed"] = options.Seed },
                ["summary"] = found.Summary,
            },
        };
    }

    private static Output<NetworkSet> Table(string name, string description, Action<NetworkTables, TableWriter> write) =>
        new(name, OutputRole.Table, description, found => new TableContent(table => write(new NetworkTables(found), table)));

    private static DatasetContent? Maps(NetworkSet found)
    {
        string[] labels = [.. Enumerable.Range(1, found.Count).Select(number => $"network{number}")];
        return found.Count == 0 ? null : new DatasetContent(OutputContent.Frames(found.Maps) with { Labels = labels });
    }

    /// <summary>With its places in the order of the first result's.</summary>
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

    private Methods Describe(NetworkSet found, StudyMoments study)
    {
        var methods = new Methods();
        string resamples = found.HalvesRuns ? "splits of the runs into halves" : "pairs of subsamples of 80 % of the moments";
        return methods
            .Add($"Recurring patterns were sought in {Words.Count(results.Length, "run")} with PfmSharp {Context.Provenance.Version} "
                + $"(pfm networks), in the manner of co-activation patterns ({methods.Cite(Caps)}).")
            .Add(study.Untested.Count < results.Length ? MomentStep.Sentences(methods, results[0].Settings(options.Fwe)) : null)
            .Add(study.Untested.Count > 0 ? MomentStep.UntestedSentence : null)
            .Add($"The maps of the {Words.Count(found.Moments, "moment")} were clustered, regardless of sign, by k-means on their cosines "
                + $"into {Words.Count(found.Count, "network")}.")
            .Add($"Stability was the Jaccard index of the least stable network ({methods.Cite(ClusterStability)}) over {Patterns.Resamples} "
                + $"{resamples}, and was set beside that of the strongest moments of a surrogate of each run.")
            .Add(options.K is null ? $"The number of networks was the largest with a stability of {Numbers.Brief(Patterns.Stable)} or more, "
                + "and within 0.1 of the best." : null);
    }
}
