using PfmSharp.Core.Responses;
using PfmSharp.Core.Statistics;

namespace PfmSharp.Benchmarks.Accuracy;

/// <summary>
/// Four networks of two blobs each in the localizer's head, with four brief events each and responses that peak at different times. The
/// noise is the localizer less all that repeats with its stimulus, with random phases that all voxels share: real spectra and
/// correlations, no events.
/// </summary>
internal sealed class NetworkRun
{
    public static readonly double[] Peaks = [3.5, 5, 6, 7];

    private const int EventsEach = 4, ScansPerCycle = 12;

    /// <summary>In voxels. The blobs lie 8 or more apart, so that some touch.</summary>
    private static readonly (int X, int Y, int Z)[] Centres =
        [(23, 8, 8), (32, 8, 8), (40, 17, 9), (11, 16, 3), (34, 17, 2), (20, 23, 8), (28, 18, 8), (4, 27, 5)];

    private readonly ScoredRun localizer = RealRuns.Localizer();
    private readonly double[][] weights, noise;

    public NetworkRun()
    {
        weights = Array.ConvertAll(localizer.Voxels, voxel =>
            Signal.Of(Peaks.Length, k => Math.Max(Blob(voxel, k), Blob(voxel, k + Peaks.Length))));
        Labels = Array.ConvertAll(weights, own => own.Count(weight => weight > 0) switch
        {
            0 => Outside,
            1 when own.Max() > 0.5 => Array.IndexOf(own, own.Max()) + 1,
            _ => 0,
        });
        var cycle =
            Enumerable.Range(0, ScansPerCycle).Select(phase => Signal.Of(localizer.Scans, t => t % ScansPerCycle == phase ? 1 : 0));
        var drifts = localizer.Drifts();
        var locked = Signal.Basis(cycle.Concat(Enumerable.Range(0, drifts.Count).Select(i => drifts[i])));
        noise = Array.ConvertAll(localizer.Series, series => Signal.Without(locked, series));
    }

    /// <summary>The label of voxels in no network.</summary>
    public static int Outside => Peaks.Length + 1;

    /// <summary>From 1 for each network's core, and 0 for rims and overlaps.</summary>
    public int[] Labels { get; }

    /// <summary>Each voxel's share in a network, which counts from 0.</summary>
    public double[] Map(int network) => Array.ConvertAll(weights, own => own[network]);

    public int[] Labelled(int label) => [.. Enumerable.Range(0, Labels.Length).Where(voxel => Labels[voxel] == label)];

    /// <param name="seed">Each is another person with the same networks.</param>
    /// <param name="snr">A response's height in a blob's centre, in noise s.d.</param>
    /// <param name="response">Its shape, from the seconds since the event and the time to peak.</param>
    /// <param name="counts">Each network's events, if not four.</param>
    public ScoredRun Make(int seed, double snr, Func<double, double, double> response, int[] counts = null)
    {
        var (random, scans, tr) = (new SeededRandom(seed), localizer.Scans, localizer.Tr);
        var (phases, harmonic) = (Signal.RandomPhases(random, scans), scans / ScansPerCycle);
        var slots = Signal.Of((int)(scans * tr / 12) - 3, slot => (12 * (slot + 1)) + random.NextDouble(0, 4));
        random.Shuffle<double>(slots);
        counts ??= Array.ConvertAll(Peaks, _ => EventsEach);
        Trial[][] stimuli = [.. counts.Select((count, k) => slots.Skip(counts[..k].Sum()).Take(count).Select(onset => new Trial(onset, 0)).ToArray())];
        double[][] courses =
            [.. stimuli.Zip(Peaks, (trials, peak) => Signal.Of(scans, t => trials.Sum(trial => response((t * tr) - trial.Onset, peak))))];
        double[][] series = [.. noise.Select((real, voxel) =>
        {
            // The stimulus's harmonics would be holes in the spectrum, so each takes its neighbour's value.
            var values =
                Signal.Respectrum(real, (spectrum, k) => phases[k] * spectrum[k > 0 && 2 * k < scans && k % harmonic == 0 ? k + 1 : k]);
            var (height, mean) = (snr * Signal.Deviation(values), localizer.Series[voxel].Average());
            foreach (var (weight, course) in weights[voxel].Zip(courses))
            {
                Core.Simd.Rows.Add(values, height * weight, course);
            }

            return Array.ConvertAll(values, value => mean + value);
        })];
        return localizer with { Series = series, Stimuli = stimuli };
    }

    private double Blob(int voxel, int blob)
    {
        var ((i, j, k), (x, y, z)) = (localizer.Space.Coordinates(voxel), Centres[blob]);
        return Math.Clamp(1.5 - ((((i - x) * (i - x)) + ((j - y) * (j - y)) + ((k - z) * (k - z))) / 16.0), 0, 1);
    }
}
