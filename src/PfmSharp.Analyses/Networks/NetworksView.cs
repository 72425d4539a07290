using PfmSharp.Analyses.Anatomy;
using PfmSharp.Analyses.Detect;
using PfmSharp.Analyses.Results;
using PfmSharp.Analyses.Saved;
using PfmSharp.Analyses.Views;
using PfmSharp.IO.Json;
using PfmSharp.IO.Names;
using PfmSharp.IO.Spaces;

namespace PfmSharp.Analyses.Networks;

/// <summary>What a page shows of <c>pfm networks</c>: the maps over the first run's mean image, and how the networks recur.</summary>
internal static class NetworksView
{
    /// <summary>Every place of the space, since the runs' masks may differ.</summary>
    public static ResultView Basis(SavedSource source)
    {
        string[] results = source.Manifest.Files("results") is { Length: > 0 } files ? files : throw source.Manifest.Damaged("results");
        JsonRecord manifest = source.Context.OpenJson(results[0]);
        Manifest.CheckVersion(manifest, DetectPlan.Detect);
        var first = new SavedDetect(source with { Method = DetectPlan.Detect, Manifest = manifest });
        first.RequireMemory();
        Space space = first.Run?.Space ?? first.Activity.Space;
        Background? background = first.Run is { Grid: not null } run ? Spread(Background.Of(run.Load(), source.Context.Loop()), run.Voxels, space.Count) : null;
        string inputs = Path.GetFileName(results[0]) + (results.Length > 1 ? $" and {Words.Count(results.Length - 1, "other result")}" : "");
        Account account = Account.Of(source.Method, source.Manifest) with
        {
            Input = inputs,
            Notes = background is null ? [] : ["The image behind the maps is that of the first run."],
        };
        return new ResultView(account, space, Selector.All(space.Count), manifest.Whole("frames", 2), manifest.Positive("tr"))
        {
            Maps = [new MapView("No network was found", () => new float[space.Count], 1) { IsZeroEmpty = true, IsOneOfMany = true }],
            Background = background,
            HasOneRun = false,
        };
    }

    public static ResultView Add(ResultView view, OutputReader outputs)
    {
        JsonRecord summary = outputs.Manifest["summary"];
        (string, string) Fact(string plural) => (summary.Whole(plural) == 1 ? plural[..^1] : plural, $"{summary.Whole(plural):N0}");
        bool ofScans = outputs.Has("patterns");
        Panel Agreement() => new TablePanel("How well halves of the runs agree on each pattern", outputs.Table("patterns"))
        {
            Link = ToNetwork(outputs.Table("patterns")),
            Caption = "Where p is above 0.05, steady connectivity alone explains the pattern.",
        };
        view = view with
        {
            Account = view.Account with { Facts = [Fact("runs"), Fact(ofScans ? "scans" : "moments"), Fact("networks")] },
            Panels = [Stability(outputs.Table("stability")), .. ofScans ? [Agreement()] : Array.Empty<Panel>()],
        };
        if (summary.Whole("networks") == 0 || !outputs.Has("maps"))
        {
            return Cropped(view);
        }

        MapView[] maps = [.. outputs.Maps("maps", index => $"Network {index + 1}", ofScans ? "Mean z" : "Mean |t|").Select(map => map with { IsOneOfMany = true })];
        OutputTable runs = outputs.Table("runs"), occurrences = outputs.Table("occurrences");
        string[] numbers = [.. maps.Select((_, index) => $"{index + 1}")];
        return Cropped(view with
        {
            Maps = maps,
            Panels =
            [
                new GalleryPanel("Networks", Array.ConvertAll(maps, map => map.Title)),
                .. outputs.Has(ClusterTables.ClustersName) ? [Clusters(outputs.Table(ClusterTables.ClustersName))] : Array.Empty<Panel>(),
                .. view.Panels,
                Rates(runs, numbers),
                Transitions(outputs.Table("transitions"), numbers),
                new TablePanel("Each run and network", runs) { Link = ToNetwork(runs) },
                new TablePanel(ofScans ? "Each occurrence" : "Each moment", occurrences) { Link = ToNetwork(occurrences) },
            ],
        });
    }

