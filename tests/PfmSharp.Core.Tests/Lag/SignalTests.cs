using System.Numerics;
using PfmSharp.Core.Bases;
using PfmSharp.Core.Lag.Probes;
using PfmSharp.Core.Signals;
using PfmSharp.Core.Simd;
using PfmSharp.Core.Statistics;
using static PfmSharp.Core.Tests.Lag.Textbook;

namespace PfmSharp.Core.Tests.Lag;

public sealed class SignalTests
{
    [Fact]
    public void A_transform_of_any_length_is_the_dft_and_its_inverse_undoes_it()
    {
        foreach (int length in Enumerable.Range(1, 80).Concat([211, 360, 729, 1024, 1323]))
        {
            var fft = new Fft(length);
            double[] pairs = [.. Noise(2 * length, length), .. new double[fft.BufferLength - (2 * length)]], spectrum = LaneSeries.Through(pairs, fft.Forward);
            Complex[] expected = Dft([.. pairs.Chunk(2).Take(length).Select(pair => new Complex(pair[0], pair[1]))], length, -1);

            AssertClose(Enumerable.Range(0, length).Select(slot => expected[(fft.Frequency(slot) + length) % length])
                .SelectMany(bin => new[] { bin.Real, bin.Imaginary }), spectrum[..(2 * length)], 1e-10);
            AssertClose(pairs[..(2 * length)], LaneSeries.Through(spectrum, fft.Inverse)[..(2 * length)].Select(value => value / length), 1e-12);
        }
    }

    [Fact]
    public void A_half_spectrum_holds_every_bin_or_its_mirror_image_and_its_inverse_undoes_it()
    {
        foreach (int length in Enumerable.Range(1, 80).Concat([111, 211, 330, 420, 729, 1024, 1323]))
        {
            var fft = new HalfSpectrumFft(length);
            double[] series = Noise(length, length);
            Complex[] expected = Dft([.. series.Select(value => new Complex(value, 0))], length, -1);
            Lanes128[] spectrum = new Lanes128[fft.SpectrumLength], back = new Lanes128[length];

            fft.Forward(LaneSeries.Broadcast(series, length), spectrum);
            AssertClose(fft.Frequencies.Select(bin => expected[(bin + length) % length]).SelectMany(bin => new[] { bin.Real, bin.Imaginary }),
                LaneSeries.FirstLane(spectrum)[..(2 * fft.Frequencies.Length)], 1e-10);
            Assert.Equal(Enumerable.Range(0, (length / 2) + 1), fft.Frequencies.Select(Math.Abs).Distinct().Order());
            fft.Inverse<Lanes128>(spectrum, back);
            AssertClose(series, LaneSeries.FirstLane(back).Select(value => value / length), 1e-12);
        }

        Assert.Equal(662, new HalfSpectrumFft(1323).Frequencies.Length);
    }

    [Fact]
    public void Padding_mirrors_holds_or_zeroes_both_ends()
    {
        static double[] Padded(Padding padding)
        {
            var padded = new Lanes128[11];
            new Padder(3, padded.Length, padding).Pad(LaneSeries.Broadcast([1, 2, 3], 3), padded);
            return LaneSeries.FirstLane(padded);
        }

        Assert.Equal([3, 3, 2, 1, 1, 2, 3, 3, 2, 1, 1], Padded(Padding.Reflect));
        Assert.Equal([1, 1, 1, 1, 1, 2, 3, 3, 3, 3, 3], Padded(Padding.Constant));
        Assert.Equal([0, 0, 0, 0, 1, 2, 3, 0, 0, 0, 0], Padded(Padding.Zero));
    }

    [Theory]
    [InlineData(0.005, 0)]
    [InlineData(0.03, 1)]
    [InlineData(0.09, 1)]
    [InlineData(0.3, 0)]
    public void Every_filter_shape_passes_its_band_unshifted_and_stops_the_rest(double hertz, double gain)
    {
        double[] tone = [.. Enumerable.Range(0, 3000).Select(t => Math.Sin((2 * Math.PI * hertz * t) + 1))];
        foreach (FilterShape shape in Enum.GetValues<FilterShape>())
        {
            AssertClose(tone[1000..2000].Select(value => gain * value), BandFilter.Filtered(PassBand.Lfo with { Shape = shape }, tone, 1)[1000..2000], 0.03);
        }
    }

    [Fact]
    public void The_spline_reproduces_any_cubic()
    {
        foreach (int count in (int[])[4, 5, 6, 40, 200])
        {
            double[] c = Noise(4, count);
            double Cubic(double x) => c[0] + (x / count * (c[1] + (x / count * (c[2] + (x / count * c[3])))));
            Waveform fine = new Waveform([.. Enumerable.Range(0, count).Select(i => Cubic(i))], 1).Resampled(0, 7, (7 * (count - 1)) + 1);
            AssertClose(fine.Values.Select((_, i) => Cubic(i / 7.0)), fine.Values, 1e-12);
        }
    }

    [Theory]
    [InlineData(1)]
    [InlineData(3)]
    [InlineData(12)]
    public void Detrending_leaves_nothing_of_any_power_up_to_its_order(int order)
    {
        double[] series = Noise(150, order), rest = Projector.Detrended(series, order);
        double Moment(int power) => rest.Select((value, t) => value * Math.Pow((t / 75.0) - 1, power)).Sum();
        Assert.All(Enumerable.Range(0, order + 1), power => Assert.Equal(0, Moment(power), 1e-11));
        Assert.InRange(Math.Abs(Moment(order + 1)), 1e-6, 100);
    }

    [Theory]
    [InlineData(2.6)]
    [InlineData(-1.3)]
    public void Aligning_undoes_a_delay(double delay)
    {
        static double Pulse(double t) => Math.Exp(-Math.Pow((t - 50) / 6, 2));
        var aligner = new Aligner(101, 15, 0);
        var aligned = new Lanes128[aligner.Length];
        aligner.Align(LaneSeries.Broadcast([.. Enumerable.Range(0, 101).Select(t => Pulse(t - delay))], 101), Lanes128.All(delay), aligned,
            new Lanes128[aligner.ScratchLength]);
        AssertClose(Enumerable.Range(-15, 131).Select(t => Pulse(t)), LaneSeries.FirstLane(aligned), 1e-9);
    }

    [Fact]
    public void The_median_is_that_of_the_sorted_values_however_many_are_equal()
    {
        var random = new SeededRandom(1);
        for (int trial = 0; trial < 2000; trial++)
        {
            int levels = 1 + random.Next(trial % 2 == 0 ? 4 : 1000);
            double[] values = [.. Enumerable.Range(0, 1 + random.Next(60)).Select(_ => random.Next(levels) - 1.0)], sorted = [.. values.Order()];
            Assert.Equal((sorted[(sorted.Length - 1) / 2] + sorted[sorted.Length / 2]) / 2, Ranks.Median(values));
        }
    }

    [Fact]
    public void Equal_values_share_their_percentile() => Assert.Equal([100, 37.5, 0, 37.5, 75], Ranks.Percentiles([9, 2, -1, 2, 3]));

    [Fact]
    public void The_histograms_peak_is_the_earliest_tall_one_or_the_tallest()
    {
        var histogram = new Histogram([0, 2, 0, 5, 6, 1, 10, 3], 0, 1);
        Assert.Equal((4, 6), (histogram.Peak(earliest: true), histogram.Peak(earliest: false)));
    }
}
