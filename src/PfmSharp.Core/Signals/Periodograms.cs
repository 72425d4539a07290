using PfmSharp.Core.Simd;

namespace PfmSharp.Core.Signals;

/// <summary>Welch's spectra of some series that have the same scans.</summary>
internal sealed class Periodograms
{
    private readonly RealFft fft;
    private readonly List<(int Start, double[] Window)> segments = [];

    /// <param name="series">Each with a mean near 0.</param>
    /// <param name="stretches">The scans that belong together. Those longer than the grid's transform are cut into overlapping segments.</param>
    /// <param name="grid">The frequencies.</param>
    /// <param name="taperedShare">Of each segment; 1 is Hann's window.</param>
    public Periodograms(double[][] series, IEnumerable<(int Start, int End)> stretches, FrequencyGrid grid, double taperedShare)
    {
        (Grid, fft) = (grid, new RealFft(grid.Length));
        foreach ((int start, int end) in stretches)
        {
            int length = Math.Min(grid.Length, end - start), spare = end - start - length;
            int steps = (int)Math.Ceiling(spare / (length * (1 - (taperedShare / 2))));
            double[] window = Tukey(length, taperedShare);
            for (int step = 0; step <= steps; step++)
            {
                segments.Add((start + (int)((long)spare * step / Math.Max(1, steps)), window));
            }

            Scans += end - start;
        }

        Power = Array.ConvertAll(series, _ => new double[grid.Count]);
        Transform(series);
    }

    public FrequencyGrid Grid { get; }

    /// <summary>The scans of all stretches.</summary>
    public int Scans { get; }

    /// <summary>[series][bin], scaled so that white noise of variance 1 gives 1.</summary>
    public double[][] Power { get; }

    private static double[] Tukey(int length, double taperedShare)
    {
        var window = new double[length];
        for (int t = 0; t < length; t++)
        {
            double rise = (Math.Min(t, length - 1 - t) + 0.5) / (length * taperedShare / 2);
            window[t] = rise < 1 ? (1 - double.CosPi(rise)) / 2 : 1;
        }

        return window;
    }

    private void Transform(double[][] series)
    {
        double scale = 1 / segments.Sum(segment => Rows.Dot(segment.Window, segment.Window));
        Span<Lanes128> lanes = new LaneBuffer<Lanes128>(fft.BufferLength).Span;
        Span<double> values = lanes.Scalars();
        foreach ((int start, double[] window) in segments)
        {
            for (int first = 0; first < series.Length; first += Lanes128.Count)
            {
                int count = Math.Min(Lanes128.Count, series.Length - first);
                values.Clear();
                for (int lane = 0; lane < count; lane++)
                {
                    for (int t = 0; t < window.Length; t++)
                    {
                        values[(t * Lanes128.Count) + lane] = window[t] * series[first + lane][start + t];
                    }
                }

                fft.Forward(lanes);
                for (int lane = 0; lane < count; lane++)
                {
                    double[] power = Power[first + lane];
                    for (int bin = 0; bin < power.Length; bin++)
                    {
                        int at = (2 * fft.Slot(bin) * Lanes128.Count) + lane;
                        double x = values[at], y = values[at + Lanes128.Count];
                        power[bin] += scale * ((x * x) + (y * y));
                    }
                }
            }
        }
    }
}
