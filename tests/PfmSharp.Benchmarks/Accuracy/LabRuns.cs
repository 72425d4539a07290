using PfmSharp.Cli.Tests.Detect;
using PfmSharp.Core.Statistics;

namespace PfmSharp.Benchmarks.Accuracy;

/// <summary>The false-positive rate and F1 of <c>pfm detect</c> on runs as laboratories have them: filtered, moved, multiband.</summary>
internal static class LabRuns
{
    private const string Title = "Runs as laboratories have them";

    private const int Count = 1000, Active = 300, Side = 10;

    /// <summary>The height of a response, in noise s.d.</summary>
    private const double Snr = 4;

    private static readonly (string Name, Func<SeededRandom, Noise> Source, Treatment Treat)[] Cases =
    [
        ("raw", Quiet, null),
        ("dummy scans", Quiet, DummyScans),
        ("motion spikes", Quiet, MotionSpikes),
        ("zeroed scans", Quiet, ZeroedScans),
        ("0.01–0.1 Hz, projected", Quiet, (_, noise) => (series, _) => ProjectedBand(series, noise.Tr)),
        ("0.01–0.08 Hz, Butterworth", Quiet, (_, noise) => (series, _) => Butterworth(series, noise.Tr)),
        ("slice timing", Quiet, SliceTiming),
        ("slow noise", random => Slow(random, 2, 200), null),
        ("multiband", random => Slow(random, 0.8, 450), null),
        ("multiband, breathing", Breathing, null),
        ("resting spectra", Resting, null),
    ];

    /// <summary>Gives what is done to each series, which is told its noise s.d.</summary>
    private delegate Func<double[], double, double[]> Treatment(SeededRandom random, Noise noise);

    public static void Print(Bench bench)
    {
        if (!Table.HasRealRuns(Title))
        {
            return;
        }

        Table.Start(Title, """
            Of 1,000 series, 300 have an event of 4 noise s.d. in every 56 s, at any time between scans. Null is the share of the others
            with any event. F1 allows 2 s or one scan. The noise of the first seven is that of the localizer's quiet voxels.
            """, "run", "null", "F1");
        foreach (var (name, source, treatment) in Cases)
        {
            var random = new SeededRandom(1);
            var noise = source(random);
            var (series, truth, order) = Plant(random, noise);
            var treated = treatment is null ? series : [.. series.Zip(noise.Deviations, treatment(random, noise))];
            var found = ScoredRun.InSlices(treated, noise.Tr, Side).Analyse(bench, $"detect {bench.Options}")("activity");
            var score = EventScore.Of(truth, found, order[..Active], tolerance: Math.Max(1, (int)(2 / noise.Tr)));
            Table.Row(name, EventScore.Flagged(found, order[Active..]), score.F1);
        }
    }

    // The active series come first in the order.
    private static (double[][] Series, float[][] Truth, int[] Order) Plant(SeededRandom random, Noise noise)
    {
        int[] order = [.. Enumerable.Range(0, Count)];
        random.Shuffle<int>(order);
        double[][] series = [.. noise.Series];
        var truth = Array.ConvertAll(series[0], _ => new float[Count]);
        foreach (var voxel in order[..Active])
        {
            for (double slot = 16; slot < ((noise.Scans - 1) * noise.Tr) - 50; slot += 56)
            {
                var (onset, before) = (slot + random.NextDouble(0, 36), series[voxel]);
                series[voxel] =
                    Signal.Of(noise.Scans, t => before[t] + (Snr * noise.Deviations[voxel] * Signal.Response((t * noise.Tr) - onset)));
                truth[(int)Math.Round(onset / noise.Tr)][voxel] = 1;
            }
        }

        return (series, truth, order);
    }

    private static Noise Quiet(SeededRandom random)
    {
        var run = RealRuns.Localizer();
        var (quiet, detrended) = (new Paradigm(run).Answering(-1, 1)[0], run.Detrended());
        random.Shuffle<int>(quiet);
        return new Noise([.. quiet[..Count].Select(v => run.Series[v])], [.. quiet[..Count].Select(v => Signal.Deviation(detrended[v]))],
            run.Tr);
    }

    // White noise and a slow part, whose share and time constant differ by series.
    private static Noise Slow(SeededRandom random, double tr, int scans) => new([.. Enumerable.Range(0, Count).Select(_ =>
    {
        var (share, slow) = (random.NextDouble(0.1, 0.5), Signal.Noise(random, scans, Math.Exp(-tr / random.NextDouble(5, 15))));
        return Signal.Of(scans, t => 1000 + (5 * ((Math.Sqrt(share) * slow[t]) + (Math.Sqrt(1 - share) * random.NextNormal()))));
    })], Signal.Of(Count, _ => 5), tr);

