using PfmSharp.Cli.Tests.Detect;
using PfmSharp.Core.Statistics;

namespace PfmSharp.Benchmarks.Accuracy;

/// <summary>F1 and false-positive rates of <c>pfm detect</c> on series that follow its model.</summary>
internal static class SimulatedEvents
{
    /// <summary>Each condition fills one slice of this many voxels a side.</summary>
    private const int Side = 20, PerCondition = Side * Side;

    /// <summary>The noise s.d. at the mean echo time, in percent.</summary>
    private const double Sigma = 0.25;

    /// <summary>In ms. Later echoes are weaker, and so noisier in percent.</summary>
    private const double EchoStep = 15, T2Star = 40;

    private static readonly (double Snr, double Phi)[] Conditions =
        [(8, 0), (4, 0), (2, 0), (8, 0.3), (4, 0.3), (2, 0.3), (0, 0), (0, 0.3)];

    private static readonly (Scene Scene, string[] Options)[] Cases =
    [
        (new("spikes"), ["", "-criteria ebic", "-criteria bic", "-criteria stability"]),
        (new("blocks") { Blocks = true }, ["", "-model block"]),
        (new("three echoes") { Echoes = 3 }, ["", "-S0 free"]),
        (new("spikes that a slice shares") { Shared = true }, ["", "-pool"]),
        (new("spikes, response 1 s late") { Delay = 1 }, ["", "-hrf SPMG2"]),
        (new("spikes, 100 scans") { Scans = 100 }, [""]),
        (new("spikes, 150 scans at TR 3 s") { Scans = 150, Tr = 3 }, [""]),
        (new("spikes, 400 scans at TR 1 s") { Scans = 400, Tr = 1 }, [""]),
        (new("blocks, 400 scans at TR 1 s") { Scans = 400, Tr = 1, Blocks = true }, ["-model block"]),
    ];

    public static void Print(Bench bench)
    {
        Table.Start("Simulated events", """
            F1 for each noise and SNR, and the share of empty voxels with any event (null), with 400 voxels in each condition. A run has
            200 scans at TR 2 s unless it says otherwise, with six spikes or three blocks in every 200. AR is AR(1) noise of 0.3 with a
            drift of the same size.
            """, "run", "options", "white 8", "white 4", "white 2", "AR 8", "AR 4", "AR 2", "null, white", "null, AR");
        foreach (var (scene, options) in Cases.SelectMany(one => one.Options.Select(options => (one.Scene, options))))
        {
            var (truth, found) = Detect(bench, scene, Conditions, options);
            Table.Row([scene.Name, Table.Options(options), .. Conditions.Select((condition, slice) => condition.Snr == 0
                ? EventScore.Flagged(found, Slices(slice, 1))
                : EventScore.Of(truth, found, Slices(slice, 1), scene.Blocks).F1)]);
        }

        PrintNulls(bench);
    }

    private static void PrintNulls(Bench bench)
    {
        const int slices = 5;
        double[] phis = [0, 0.3, 0.6];
        Table.Start(
            "Empty runs", "The share flagged, of 2,000 voxels of each kind.", "run", "options", "white", "AR 0.3 and drift",
                "AR 0.6 and drift");
        (int Scans, double Tr, string Options)[] cases =
            [(100, 3, ""), (200, 2, ""), (400, 1, ""), (200, 2, "-model block"), (200, 2, "-alpha 0.01")];
        foreach (var (scans, tr, options) in cases)
        {
            var scene = new Scene($"{scans} scans at TR {tr} s") { Scans = scans, Tr = tr };
            var found = Detect(bench, scene, [.. phis.SelectMany(phi => Enumerable.Repeat((0.0, phi), slices))], options).Found;
            Table.Row([scene.Name, Table.Options(options),
                .. phis.Select((_, i) => $"{EventScore.Flagged(found, Slices(i * slices, slices)):0.000}")]);
        }
    }

    private static IEnumerable<int> Slices(int first, int count) => Enumerable.Range(first * PerCondition, count * PerCondition);

