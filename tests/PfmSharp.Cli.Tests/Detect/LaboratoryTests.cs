using System.Numerics;
using System.Text.Json;
using MathNet.Numerics.IntegralTransforms;
using PfmSharp.Core.Hrf;
using PfmSharp.Core.Statistics;

namespace PfmSharp.Cli.Tests.Detect;

/// <summary>Runs as laboratories have them: spoilt, filtered, fast. A quarter of the series have events of 4 noise s.d., each its own.</summary>
public sealed class LaboratoryTests : DetectRun
{
    private const int Scans = 180, Voxels = 600, Active = 150, Few = 60;

    private readonly SeededRandom random = new(1);
    private float[][] truth;
    private double tr = 2;

    [Fact]
    public void An_unsteady_start_spikes_and_zeroed_scans_are_left_out_and_named()
    {
        double Spoil(double value, int t) => t switch
        {
            0 => 1.15 * value,
            1 => 1.05 * value,
            50 or 120 => value + (30 * random.NextNormal()),
            90 or 91 => 0,
            _ => value,
        };
        WriteRun(series => series.Select(Spoil));

        string log = AssertRateHolds();
        Assert.Equal(["0 1", "50 120", "90 91"], ((string[])["unsteady", "spike", "blank"]).Select(kind => List(Record.GetProperty("spoilt").GetProperty(kind))));
        Assert.Contains("2 before the signal was steady (0-1)", log);
        Assert.Contains("6 censored scans", Record.GetProperty("methods").ToString());

        Detect("-input @run.nii -CENSORTR 7").Succeeds();
        Assert.Equal("0 1 7 50 90 91 120", List(Record.GetProperty("censored")));
        Assert.Contains("spoilt but fitted", Detect("-input @run.nii -nocensor").Succeeds().Error);
        Assert.Equal("", List(Record.GetProperty("censored")));
    }

    [Fact]
    public void A_brief_response_that_fills_the_mask_is_no_spike()
    {
        double[] kernel = Kernel();
        WriteRun(series => series.Select((value, t) => value + (40 * kernel.ElementAtOrDefault(t - 170))));

        Assert.InRange(Activity("-input @run.nii")[170].Count(value => value > 0), 0.9 * Voxels, Voxels);
        Assert.Equal("", List(Record.GetProperty("censored")));
    }

    [Theory]
    [InlineData(100, "")]
    [InlineData(4, "")]
    [InlineData(100, "-band 0.01 0.1")]
    public void A_band_pass_is_recognised_or_stated(int order, string options)
    {
        WriteRun(series => BandPassed(series, order));
        Assert.Contains("the response is filtered alike", AssertRateHolds(options));
        Assert.InRange(Record.GetProperty("filter").GetProperty("low_pass").GetDouble(), 0.08, 0.12);
    }

    [Fact]
    public void Spikes_that_went_through_the_filter_are_found()
    {
        WriteRun(series => BandPassed(series.Select((value, t) => t % 35 == 20 ? value + (20 * random.NextNormal()) : value), order: 100));
        AssertRateHolds();
        Assert.Equal("20 55 90 125 160", List(Record.GetProperty("censored")));
    }

    [Fact]
    public void Slice_timing_correction_is_in_the_noise_model()
    {
        WriteRun(series =>
        {
            double share = random.NextDouble(-0.5, 0.5);
            return series.Select((value, t) => double.Lerp(value, series[Math.Clamp(t + Math.Sign(share), 0, Scans - 1)], Math.Abs(share)));
        });
        Assert.Contains("noise: autoregressive of order", AssertRateHolds());
    }

    [Fact]
    public void Breathing_at_a_short_TR_is_in_the_noise_model_and_a_model_without_it_is_warned_of()
    {
        tr = 0.8;
        WriteRun(series =>
        {
            (double size, double phase) = (random.NextDouble(2, 8), random.NextDouble(0, 7));
            return series.Select((value, t) => value + (size * Math.Cos((2 * Math.PI * 0.28 * tr * t) + phase)));
        });

        Assert.Contains("rhythms near 0.28 Hz", AssertRateHolds());
        Assert.Contains("-alpha may not hold: the noise is not what -ar allows", Detect("-input @run.nii -ar 0").Succeeds().Error);
    }

