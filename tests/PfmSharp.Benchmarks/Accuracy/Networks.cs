using PfmSharp.Cli.Tests.Detect;

namespace PfmSharp.Benchmarks.Accuracy;

/// <summary>Whether <c>pfm detect</c> keeps networks apart.</summary>
internal static class Networks
{
    private const string Title = "Networks in real noise";

    private const int Seeds = 3;

    public static void Print(Bench bench)
    {
        if (!Table.HasRealRuns(Title))
        {
            return;
        }

        Table.Start(Title, """
            Four networks with four events each, at SNR 3, whose responses peak at 3.5, 5, 6 and 7 s. The figures are means over the
            networks of a core's median correlation with its own events, for P_neural and the smoothed ridge, and P_neural's largest with
            another network's. Null is the share of the voxels in no network that have events.
            """, "seed", "neural", "ridge", "other network", "null");
        var networks = new NetworkRun();
        int[][][] cores = [.. NetworkRun.Peaks.Select((_, k) => new[] { networks.Labelled(k + 1) })];
        for (var seed = 1; seed <= Seeds; seed++)
        {
            var run = networks.Make(seed, 3, Signal.Response);
            var found = run.Analyse(bench, $"detect {bench.Options}");
            var (paradigm, neural) = (new Paradigm(run), RealTasks.Neural(found));
            double Own(Func<int, double[]> estimate) =>
                cores.Zip(run.Stimuli, (core, trials) => paradigm.Agreement(estimate, core, [trials])).Average();
            var other =
                cores.Select((core, k) => run.Stimuli.Where((_, j) => j != k).Max(trials => paradigm.Agreement(neural, core, [trials])));
            Table.Row(
                seed, Own(neural), Own(new SmoothedRidge(run).Activity), other.Average(),
                EventScore.Flagged(found("activity"), networks.Labelled(NetworkRun.Outside)));
        }
    }
}
