using PfmSharp.Core.Bases;
using PfmSharp.Core.Signals;
using PfmSharp.Core.Simd;

namespace PfmSharp.Core.Lag.Similarity;

/// <summary>The probe as mutual information needs it. Threads may share it.</summary>
internal sealed class BinnedProbe
{
    public const int Bins = 20;

    /// <summary>The probe's information with itself is measured with about this many samples to a cell.</summary>
    private const int SamplesPerCell = 5;

    public BinnedProbe(double[] series, FineGrid grid)
    {
        Line = Projector.Trend(series.Length, 1);
        Classes = Classify(series, Bins);
        int bins = Math.Max(2, (int)Math.Sqrt(series.Length / SamplesPerCell));
        var self = new MutualInformation<Lanes128>(Classify(series, bins), bins, Line);
        self.Load(LaneSeries.Broadcast(series, series.Length));
        SelfInformation = self.At([0, 0]).Lane(0);
        double seconds = grid.Settings.MutualInformationSmoothing;
        Smoother = seconds > 0 ? new BandFilter(PassBand.Between(0, 1 / seconds), grid.Lags.Count, 1 / grid.Step) : null;
    }

    public Projector Line { get; }

    /// <summary>The bin of each sample.</summary>
    public int[] Classes { get; }

    public double SelfInformation { get; }

    /// <summary>The low-pass filter along the lags.</summary>
    public BandFilter? Smoother { get; }

    private int[] Classify(double[] series, int bins)
    {
        var classes = new int[series.Length * Lanes128.Count];
        MutualInformation<Lanes128>.Classify(LaneSeries.Broadcast(Line.Residual(series), series.Length), bins, classes);
        return [.. classes.Where((_, index) => index % Lanes128.Count == 0)];
    }
}

/// <summary>
/// Normalised mutual information, (H_x + H_probe)/H_joint − 1, of a batch with the probe, from a slightly blurred joint histogram.
/// With counts n that sum to N, H = ln N − Σ n·ln n / N.
/// </summary>
internal sealed class MutualInformation<T>(int[] probeClasses, int bins, Projector line)
    where T : unmanaged, ILanes<T>
{
    /// <summary>Added to every cell, so that each has a logarithm.</summary>
    private const double EmptyCell = 1e-6;

    /// <summary>What a Gaussian of σ = 0.25 bin gives to each neighbour: e⁻⁸/(1 + 2e⁻⁸).</summary>
    private const double Leak = 3.3523770845720970e-4;

    private readonly int[] classes = new int[probeClasses.Length * T.Count];
    private readonly LaneBuffer<T> joint = new(bins * bins), margins = new(2 * bins);

    /// <summary>Sorts each sample into one of <paramref name="count"/> even bins over its series' range.</summary>
    public static void Classify(Span<T> series, int count, Span<int> classes)
    {
        T low = series[0], high = series[0];
        foreach (T value in series)
        {
            (low, high) = (T.Min(low, value), T.Max(high, value));
        }

        T scale = LaneSeries.Ratio(T.All(count), high - low);
        for (int t = 0; t < series.Length; t++)
        {
            T position = (series[t] - low) * scale;
            for (int lane = 0; lane < T.Count; lane++)
            {
                classes[(t * T.Count) + lane] = Math.Min((int)position.Lane(lane), count - 1);
            }
        }
    }

    /// <summary>Takes a batch, from which it removes a straight line.</summary>
    public void Load(Span<T> series)
    {
        line.Apply(series);
        Classify(series, bins, classes);
    }

    /// <summary>The information when each lane is later than the probe by its own number of samples.</summary>
    public T At(ReadOnlySpan<int> lags)
    {
        Span<T> cells = joint.Span, sums = margins.Span;
        cells.Clear();
        sums.Clear();
        Tally(lags, cells.Scalars());
        for (int i = 0; i < bins; i++)
        {
            Blur(cells[(i * bins)..], 1);
        }

        for (int i = 0; i < bins; i++)
        {
            Blur(cells[i..], bins);
        }

        T total = T.Zero;
        for (int row = 0; row < bins; row++)
        {
            for (int column = 0; column < bins; column++)
            {
                T count = cells[(row * bins) + column] += T.All(EmptyCell);
                sums[row] += count;
                sums[bins + column] += count;
            }

            total += sums[row];
        }

        return LaneSeries.Ratio(Entropy(sums[..bins], total) + Entropy(sums[bins..], total), Entropy(cells, total)) - T.All(1);
    }

    private static T Entropy(Span<T> counts, T total)
    {
        T sum = T.Zero;
        foreach (T count in counts)
        {
            sum += count * Log(count);
        }

        return Log(total) - (sum / total);
    }

    // For values from 2⁻³² to 2³², to 1e-12. Halving the range six times leaves x·2⁻ᵉ in 1..2; then ln x = 2·atanh((x − √2)/(x + √2)) + ln √2.
    private static T Log(T value)
    {
        T exponent = T.All(-31.5), x = value * T.All(1L << 32);
        for (int bits = 32; bits > 0; bits /= 2)
        {
            T above = T.Greater(x, T.All(1L << bits));
            x = T.Select(above, x * T.All(1.0 / (1L << bits)), x);
            exponent += above & T.All(bits);
        }

        T ratio = (x - T.All(Math.Sqrt(2))) / (x + T.All(Math.Sqrt(2))), square = ratio * ratio, sum = T.Zero;
        foreach (double term in (ReadOnlySpan<double>)[2.0 / 13, 2.0 / 11, 2.0 / 9, 2.0 / 7, 2.0 / 5, 2.0 / 3, 2])
        {
            sum = (sum * square) + T.All(term);
        }

        return (exponent * T.All(0.6931471805599453)) + (ratio * sum);
    }

    private void Tally(ReadOnlySpan<int> lags, Span<double> cells)
    {
        for (int lane = 0; lane < T.Count; lane++)
        {
            int lag = lags[lane], end = probeClasses.Length - Math.Max(0, lag);
            for (int t = Math.Max(0, -lag); t < end; t++)
            {
                cells[(((probeClasses[t] * bins) + classes[((t + lag) * T.Count) + lane]) * T.Count) + lane]++;
            }
        }
    }

    private void Blur(Span<T> cells, int stride)
    {
        T before = cells[0];
        for (int i = 0; i < bins; i++)
        {
            T here = cells[i * stride], after = cells[Math.Min(i + 1, bins - 1) * stride];
            cells[i * stride] = (here * T.All(1 - (2 * Leak))) + ((before + after) * T.All(Leak));
            before = here;
        }
    }
}
