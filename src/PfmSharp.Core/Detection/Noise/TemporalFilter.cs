using PfmSharp.Core.Signals;
using PfmSharp.Core.Simd;

namespace PfmSharp.Core.Detection.Noise;

/// <summary>A zero-phase filter that a run has been through.</summary>
/// <remarks>
/// What a high-pass took out is fitted as cosines beside the drift. A low-pass has the gain of a Butterworth filter run
/// forwards and backwards, which at high orders is a sharp cut, and the response goes through it too. With g its
/// squared gain plus the floor, the noise's spectrum is S·g. Whitening all of that would magnify rounding and the ends
/// of the run, so the noise model holds S·(g + ε) and leaves the power g/(g + ε), whose mean is the share of the scans
/// that still count as observations.
/// </remarks>
/// <param name="Tr">Seconds between scans.</param>
/// <param name="Low">The high-pass cut-off in Hz; 0 for none.</param>
/// <param name="High">The low-pass cut-off in Hz, where the gain is a half; infinite for none.</param>
/// <param name="Order">The low-pass filter's.</param>
/// <param name="Floor">
/// The share of the noise's power that is left beyond <paramref name="High"/>, as by rounding or later regression.
/// </param>
internal sealed record TemporalFilter(
    double Tr, double Low, double High, double Order = TemporalFilter.SharpOrder, double Floor = 0)
{
    public const double SharpOrder = 32;

    /// <summary>In Hz. No response survives a lower low-pass.</summary>
    public const double LowestLowPass = 0.035;

    /// <summary>
    /// In periods of the cut-off. By then even a sharp cut's ringing is down to a percent of a response's peak.
    /// </summary>
    private const double RingingPeriods = 4;

    /// <summary>
    /// A regressor with more than this share of its energy far beyond the cut-off has not been filtered yet.
    /// </summary>
    private const double UnfilteredShare = 0.01;

    private const int GridLength = 2048;

    public static TemporalFilter None { get; } = new(1, 0, double.PositiveInfinity);

    public bool IsHighPass => Low > 0;

    public bool IsLowPass => High < 0.5 / Tr;

    /// <summary>The share of the scans that count as observations.</summary>
    public double Share
    {
        get
        {
            FrequencyGrid? grid = IsLowPass ? new(Tr, GridLength) : null;
            return grid?.Mean(grid.Sample(LeftPower)) ?? 1;
        }
    }

    // ε. A gentle slope still holds much to be had by undoing it; a steep one holds little, and would need a long
    // whitener.
    private double LeastWhitened => 0.01 * Math.Pow(Math.Max(1, Order / 2), 3);

    /// <summary>The low-pass filter's factor on amplitudes.</summary>
    public double Gain(double hertz) => IsLowPass ? Gain(Warp(hertz, Tr) / Warp(High, Tr), Order) : 1;

    /// <summary>The same, given the <see cref="Warp"/> of a frequency over that of the cut-off.</summary>
    public static double Gain(double ratio, double order) => 1 / (1 + Math.Pow(ratio, 2 * order));

    /// <summary>The axis on which a digital Butterworth filter falls as a power.</summary>
    public static double Warp(double hertz, double tr) => Math.Tan(Math.PI * Math.Min(hertz * tr, 0.4999));

    /// <summary>The factor by which a noise model's spectrum differs from that of the unfiltered noise.</summary>
    public double ModelledPower(double hertz) =>
        IsLowPass ? (NoisePower(hertz) + LeastWhitened) / (1 + LeastWhitened) : 1;

    /// <summary>The spectrum of whitened noise.</summary>
    public double LeftPower(double hertz) => NoisePower(hertz) / ModelledPower(hertz);

    /// <summary>Symmetric taps that have the <see cref="Gain(double)"/>.</summary>
    public double[] SignalTaps() => Taps(Gain, RingingPeriods);

    /// <summary>For each run, the cosines that the high-pass took out.</summary>
    public IEnumerable<double[]> StopBand(ScanLayout layout)
    {
        foreach ((int start, int end) in layout.Runs)
        {
            for (int k = 0; IsHighPass && k <= 2 * Low * Tr * (end - start); k++)
            {
                var column = new double[layout.Scans];
                for (int t = start; t < end; t++)
                {
                    column[t] = double.CosPi(k * (t - start + 0.5) / (end - start));
                }

                yield return column;
            }
        }
    }

    /// <summary>
    /// Gives a function that low-passes a regressor in place, unless it is as smooth as the data already. It is told
    /// the energy that the regressor has outside the earlier ones.
    /// </summary>
    public Action<double[], double> RegressorFilter(ScanLayout layout)
    {
        double far = Math.Min(1.5 * High, (High + (0.5 / Tr)) / 2);
        double[] taps = SignalTaps(), farTaps = Taps(hertz => hertz < far ? 1 : 0, RingingPeriods);
        return (column, energy) =>
        {
            double[] rough = [.. column];
            Array.ForEach(layout.Runs, run => Fir.Smooth(farTaps, rough.AsSpan(run.Start..run.End)));
            Rows.Add(rough, -1, column);
            if (Rows.Dot(rough, rough) > UnfilteredShare * energy)
            {
                Array.ForEach(layout.Runs, run => Fir.Smooth(taps, column.AsSpan(run.Start..run.End)));
            }
        };
    }

    private double NoisePower(double hertz) => Floor + ((1 - Floor) * Gain(hertz) * Gain(hertz));

    // The outer half is tapered, and ends that have died away are cut off.
    private double[] Taps(Func<double, double> gain, double periods)
    {
        int reach = (int)Math.Ceiling(periods / (High * Tr));
        var grid = new FrequencyGrid(Tr, Math.Max(GridLength, 4 * reach));
        double[] gains = grid.Sample(gain), half = new double[reach + 1];
        for (int lag = 0; lag <= reach; lag++)
        {
            half[lag] = grid.Lag(gains, lag) * (2 * lag < reach ? 1 : (1 - double.CosPi(2.0 * lag / (reach + 1))) / 2);
        }

        half = half[..(Array.FindLastIndex(half, tap => Math.Abs(tap) > 1e-3 * half[0]) + 1)];
        double[] taps = [.. half.Skip(1).Reverse(), .. half];
        Rows.Scale(taps, gains[0] / taps.Sum());
        return taps;
    }
}
