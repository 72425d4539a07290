using PfmSharp.Core.Lag;
using PfmSharp.Core.Lag.Inputs;
using PfmSharp.Core.Lag.Similarity;
using PfmSharp.Core.Space;
using PfmSharp.Core.Statistics;

namespace PfmSharp.Core.Tests.Lag;

/// <summary>p values, standard errors and warnings, on runs whose truth is known. The figures that they print are those of docs/lag.md.</summary>
public sealed class UncertaintyTests(ITestOutputHelper output)
{
    private static readonly VoxelGrid Box = new(16, 16, 12, 3, 3, 3);
    private static readonly LagSettings Tested = new() { NullDraws = 3000, KeepEveryVoxel = true };
    private static readonly LagSettings Sharp = PhantomFit.Plain with { DelayRefinement = DelayRefinement.Sharp, KeepEveryVoxel = true };

    [Theory]
    [InlineData(0, 0)]
    [InlineData(0.85, 0.85)]
    [InlineData(0, 0.85)]
    public void Noise_of_any_colour_is_significant_as_often_as_stated(double firstHalf, double secondHalf)
    {
        float[][] frames = Noise(Box.Count, seed: 1, voxel => voxel < Box.Count / 2 ? firstHalf : secondHalf);
        Significance found = Analyse(frames, Box, Tested with { SmoothingMm = 0 }).Search.Significance;
        double[] shares = [.. found.NegLog10P.Chunk(Box.Count / 2).Select(half => new Significance(half).Share)];
        output.WriteLine($"p < 0.05 in {shares[0]:P1} and {shares[1]:P1}");

        Assert.All(shares, share => Assert.InRange(share, 0.03, 0.07));
        Assert.True(found.IsNearChance);
    }

    [Fact]
    public void Shuffling_the_probe_is_too_lenient_on_red_noise_and_changes_no_delay()
    {
        float[][] frames = Noise(Box.Count, seed: 2, _ => 0.85);
        LagResult usual = Analyse(frames, Box, Tested), shuffled = Analyse(frames, Box, Tested with { Permutation = PermutationMethod.Shuffle });
        output.WriteLine($"p < 0.05 in {usual.Search.Significance.Share:P1}; by shuffling {shuffled.Search.Significance.Share:P1}");

        Assert.InRange(usual.Search.Significance.Share, 0.03, 0.07);
        Assert.InRange(shuffled.Search.Significance.Share, 0.15, 1);
        Assert.Equal(usual.Delays, shuffled.Delays);
    }

    /// <summary>Each of 20 series is a large part of the probe.</summary>
    [Fact]
    public void A_few_series_are_not_significant_for_having_made_the_probe()
    {
        double share = Enumerable.Range(0, 40).Average(seed =>
            Analyse(Noise(20, seed, _ => 0.5), null, Tested with { NullDraws = 200 }).Search.Significance.Share);
        output.WriteLine($"p < 0.05 in {share:P1}");
        Assert.InRange(share, 0.025, 0.075);
    }

    [Fact]
    public void A_moving_signal_is_significant_and_has_no_rival_peaks()
    {
        var phantom = new LagPhantom(new PhantomPlan(3, 2, 200) { Grid = new(10, 10, 6, 3, 3, 3), HasAir = false });
        DelaySearch search = new PhantomFit(phantom, Tested).Result.Search;
        Assert.InRange(search.Significance.Share, 0.99, 1);
        Assert.Null(RivalPeaks.Of(search, Tested));
    }

    [Fact]
    public void Rival_peaks_are_found_with_a_periodic_probe_and_not_in_noise()
    {
        var phantom = new LagPhantom(new PhantomPlan(4, 2, 200) { Grid = new(10, 10, 6, 3, 3, 3), HasAir = false, Band = (0.076, 0.084), Noise = 3 });
        LagSettings settings = Tested with { NullDraws = 0 };
        RivalPeaks rivals = RivalPeaks.Of(new PhantomFit(phantom, settings).Result.Search, settings);
        Assert.Equal(0, Math.IEEERemainder(rivals.Sidelobe.Delay, 12.5), 1.0);
        Assert.All([1, 2, 3, 4], seed => Assert.Null(RivalPeaks.Of(Analyse(Noise(300, seed, _ => 0), null, settings).Search, settings)));
    }