    private static (float[][] Truth, float[][] Found) Detect(Bench bench, Scene scene, (double Snr, double Phi)[] conditions,
        string options)
    {
        var (random, kernel) = (new SeededRandom(1), Signal.Kernel(scene.Tr, scene.Delay));
        var truth = new List<double[]>();
        foreach (var (snr, _) in conditions)
        {
            var shared = Activity(scene, random, snr * Sigma, kernel);
            truth.AddRange(Slices(0, 1).Select(_ => scene.Shared ? shared : Activity(scene, random, snr * Sigma, kernel)));
        }

        double Phi(int voxel) => conditions[voxel / PerCondition].Phi;
        double[][] drifts = [.. truth.Select((_, voxel) => Signal.Scaled(Drift(random, scene.Scans), Phi(voxel) > 0 ? Sigma : 0))];
        var times = Signal.Of(scene.Echoes, echo => EchoStep * (echo + 1));
        var echoes = Array.ConvertAll(times, time => ScoredRun.InSlices([.. truth.Select((activity, voxel) =>
        {
            var (bold, noise) = (Signal.Convolved(activity, kernel), Signal.Noise(random, scene.Scans, Phi(voxel)));
            var (gain, decay) = (time / times.Average(), Math.Exp((times.Average() - time) / T2Star));
            return Signal.Of(scene.Scans, t => 10 * decay * (100 + (gain * bold[t]) + drifts[voxel][t] + (Sigma / decay * noise[t])));
        })], scene.Tr, Side));

        var input = "-input ../in.nii";
        for (var echo = 1; echo < echoes.Length; echo++)
        {
            echoes[echo].Write(Path.Combine(bench.Folder, $"echo{echo}.nii"), echoes[echo].Series);
            input += $" ../echo{echo}.nii{(echo == echoes.Length - 1 ? $" -TE {string.Join(' ', times)}" : "")}";
        }

        // Activation lowers R2*.
        var sign = echoes.Length > 1 ? -1 : 1;
        float[][] frames =
            [.. Enumerable.Range(0, scene.Scans).Select(t => truth.Select(activity => (float)(sign * activity[t])).ToArray())];
        return (frames, echoes[0].Analyse(bench, $"detect {options} {bench.Options}", input)("activity"));
    }

    // Events that are apart and clear of the run's ends, whose responses reach 0.8 to 1.2 of a height.
    private static double[] Activity(Scene scene, SeededRandom random, double height, double[] kernel)
    {
        const int head = 5, tail = 10;
        var (count, gap, gain) = scene.Blocks ? (3, 10, kernel.Sum()) : (6, 4, 1);
        int[] lengths =
            [.. Enumerable.Range(0, (int)Math.Round(count * scene.Scans / 200.0)).Select(_ => scene.Blocks ? 5 + random.Next(11) : 1)];
        var slack = scene.Scans - head - tail - lengths.Sum() - (gap * (lengths.Length - 1));
        var activity = new double[scene.Scans];
        foreach (var (i, pause) in lengths.Select(_ => random.Next(slack + 1)).Order().Index())
        {
            activity.AsSpan(head + pause + lengths[..i].Sum() + (gap * i), lengths[i]).Fill(height * random.NextDouble(0.8, 1.2) / gain);
        }

        return activity;
    }

    // A line and up to one cycle of a cosine, with an s.d. of 1.
    private static double[] Drift(SeededRandom random, int scans)
    {
        var (slope, cycles, phase) = (2 * random.NextNormal(), random.NextDouble(0.5, 1), random.NextDouble());
        var drift = Signal.Of(scans, t => (slope * t / scans) + Math.Cos(2 * Math.PI * ((cycles * t / scans) + phase)));
        return Signal.Scaled(Signal.Unit(drift), Math.Sqrt(scans));
    }

    private sealed record Scene(
        string Name, int Scans = 200, double Tr = 2, double Delay = 0, int Echoes = 1, bool Blocks = false, bool Shared = false);
}
