using PfmSharp.Core.Responses;

namespace PfmSharp.Benchmarks.Accuracy;

/// <summary>The accuracy of <c>pfm response</c>: on known responses in real noise, and on the real runs.</summary>
internal static class ResponseTables
{
    private const string Title = "Responses";

    private const string Parcels = "-parcels ../parcels.nii", Events = "-events ../events.tsv";

    /// <summary>Neighbourhoods give hundreds of estimates a run, and take longer.</summary>
    private const int ParcelSeeds = 10, NeighbourhoodSeeds = 3;

    private static readonly (string Name, double Snr, Func<double, double, double> Response, string[] Regions)[] Scenes =
    [
        ("SNR 3", 3, Signal.Response, [Parcels, ""]),
        ("SNR 1.5", 1.5, Signal.Response, [Parcels]),
        ("SNR 3, one narrow gamma", 3, (seconds, peak) => Math.Pow(Math.Max(0, seconds / peak) * Math.Exp(1 - (seconds / peak)), 8.6), [Parcels]),
    ];

    public static void Print(Bench bench)
    {
        if (Table.HasRealRuns(Title))
        {
            PrintNetworks(bench);
            PrintReal(bench);
        }
    }

    private static void PrintNetworks(Bench bench)
    {
        Table.Start(Title, """
            Over the voxels of the networks' cores: the share with an estimate, its mean error of the peak in seconds, that of the canonical
            5 s in the same voxels, and how often the 95 % interval covers. Null is the share with an estimate of the voxels in no network.
            """, "run", "regions", "timing", "estimated", "error", "canonical", "covered", "null");
        var networks = new NetworkRun();
        int[] cores = [.. NetworkRun.Peaks.SelectMany((_, k) => networks.Labelled(k + 1))];
        foreach (var (name, snr, response, options) in Scenes)
        {
            var found = new List<(string Regions, string Timing, double Truth, double Peak, double Error)>();
            for (var seed = 1; seed <= ParcelSeeds; seed++)
            {
                var run = networks.Make(seed, snr, response);
                Prepare(bench, run, networks.Labels);
                foreach (var regions in options.Where(regions => regions == Parcels || seed <= NeighbourhoodSeeds))
                {
                    foreach (var timing in (string[])["", Events])
                    {
                        var outputs = run.Analyse(bench, $"response {regions} {timing}");
                        var (peaks, errors) = (outputs("peak")[0], outputs("peak_se")[0]);
                        found.AddRange(cores.Concat(networks.Labelled(NetworkRun.Outside)).Select(voxel => (
                            regions, timing, NetworkRun.Peaks.ElementAtOrDefault(networks.Labels[voxel] - 1), (double)peaks[voxel],
                            (double)errors[voxel])));
                    }
                }
            }

            foreach (var row in found.GroupBy(one => (one.Regions, one.Timing)))
            {
                var told = row.Where(one => one.Truth > 0 && one.Peak > 0).ToList();
                double Share(bool inCore) => row.Where(one => one.Truth > 0 == inCore).Average(one => one.Peak > 0 ? 1.0 : 0);
                Table.Row(
                    name, row.Key.Regions == Parcels ? "parcels" : "neighbourhoods", row.Key.Timing == Events ? "given" : "blind", Share(true),
                    told.Average(one => Math.Abs(one.Peak - one.Truth)), told.Average(one => Math.Abs(5 - one.Truth)),
                    told.Average(one => Math.Abs(one.Peak - one.Truth) < 1.96 * one.Error ? 1.0 : 0), Share(false));
            }
        }
    }

    private static void PrintReal(Bench bench)
    {
        Table.Start("Responses in real task runs", """
            The task voxels (t > 5) of each stimulus as one parcel, with the timing given: the peak and width in seconds, their standard errors,
            and the peak from each half of the run. Blind is the peak without the timing. An empty cell is n/a.
            """, "run", "stimulus", "peak", "s.e.", "width", "s.e.", "first half", "second half", "blind");
        foreach (var (name, load) in RealRuns.Tasks)
        {
            var run = load();
            var task = new Paradigm(run).Answering(5);
            Prepare(bench, run, [.. run.Voxels.Select((_, voxel) => 1 + Array.FindIndex(task, group => group.Contains(voxel)))]);
            double[][] Figures(string options, params string[] maps)
            {
                var outputs = run.Analyse(bench, $"response {Parcels} {options}");
                return Array.ConvertAll(task, group => Array.ConvertAll(maps, map => outputs(map)[0][group[0]] is > 0 and var s ? s : double.NaN));
            }

            double[][] Half(int half)
            {
                File.WriteAllLines(Path.Combine(bench.Folder, "keep.1D"), Signal.Of(run.Scans, t => 2 * t / run.Scans == half ? 1 : 0).Select(k => $"{k}"));
                return Figures($"{Events} -censor ../keep.1D", "peak");
            }

            double[][][] columns = [Figures(Events, "peak", "peak_se", "fwhm", "fwhm_se"), Half(0), Half(1), Figures("", "peak")];
            for (var k = 0; k < task.Length; k++)
            {
                Table.Row([name, k + 1, .. columns.SelectMany(figures => figures[k]).Cast<object>()]);
            }
        }
    }

    private static void Prepare(Bench bench, ScoredRun run, int[] labels)
    {
        run.Write(Path.Combine(bench.Folder, "parcels.nii"), Array.ConvertAll(labels, label => new double[] { label }));
        string Row(Trial trial, int stimulus) => $"{trial.Onset}\t{trial.Duration}\tstimulus{stimulus}";
        var rows = run.Stimuli.SelectMany((trials, stimulus) => trials.Select(trial => Row(trial, stimulus)));
        File.WriteAllLines(Path.Combine(bench.Folder, "events.tsv"), rows.Prepend("onset\tduration\ttrial_type"));
    }
}