    [Fact]
    public void A_high_drift_degree_makes_no_runaway_fit_and_no_rhythm()
    {
        // Blocks that are forced on noise can all but cancel a drift of so high a degree.
        WriteRun(series => series);
        Write("run.nii", [.. Read("run.nii").Select(frame => frame[^Few..])], (Few, 1, 1));
        string log = Detect("-input @run.nii -model block -nevents 12 -polort 20 -save fit").Succeeds().Error;
        Assert.Contains("spanned over 1.5 times the data", log);
        Assert.DoesNotContain("rhythms", log);

        (float[][] data, float[][] fit) = (Read("run.nii"), Read("p_fit.nii"));
        static double Span(float[][] frames, int voxel) => frames.Max(frame => frame[voxel]) - frames.Min(frame => frame[voxel]);
        Assert.All(Enumerable.Range(0, Few), voxel => Assert.InRange(Span(fit, voxel), 0, 150 * Span(data, voxel) / data.Average(frame => frame[voxel])));
    }

    private static string List(JsonElement scans) => string.Join(' ', scans.EnumerateArray());

    private double[] Kernel() => ResponseModel.Parse("SPMG1").SampleBasis(tr).Functions[0];

    private IEnumerable<double> BandPassed(IEnumerable<double> series, int order)
    {
        double Gain(double hertz) => 1 / (1 + Math.Pow(hertz / 0.1, 2 * order)) / (1 + Math.Pow(0.01 / hertz, 2 * order));
        Complex[] spectrum = [.. series.Select(value => new Complex(value, 0))];
        Fourier.Forward(spectrum);
        spectrum = [.. spectrum.Select((value, bin) => bin == 0 ? 0 : value * Gain(Math.Min(bin, Scans - bin) / (Scans * tr)))];
        Fourier.Inverse(spectrum);
        return spectrum.Select(value => value.Real);
    }

    // Gives the log. The rate's standard error is 0.01.
    private string AssertRateHolds(string options = "")
    {
        string log = Detect($"-input @run.nii -verb 2 {options}").Succeeds().Error;
        float[][] found = Read("p_activity.nii");
        Assert.InRange(EventScore.Flagged(found, Enumerable.Range(Active, Voxels - Active)), 0.01, 0.08);
        Assert.InRange(EventScore.Of(truth, found, Enumerable.Range(0, Active), tolerance: (int)(2 / tr)).F1, 0.85, 1);
        Assert.DoesNotContain("may not hold", log);
        return log;
    }

    // Raw series in white and slow noise, each then treated.
    private void WriteRun(Func<double[], IEnumerable<double>> treat)
    {
        (double[] kernel, double phi, int spacing) = (Kernel(), Math.Exp(-tr / 8), (int)(56 / tr));
        truth = [.. Enumerable.Range(0, Scans).Select(_ => new float[Voxels])];
        float[][] frames = [.. Enumerable.Range(0, Scans).Select(_ => new float[Voxels])];
        for (int voxel = 0; voxel < Voxels; voxel++)
        {
            int[] onsets = [.. Enumerable.Range(0, voxel < Active ? (Scans - 20) / spacing : 0).Select(i => 8 + (i * spacing) + random.Next(spacing / 2))];
            Array.ForEach(onsets, onset => truth[onset][voxel] = 1);
            double slow = random.NextNormal();
            double Sample(int t)
            {
                slow = (phi * slow) + (Math.Sqrt(1 - (phi * phi)) * random.NextNormal());
                return 1000 + (2.5 * slow) + (4.3 * random.NextNormal()) + (20 * onsets.Sum(onset => kernel.ElementAtOrDefault(t - onset)));
            }

            foreach ((int t, double value) in treat([.. Enumerable.Range(0, Scans).Select(Sample)]).Index())
            {
                frames[t][voxel] = (float)value;
            }
        }

        Write("run.nii", frames, (10, 10, Voxels / 100), tr);
    }
}