    [Fact]
    public void On_noise_a_sharp_error_is_as_large_as_the_scatter_of_the_map()
    {
        LagResult result = Analyse(Noise(Box.Count, seed: 5, _ => 0.3), Box, Sharp);
        double mean = result.Delays.Average(), scatter = Math.Sqrt(result.Delays.Average(delay => (delay - mean) * (delay - mean)));
        double error = Ranks.Median(result.StandardErrors);
        output.WriteLine($"median error {error:0.0} s, scatter {scatter:0.0} s");
        Assert.InRange(error / scatter, 0.9, 1.5);
    }

    /// <summary>Noise that a whole slice shares, or delays that differ from voxel to voxel, which the fit's own formula knows nothing of.</summary>
    [Theory]
    [InlineData(8, 0)]
    [InlineData(0, 0.5)]
    public void Sharp_errors_cover_shared_noise_and_a_rough_map(double sharedNoise, double roughness)
    {
        var random = new SeededRandom(6);
        var phantom = new LagPhantom(new PhantomPlan(6, 2, 200) { Grid = Box, HasAir = false, ExtraDelay = (_, _, _) => roughness * random.NextNormal() });
        float[][] frames = phantom.Frames();
        foreach (float[] frame in frames)
        {
            for (int slab = 0; slab < frame.Length; slab += 4 * Box.Nx)
            {
                float shared = (float)(sharedNoise * random.NextNormal());
                foreach (ref float value in frame.AsSpan(slab, 4 * Box.Nx))
                {
                    value += shared;
                }
            }
        }

        LagResult result = Analyse(frames, Box, Sharp);
        double[] errors = [.. result.Delays.Zip(phantom.Delays, (found, truth) => found - truth)];
        double shift = Ranks.Median([.. errors]);
        double missed = errors.Zip(result.StandardErrors, (error, stated) => Math.Abs(error - shift) > 1.96 * stated ? 1.0 : 0).Average();
        output.WriteLine($"beyond 1.96 errors: {missed:P1}; median error {Ranks.Median(result.StandardErrors):0.00} s");
        Assert.InRange(missed, 0, 0.1);
        Assert.InRange(Ranks.Median(result.StandardErrors), 0, 0.6);
    }

    /// <summary>Guesses land on flanks, in valleys and at zero crossings, where no Gaussian fits best.</summary>
    [Fact]
    public void The_last_bit_of_a_curve_moves_no_guided_fit()
    {
        var settings = new LagSettings();
        var grid = new FineGrid(200, 2, settings);
        var fitter = new PeakFitter(grid.Lags, settings, 7.3);
        var random = new SeededRandom(7);
        int held = 0;
        for (int trial = 0; trial < 100; trial++)
        {
            double[] curve = [.. grid.Filter.Filtered(Textbook.Noise(grid.Count, trial)).Take(grid.Lags.Count).Select(value => value / 3)];
            double[] nudged = Array.ConvertAll(curve, value => random.Next(2) == 0 ? Math.BitIncrement(value) : Math.BitDecrement(value));
            for (double guess = -29.9; guess < 30; guess += 0.37)
            {
                (Peak? one, Peak? other) = (fitter.Refit(curve, guess), fitter.Refit(nudged, Math.BitIncrement(guess)));
                Assert.Equal(one is null, other is null);
                Assert.Equal(one?.Delay ?? 0, other?.Delay ?? 0, 1e-6);
                held += one is { } peak && Math.Abs(Math.Abs(peak.Delay - guess) - 3.65) < 1e-6 ? 1 : 0;
            }
        }

        Assert.InRange(held, 100, 2000);
    }

    private static LagResult Analyse(float[][] frames, VoxelGrid grid, LagSettings settings) =>
        new LagAnalysis(new LagInput(frames, 2, grid), settings, new(1), _ => { }).Run(new(1));

    /// <summary>200 frames of autoregressive noise about a baseline.</summary>
    private static float[][] Noise(int voxels, int seed, Func<int, double> memory)
    {
        var random = new SeededRandom(seed);
        var state = new double[voxels];
        float[] Frame() => [.. Enumerable.Range(0, voxels).Select(voxel =>
            (float)(1000 + (state[voxel] = (memory(voxel) * state[voxel]) + (Math.Sqrt(1 - Math.Pow(memory(voxel), 2)) * random.NextNormal()))))];
        return [.. Enumerable.Range(0, 220).Select(_ => Frame()).ToList().Skip(20)];
    }
}
