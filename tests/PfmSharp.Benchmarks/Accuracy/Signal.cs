using System.Numerics;
using MathNet.Numerics.IntegralTransforms;
using PfmSharp.Core.Bases;
using PfmSharp.Core.Responses;
using PfmSharp.Core.Simd;
using PfmSharp.Core.Statistics;

namespace PfmSharp.Benchmarks.Accuracy;

/// <summary>What the accuracy tables do to a single series.</summary>
internal static class Signal
{
    /// <summary>SPM's response, stretched to peak at some seconds with a height of 1.</summary>
    public static double Response(double seconds, double peak = 5) =>
        ResponseShape.Canonical.At(seconds * 5 / peak) / ResponseShape.Canonical.At(5);

    /// <summary>The canonical response over 32 s, whose largest sample is 1.</summary>
    public static double[] Kernel(double tr, double delay = 0)
    {
        var samples = Of((int)Math.Ceiling(32 / tr), lag => Response((lag * tr) - delay));
        return Scaled(samples, 1 / samples.Max());
    }

    public static double[] Of(int scans, Func<int, double> value) => [.. Enumerable.Range(0, scans).Select(value)];

    public static double[] Scaled(double[] series, double factor) => Array.ConvertAll(series, value => value * factor);

    public static double[] Convolved(double[] series, double[] kernel)
    {
        var result = new double[series.Length];
        for (var t = 0; t < series.Length; t++)
        {
            Rows.Add(result.AsSpan(t, Math.Min(kernel.Length, series.Length - t)), series[t], kernel);
        }

        return result;
    }

    public static OrthonormalBasis Basis(IEnumerable<double[]> columns)
    {
        var basis = new OrthonormalBasis();
        foreach (var column in columns)
        {
            basis.TryAdd([.. column]);
        }

        return basis;
    }

    /// <summary>What a least-squares fit of the basis leaves.</summary>
    public static double[] Without(OrthonormalBasis basis, double[] series)
    {
        double[] rest = [.. series];
        basis.ProjectOut(rest);
        return rest;
    }

    public static double[] WithoutLine(double[] series) => Without(Basis([Of(series.Length, _ => 1), Of(series.Length, t => t)]), series);

    /// <summary>With a mean of 0 and a norm of 1, so that a dot product is a correlation. A constant series gives zeros.</summary>
    public static double[] Unit(double[] series)
    {
        var centred = new double[series.Length];
        var energy = Core.Voxels.Series.Centre(series, centred);
        return Scaled(centred, energy > 0 ? 1 / Math.Sqrt(energy) : 0);
    }

    public static double Deviation(double[] series) =>
        Math.Sqrt(Core.Voxels.Series.Centre(series, new double[series.Length]) / series.Length);

    public static double Median(IEnumerable<double> values) => values.ToArray() is { Length: > 0 } all ? Ranks.Median(all) : double.NaN;

    /// <summary>Stationary AR(1) noise of unit variance.</summary>
    public static double[] Noise(SeededRandom random, int scans, double phi)
    {
        var value = random.NextNormal();
        return Of(scans, _ => value = (phi * value) + (Math.Sqrt(1 - (phi * phi)) * random.NextNormal()));
    }

    /// <summary>The series whose spectrum, at each number of cycles up to half the scans, is a function of the given one's.</summary>
    public static double[] Respectrum(double[] series, Func<Complex[], int, Complex> change)
    {
        var spectrum = Array.ConvertAll(series, value => new Complex(value, 0));
        Fourier.Forward(spectrum);
        Complex[] changed = [.. Enumerable.Range(0, series.Length)
            .Select(k => 2 * k <= series.Length ? change(spectrum, k) : Complex.Conjugate(change(spectrum, series.Length - k)))];
        Fourier.Inverse(changed);
        return Array.ConvertAll(changed, value => value.Real);
    }

    public static Complex[] RandomPhases(SeededRandom random, int scans) =>
        [.. Enumerable.Range(0, (scans / 2) + 1).Select(_ => Complex.FromPolarCoordinates(1, 2 * Math.PI * random.NextDouble()))];
}
