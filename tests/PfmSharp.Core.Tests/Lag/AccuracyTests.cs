using PfmSharp.Core.Lag;
using PfmSharp.Core.Lag.Inputs;
using PfmSharp.Core.Simd;
using PfmSharp.Core.Space;

namespace PfmSharp.Core.Tests.Lag;

/// <summary>Whole analyses of phantoms. The figures that they print are those of docs/lag.md.</summary>
public sealed class AccuracyTests(ITestOutputHelper output)
{
    private static readonly LagSettings Sharp = PhantomFit.Plain with { DelayRefinement = DelayRefinement.Sharp };
    private static readonly VoxelGrid Small = new(16, 16, 10, 3, 3, 3);

    [Theory]
    [InlineData(1, 1, 300)]
    [InlineData(2, 2, 240)]
    [InlineData(3, 0.72, 420)]
    [InlineData(4, 3, 140)]
    public void Sharp_halves_the_error_and_knows_its_size(int seed, double tr, int frames)
    {
        var phantom = new LagPhantom(new PhantomPlan(seed, tr, frames));
        PhantomFit plain = new(phantom, PhantomFit.Plain), sharp = new(phantom, Sharp);
        double standardised =
            Math.Sqrt(sharp.Errors.Average(voxel => Math.Pow(voxel.Value / sharp.Result.StandardErrors[sharp.Result.Voxels.Member(voxel.Key)], 2)));
        output.WriteLine($"RMS error {plain.RmsError():0.000} s, sharp {sharp.RmsError():0.000} s, which is {standardised:0.00} standard errors");

        Assert.Equal(plain.Result.Voxels.Count, plain.Errors.Count);
        Assert.Equal(plain.Errors.Count, sharp.Errors.Count);
        Assert.InRange(plain.RmsError(), 0, 0.3);
        Assert.InRange(sharp.RmsError(), 0, plain.RmsError() / 2);
        Assert.InRange(standardised, 0.7, 1.4);
    }

    [Theory]
    [InlineData(5, 1, 300, 1, 0, 0)]
    [InlineData(6, 2, 240, 1, 1, 0)]
    [InlineData(7, 1, 300, 1, 0.6, -0.4)]
    public void Sharp_keeps_a_step_of_four_seconds(int seed, double tr, int frames, double a, double b, double c)
    {
        bool Late(double x, double y, double z) => (a * x) + (b * y) + (c * z) > 0.25;
        var phantom = new LagPhantom(new PhantomPlan(seed, tr, frames) { ExtraDelay = (x, y, z) => Late(x, y, z) ? 4 : 0 });
        bool Beside(int voxel)
        {
            var faces = new int[6];
            return faces.Take(phantom.Plan.Grid.Faces(voxel, faces)).Any(other => Math.Abs(phantom.Delays[other] - phantom.Delays[voxel]) > 2);
        }

        PhantomFit plain = new(phantom, PhantomFit.Plain), sharp = new(phantom, Sharp);
        output.WriteLine($"RMS error {plain.RmsError():0.000} s, sharp {sharp.RmsError():0.000} s; beside the step {plain.RmsError(Beside):0.000} s, "
            + $"sharp {sharp.RmsError(Beside):0.000} s");

        Assert.InRange(sharp.RmsError(), 0, plain.RmsError() / 2);
        Assert.InRange(sharp.RmsError(Beside), 0, 0.2);
    }

    [Fact]
    public void Sharp_keeps_a_vessel_one_voxel_wide()
    {
        var phantom = new LagPhantom(
            new PhantomPlan(8) { Grid = Small, Delays = (-1, 1), Strength = (1, 1.5), ExtraDelay = (_, y, z) => (y, z) == (0.5, 0.5) ? 2.5 : 0 });
        Assert.InRange(new PhantomFit(phantom, Sharp).RmsError(voxel => Small.Position(voxel) is (_, 8, 5)), 0, 0.3);
    }