    private static Func<int, RowLink> ToNetwork(OutputTable table)
    {
        string[] networks = table.Words("network");
        return row => new RowLink(Map: $"Network {networks[row]}");
    }

    private static TablePanel Clusters(OutputTable table)
    {
        (Func<int, RowLink> network, double[] peaks) = (ToNetwork(table), table.Values("peak"));
        return new TablePanel("Where each network lies", table)
        {
            Link = row => network(row) with { Place = (int)peaks[row] },
            Caption = "A row for each cluster above half of the network's peak.",
        };
    }

    private static Background Spread(Background inside, int[] voxels, int count)
    {
        float[] Everywhere(float[] values)
        {
            var all = new float[count];
            foreach ((int place, float value) in voxels.Zip(values))
            {
                all[place] = value;
            }

            return all;
        }

        return inside with { Mean = Everywhere(inside.Mean), Deviation = Everywhere(inside.Deviation) };
    }

    /// <summary>Without the places that lie in neither the first run nor any network.</summary>
    private static ResultView Cropped(ResultView view)
    {
        if (view.Background is not { } background)
        {
            return view;
        }

        float[][] layers = [background.Deviation, .. view.Maps.Select(map => map.Values())];
        int[] kept = Array.FindAll(view.Voxels, place => Array.Exists(layers, layer => layer[place] != 0));
        float[] Pick(float[] values) => Array.ConvertAll(kept, place => values[place]);
        return kept.Length == 0 ? view : view with
        {
            Voxels = kept,
            Maps = Array.ConvertAll(view.Maps, map => map with { Values = () => Pick(map.Values()) }),
            Background = background with { Mean = Pick(background.Mean), Deviation = Pick(background.Deviation) },
        };
    }

    private static ChartPanel Stability(OutputTable table)
    {
        double[] counts = table.Values("k"), stability = table.Values("stability");
        double[] chosen = [.. table.Values("chosen").Zip(stability, (isChosen, value) => isChosen == 1 ? value : double.NaN)];
        Curve[] curves =
        [
            new("the runs", counts, stability),
            new("their surrogates", counts, table.Values("surrogate_stability"), CurveStyle.Reference),
            new("chosen", counts, chosen, CurveStyle.Points),
        ];
        return new ChartPanel("Stability under resampling", "Number of networks", "Stability (Jaccard)", curves)
        {
            CountsAlongX = true,
            Caption = "Networks that are no more stable than those of surrogates are no finding.",
        };
    }

    private static MatrixPanel Rates(OutputTable runs, string[] networks)
    {
        string[] names = [.. runs.Words("run").Zip(runs.Words("result"), (run, name) => $"{Path.GetFileName(name)} ({run})").Distinct()];
        return new MatrixPanel("How often each network occurs", "Moments a minute", names, networks, [.. runs.Values("rate").Chunk(networks.Length)])
        {
            ColumnTitle = "Network",
        };
    }

    private static MatrixPanel Transitions(OutputTable table, string[] networks)
    {
        ILookup<(string, string), double> counts = table.Words("from").Zip(table.Words("to"), table.Values("count"))
            .ToLookup(row => (row.First, row.Second), row => row.Third);
        double[] Shares(string from)
        {
            double[] sums = Array.ConvertAll(networks, to => counts[(from, to)].Sum());
            return Array.ConvertAll(sums, sum => sum / sums.Sum());
        }

        string[] rows = Array.ConvertAll(networks, number => $"From network {number}");
        return new MatrixPanel("Which network follows which", "Share of the row", rows, networks, Array.ConvertAll(networks, Shares))
        {
            ColumnTitle = "To network",
            Caption = table.Total > table.Rows.Length ? "Of the first runs only." : "Of all runs together.",
        };
    }
}
