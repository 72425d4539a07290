using PfmSharp.Core.Detection.Model;
using PfmSharp.Core.Detection.Noise;
using PfmSharp.Core.Signals;
using PfmSharp.Core.Simd;
using PfmSharp.Core.Statistics;

namespace PfmSharp.Core.Detection.Search;

/// <summary>One voxel's noise.</summary>
/// <param name="Level">That of the bank which suits its bare series.</param>
/// <param name="Innovations">Its whitened residual, with a mean square of 1; null for Gaussian values in its place.</param>
/// <param name="IsQuiet">Whether it has no clear events.</param>
internal sealed record NoisePattern(int Level, double[]? Innovations, bool IsQuiet);

/// <summary>
/// Simulated voxels without events, by a wild bootstrap: a real voxel's noise model, driven by its residual with random signs. That keeps what
/// Gaussian noise lacks and a search mistakes for events: heavy tails, and scans that motion has spoilt. Threads share it.
/// </summary>
internal sealed class NullSeries
{
    /// <summary>A prime above the number of patterns, so that even the first few series come from all over the run.</summary>
    private const long Stride = 7919;

    /// <summary>
    /// Where quiet voxels share a signal, as in real runs, its slow waves lift their noise towards events. No resampling of one voxel has that,
    /// and in such runs quiet voxels passed this many times as often as simulated ones.
    /// </summary>
    private const double SharedNoiseExcess = 1.6;

    /// <summary>The variance of the quiet voxels' mean, over that of unrelated series', at which the excess starts to count and counts in full.</summary>
    private const double LeastSharing = 1.5, FullSharing = 3;

    private readonly Design design;
    private readonly NoisePattern[] patterns;
    private readonly bool tellsLevels;
    private readonly long seed;
    private readonly ScanLayout unbroken;
    private readonly int[] kept;
    private readonly Whitener?[] whiteners;
    private readonly double[]? lowPass, deviations;

    /// <param name="design">The scans, the noise models and the filter.</param>
    /// <param name="patterns">Those that the series take in turn.</param>
    /// <param name="tellsLevels">Whether a search is told each series' level, as where the user gives them.</param>
    /// <param name="seed">With a series' number, fixes its values.</param>
    public NullSeries(Design design, NoisePattern[] patterns, bool tellsLevels, long seed)
    {
        (this.design, this.patterns, this.tellsLevels, this.seed) = (design, patterns, tellsLevels, seed);
        unbroken = new ScanLayout(design.Scans, Array.ConvertAll(design.Layout.Runs, run => run.Start));
        kept = [.. Enumerable.Range(0, design.Scans).Where(t => design.Layout.Kept[t])];
        whiteners = new Whitener?[design.Noise.Count];
        Optimism = OptimismOf([.. patterns.Where(pattern => pattern.IsQuiet).Select(pattern => pattern.Innovations).OfType<double[]>()]);
        if (design.Filter.IsLowPass)
        {
            (lowPass, deviations) = (design.Filter.NoiseTaps(), Deviations([.. patterns.Select(pattern => pattern.Innovations).OfType<double[]>()]));
        }
    }

    /// <summary>How many times as often as these series the run's empty voxels are expected to pass a threshold.</summary>
    public double Optimism { get; }

    /// <summary>Fills the series of a given number. Gives its level if the search is to be told.</summary>
    public int? Fill(int number, VoxelSeries series, Span<double> scratch)
    {
        (int level, double[]? innovations, _) = patterns[number * Stride % patterns.Length];
        var random = new SeededRandom(seed, number);
        for (int t = 0; t < scratch.Length; t++)
        {
            // Noise goes on through censored scans, where it borrows from kept ones.
            int source = design.Layout.Kept[t] ? t : kept[random.Next(kept.Length)];
            scratch[t] = innovations is null ? random.NextNormal()
                : deviations is null ? innovations[source] * (((long)random.NextBits() >> 63) | 1)
                : deviations[source] * random.NextNormal();
        }

        (whiteners[level] ??= new Whitener(unbroken, design.Noise[level])).Undo(scratch);
        foreach ((int start, int end) in lowPass is null ? [] : unbroken.Runs)
        {
            Fir.Smooth(lowPass, scratch[start..end]);
        }

        series.Set(scratch);
        return tellsLevels ? level : null;
    }

    private double OptimismOf(double[][] quiet)
    {
        var sum = new double[design.Scans];
        Array.ForEach(quiet, innovations => Rows.Add(sum, 1, innovations));
        double sharing = Rows.Dot(sum, sum) / kept.Length / Math.Max(1, quiet.Length);
        return double.Lerp(1, SharedNoiseExcess, Math.Clamp((sharing - LeastSharing) / (FullSharing - LeastSharing), 0, 1));
    }

    // Neighbouring residuals of filtered noise are alike in size, and with random signs would make bursts. So that noise is Gaussian, and
    // keeps only each scan's s.d. over the voxels.
    private double[] Deviations(double[][] all) =>
        [.. Enumerable.Range(0, design.Scans).Select(t => Math.Sqrt(all.Sum(innovations => innovations[t] * innovations[t])))];
}