    /// <summary>
    /// With a broad band, signal and copy give two peaks, and the default's later passes mend its probe. With a slow signal they merge into
    /// one, halfway between the groups, so that no voxel lies within 3 s of it and the default's last probe is as bad as its first.
    /// </summary>
    [Theory]
    [InlineData(11, 1, 300, 5, 0.13, false)]
    [InlineData(12, 2, 200, 7, 0.13, false)]
    [InlineData(13, 1, 300, 9, 0.045, true)]
    [InlineData(14, 2, 200, 9, 0.045, true)]
    public void Cancelling_the_echo_halves_the_error_of_the_probe(int seed, double tr, int frames, double late, double fastest, bool defaultFails)
    {
        var phantom = new LagPhantom(new PhantomPlan(seed, tr, frames)
        {
            Grid = Small,
            Band = (0.015, fastest),
            Delays = (-0.2, 0.2),
            Strength = (1, 1.1),
            Noise = 0.5,
            ExtraDelay = (x, _, _) => x > 0 ? late : 0,
        });
        PhantomFit plain = new(phantom, PhantomFit.Plain),
            cancelled = new(phantom, PhantomFit.Plain with { EchoCancel = true, Refine = RefineSettings.AtAnyDelay(30) });
        output.WriteLine($"first probe {plain.ProbeError(0):0.000}, cancelled {cancelled.ProbeError(0):0.000}; last {plain.ProbeError(^1):0.000}, "
            + $"cancelled {cancelled.ProbeError(^1):0.000}; "
            + $"delays {plain.RmsError():0.00} s, cancelled {cancelled.RmsError():0.00} s; {cancelled.Result.Search.Echo}");

        Assert.InRange(cancelled.ProbeError(0), 0, plain.ProbeError(0) / 2);
        Assert.InRange(cancelled.ProbeError(^1), 0, plain.ProbeError(defaultFails ? ^1 : 0) / 2);
        Assert.Equal(late, cancelled.Result.Search.Echo.Delay, 0.3);
        Assert.Equal(1, cancelled.Result.Search.Echo.Size, 0.15);
    }

    [Fact]
    public void Delays_in_one_group_show_no_echo()
    {
        var fit = new PhantomFit(new LagPhantom(new PhantomPlan(15) { Grid = Small, Delays = (-1, 1) }), PhantomFit.Plain with { EchoCancel = true });
        Assert.Null(fit.Result.Search.Echo);
        Assert.InRange(fit.RmsError(), 0, 0.2);
    }

    [Theory]
    [InlineData(21, 1, 300, 10)]
    [InlineData(22, 2, 200, 12.5)]
    public void Choosing_among_rival_peaks_halves_the_share_that_is_a_period_off(int seed, double tr, int frames, double period)
    {
        var phantom = new LagPhantom(new PhantomPlan(seed, tr, frames) { Band = (0.95 / period, 1.05 / period), Noise = 2 });
        double Share(LagSettings settings) => new PhantomFit(phantom, settings).Errors.Values.Average(error => Math.Abs(error) > period / 2 ? 1.0 : 0);
        double plain = Share(PhantomFit.Plain), chosen = Share(PhantomFit.Plain with { Periodic = true });
        output.WriteLine($"a period off: {plain:P1}, periodic {chosen:P1}");

        Assert.InRange(plain, 0.02, 1);
        Assert.InRange(chosen, 0, plain / 2);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void Threads_and_vector_width_change_no_bit(bool everyExtra)
    {
        var phantom = new LagPhantom(new PhantomPlan(31, 2, 100) { Grid = new(13, 11, 7, 3, 3, 4), HasAir = false, Band = (0.07, 0.1) });
        var settings = new LagSettings { NullDraws = 300, KeepEveryVoxel = true };
        settings = everyExtra
            ? settings with { DelayRefinement = DelayRefinement.Sharp, EchoCancel = true, Periodic = true, Metric = SimilarityMetric.Hybrid }
            : settings;
        double[] Numbers(VectorWidth width, int jobs) => new PhantomFit(phantom, settings with { Width = width }, jobs).Result is var result
            ? [.. result.Delays, .. result.Removal.R2, .. result.Search.Probe.Values, .. result.Search.Passes[^1].Null.Heights, .. result.StandardErrors ?? [],
                .. result.Search.Significance.NegLog10P]
            : [];

        Assert.Equal(Numbers(VectorWidth.Bits128, 1), Numbers(VectorWidths.Widest, 3));
    }
}
