using PfmSharp.Analyses.Compare;
using PfmSharp.Analyses.Inputs;
using PfmSharp.Analyses.Moments;
using PfmSharp.Analyses.Results;
using PfmSharp.Analyses.Saved;
using PfmSharp.Analyses.Views;
using PfmSharp.Core.Detection.Inputs;
using PfmSharp.Core.Simd;
using PfmSharp.Core.Trials;
using PfmSharp.IO.Json;
using PfmSharp.IO.Text;

namespace PfmSharp.Analyses.Ppi;

/// <summary>The regressors of a generalised psychophysiological interaction.</summary>
/// <param name="Result">The prefix or the manifest of a result of <c>pfm detect</c>.</param>
/// <param name="Seed">The region whose coupling is in question.</param>
/// <param name="Events">The task.</param>
internal sealed record PpiOptions(string Result, SeedRegion Seed, EventsRequest Events) : AnalysisOptions
{
    public override Plan Prepare(AnalysisContext context) => new PpiPlan(this, context, DetectedRun.Open(context, Result));
}

/// <summary>The inputs, outputs and record of <c>pfm ppi</c>.</summary>
internal sealed class PpiPlan : Plan
{
    private const string TableName = "regressors";

    private static readonly Citation Generalised = new(
        "McLaren et al., 2012",
        "McLaren DG, Ries ML, Xu G, Johnson SC (2012). A generalized form of context-dependent psychophysiological interactions (gPPI): "
        + "a comparison to standard approaches. NeuroImage 61:1277-1286. doi:10.1016/j.neuroimage.2012.03.068");

    private readonly PpiOptions options;
    private readonly DetectedRun result;
    private readonly PlacedTrials trials;
    private readonly int[] places;

    public PpiPlan(PpiOptions options, AnalysisContext context, DetectedRun result)
        : base(Ppi, context, result.OpenActivity())
    {
        this.options = options;
        this.result = result;
        trials = PlacedTrials.Read(context, result.OpenInput(), options.Events, result.Layout);
        places = options.Seed.Places(Run);
    }

    public static Method Ppi { get; } = new("ppi", "Psychophysiological interactions")
    {
        Open = source => new SavedSequel(source, CompareView.Basis),
        Illustrate = AddPanels,
    };

    public override IReadOnlyList<Output> Outputs =>
    [
        Table(TableName, "A row for each scan: the seed's series, each condition's response, and each interaction", (table, found) =>
        {
            table.Row(found.Names);
            found.Write(table);
        }),
        Table("matrix", "The same numbers without names, for 3dDeconvolve and FSL", (table, found) => found.Write(table)) with { Extension = ".1D" },
        Table("censor", "1 for each scan to fit, and 0 for each that the detection left out", (table, _) =>
            Array.ForEach(result.Layout.Kept, isKept => table.Number(isKept ? 1 : 0).EndRow())) with { Extension = ".1D" },
    ];

    public override Cost Cost => new(result.Bytes + result.CostOfEvents.Bytes, 1);

    protected override Cost CostOfView => base.CostOfView + result.CostOfShowing;

    protected override Result Compute()
    {
        (DetectionProblem problem, int[] voxels) = result.LoadSeries();
        SeriesReader read = problem.NewReader();
        var seed = new double[result.Scans];
        int count = 0;
        foreach (int voxel in places.Select(place => Array.BinarySearch(voxels, place)).Where(voxel => voxel >= 0))
        {
            if (read(voxel) is { IsEmpty: false } series)
            {
                Rows.Add(seed, 1, series);
                count++;
            }
        }

        if (count == 0)
        {
            throw new RunException($"{Setting.Named("region")} {options.Seed.Region} holds none of the {Run.Space.Unit} that were analysed.");
        }

        Rows.Scale(seed, 1.0 / count);
        IGrouping<string, int>[] types = [.. trials.Conditions.OrderBy(type => type.Key, StringComparer.Ordinal)];
        var made = Interactions.Of(problem.Design, result.Tr, seed, [.. types.Select(type => type.Select(i => trials.Timed[i]).ToArray())]);
        string[] names = ["seed", .. types.Select(type => $"task_{type.Key}"), .. types.Select(type => $"ppi_{type.Key}")];
        string summary = $"{names.Length} regressors for a seed of {count:N0} {Run.Space.Unit} and {Words.Count(types.Length, "condition")}";
        return Result.Of(this, new Regressors(names, [seed, .. made.Conditions, .. made.Products]), summary, Describe()) with
        {
            View = manifest => CompareView.Basis(new SavedSource(Method, manifest, Context)),
            Record = new Fields
            {
                ["result"] = new FileReference(result.ManifestPath),
                ["columns"] = names,
                ["settings"] = new Fields
                {
                    ["region"] = options.Seed.Region,
                    ["parcels"] = FileReference.To(options.Seed.Parcels),
                },
                ["summary"] = new Fields { ["seed_voxels"] = count, ["conditions"] = types.Length },
            }.With(options.Events.Recorded),
        };
    }

    private static Output<Regressors> Table(string name, string description, Action<TableWriter, Regressors> write) =>
        new(name, OutputRole.Table, description, found => new TableContent(table => write(table, found)));

    private static ResultView AddPanels(ResultView view, OutputReader outputs)
    {
        OutputTable table = outputs.Table(TableName);
        double[] times = [.. table.Rows.Select((_, scan) => outputs.Manifest.Number("start_time") + (scan * view.Tr))];
        ChartPanel Chart(string title, string start) => new(title, "Time (s)", "Regressor",
            [.. table.Names.Where(name => name.StartsWith(start, StringComparison.Ordinal)).Select(name => new Curve(name, times, table.Values(name)))]);
        return view with { Panels = [Chart("The seed", "seed"), Chart("The conditions", "task_"), Chart("Their interactions with the seed", "ppi_")] };
    }

    private Methods Describe()
    {
        var methods = new Methods();
        return methods
            .Add($"Regressors for a generalised psychophysiological interaction ({methods.Cite(Generalised)}) were made with PfmSharp "
                + $"{Context.Provenance.Version} (pfm ppi).")
            .Add("The seed's mean series, without drift, confounds and its mean response to each condition, was deconvolved with a Wiener "
                + "filter. It was multiplied by each centred condition, and the products were convolved with the haemodynamic response.");
    }

    private sealed record Regressors(string[] Names, double[][] Columns)
    {
        public void Write(TableWriter table)
        {
            for (int scan = 0; scan < Columns[0].Length; scan++)
            {
                Array.ForEach(Columns, column => table.Number((float)column[scan]));
                table.EndRow();
            }
        }
    }
}
