using System.Numerics;
using PfmSharp.Core.Statistics;

namespace PfmSharp.Core.Tests.Lag;

/// <summary>Slow statements of the definitions, which share no code with the product.</summary>
internal static class Textbook
{
    public static double[] Noise(int count, int seed)
    {
        var values = new double[count];
        new SeededRandom(seed).FillNormal(values);
        return values;
    }

    /// <summary>The sum over n of x[n]·exp(sign·2πi·k·n/length), for each k.</summary>
    public static Complex[] Dft(IReadOnlyList<Complex> x, int length, int sign)
    {
        Complex[] roots = [.. Enumerable.Range(0, length).Select(k => Complex.FromPolarCoordinates(1, sign * 2 * Math.PI * k / length))];
        var bins = new Complex[length];
        for (int k = 0; k < length; k++)
        {
            for (int n = 0; n < x.Count; n++)
            {
                bins[k] += x[n] * roots[k * n % length];
            }
        }

        return bins;
    }

    public static Complex[] Dft(double[] x, int length) => Dft(Array.ConvertAll(x, value => new Complex(value, 0)), length, -1);

    public static void AssertClose(IEnumerable<double> expected, IEnumerable<double> actual, double tolerance) =>
        Assert.Equal(expected, actual, (a, b) => Math.Abs(a - b) <= tolerance);
}