    // Breathing and an aliased pulse, each wandering in phase.
    private static Noise Breathing(SeededRandom random)
    {
        var noise = Slow(random, 0.8, 450);
        foreach (var hertz in (double[])[0.28, 1.07])
        {
            var phase = 0.0;
            var phases = Signal.Of(noise.Scans, _ => phase += (2 * Math.PI * hertz * noise.Tr) + (0.15 * random.NextNormal()));
            foreach (var series in noise.Series)
            {
                var (cosine, sine) = (3.5 * random.NextNormal(), 3.5 * random.NextNormal());
                Core.Simd.Rows.Add(series, 1, Array.ConvertAll(phases, angle => (cosine * Math.Cos(angle)) + (sine * Math.Sin(angle))));
            }
        }

        return noise;
    }

    // Real resting parcels with random phases: their spectra, but no events.
    private static Noise Resting(SeededRandom random)
    {
        var rest = RealRuns.Rest();
        double[][] series = [.. Enumerable.Range(0, Count).Select(_ =>
        {
            var (real, phases) = (rest.Series[random.Next(rest.Series.Length)], Signal.RandomPhases(random, rest.Scans));
            var mean = real.Average();
            return Array.ConvertAll(Signal.Respectrum(Signal.WithoutLine(real), (spectrum, k) => spectrum[k] * phases[k]), value =>
                mean + value);
        })];
        return new Noise(series, Array.ConvertAll(series, Signal.Deviation), rest.Tr);
    }

    private static Func<double[], double, double[]> DummyScans(SeededRandom random, Noise noise) => (series, _) =>
    {
        var (size, excess) = (random.NextDouble(0.5, 1.5), new[] { 0.15, 0.05, 0.015 });
        return Signal.Of(noise.Scans, t => series[t] * (1 + (size * excess.ElementAtOrDefault(t))));
    };

    private static Func<double[], double, double[]> MotionSpikes(SeededRandom random, Noise noise)
    {
        var moved = Enumerable.Range(0, 4).Select(_ => random.Next(noise.Scans)).ToHashSet();
        return (series, deviation) =>
            Signal.Of(noise.Scans, t => series[t] + (moved.Contains(t) ? 6 * deviation * random.NextNormal() : 0));
    }

    private static Func<double[], double, double[]> ZeroedScans(SeededRandom random, Noise noise)
    {
        var zeroed = Enumerable.Range(0, 8).SelectMany(_ => Enumerable.Range(random.Next(noise.Scans - 3), 3)).ToHashSet();
        return (series, _) => [.. Signal.WithoutLine(Percent(series)).Select((value, t) => zeroed.Contains(t) ? 0 : value)];
    }

    // Linear interpolation, by a share of the TR that differs by series.
    private static Func<double[], double, double[]> SliceTiming(SeededRandom random, Noise noise) => (series, _) =>
    {
        var share = random.NextDouble(-0.5, 0.5);
        return Signal.Of(noise.Scans, t =>
            double.Lerp(series[t], series[Math.Clamp(t + Math.Sign(share), 0, noise.Scans - 1)], Math.Abs(share)));
    };

    private static double[] ProjectedBand(double[] series, double tr) =>
        Signal.Respectrum(Percent(series), (spectrum, k) => k / (tr * series.Length) is >= 0.01 and <= 0.1 ? spectrum[k] : 0);

    // Of order 2, run forward and backward: its gain is 1 / (1 + x⁴) at the warped frequency x. The end values are held beyond the ends.
    private static double[] Butterworth(double[] series, double tr)
    {
        var (values, scans) = (Signal.WithoutLine(Percent(series)), series.Length);
        var (low, high) = (Math.Tan(Math.PI * 0.01 * tr), Math.Tan(Math.PI * 0.08 * tr));
        double Gain(double warped) => 1 / (1 + Math.Pow((warped - (low * high / warped)) / (high - low), 4));
        var padded = Signal.Of(3 * scans, t => values[Math.Clamp(t - scans, 0, scans - 1)]);
        return Signal.Respectrum(padded, (spectrum, k) => spectrum[k] * Gain(Math.Tan(Math.PI * k / padded.Length)))[scans..^scans];
    }

    private static double[] Percent(double[] series)
    {
        var mean = series.Average();
        return Array.ConvertAll(series, value => 100 * ((value / mean) - 1));
    }

    private sealed record Noise(double[][] Series, double[] Deviations, double Tr)
    {
        public int Scans => Series[0].Length;
    }
}
