using System.Runtime.CompilerServices;

namespace PfmSharp.Core.Statistics;

/// <summary>
/// A fast stand-in for a slow function of x ≥ 0 that is smooth on a logarithmic scale, good to about 1e-8 relative. Each half of an octave
/// has a polynomial, found from the bits of x with no logarithm or division, and fitted when first needed.
/// Thread-safe: threads that race fit the same polynomial.
/// </summary>
internal sealed class OctaveTable(Func<double, double> function)
{
    private const int Terms = 8;
    private const int Octaves = 32;
    private const int PieceShift = 51;
    private const long FirstPiece = (1023 - (Octaves / 2)) * 2;

    private readonly double[]?[] pieces = new double[2 * Octaves][];

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double At(double x)
    {
        long bits = BitConverter.DoubleToInt64Bits(x);
        long piece = (bits >> PieceShift) - FirstPiece;
        if ((ulong)piece >= 2 * Octaves)
        {
            return function(x);
        }

        double[] c = pieces[piece] ?? Fit((int)piece);
        double u = ((bits & ((1L << PieceShift) - 1)) * (2.0 / (1L << PieceShift))) - 1;
        double u2 = u * u;
        double high = (c[7] * u) + c[6];
        return c[0] + (c[1] * u) + (u2 * (c[2] + (c[3] * u))) + (u2 * u2 * (c[4] + (c[5] * u) + (u2 * high)));
    }

    // Interpolates at the Chebyshev points of −1 ≤ u ≤ 1: divided differences, then Newton's form multiplied out.
    private double[] Fit(int piece)
    {
        double start = BitConverter.Int64BitsToDouble((FirstPiece + piece) << PieceShift);
        double end = BitConverter.Int64BitsToDouble((FirstPiece + piece + 1) << PieceShift);
        Span<double> nodes = stackalloc double[Terms];
        var c = new double[Terms];
        for (int i = 0; i < Terms; i++)
        {
            nodes[i] = double.CosPi((i + 0.5) / Terms);
            c[i] = function(start + ((end - start) * (nodes[i] + 1) / 2));
        }

        for (int order = 1; order < Terms; order++)
        {
            for (int i = Terms - 1; i >= order; i--)
            {
                c[i] = (c[i] - c[i - 1]) / (nodes[i] - nodes[i - order]);
            }
        }

        for (int order = Terms - 2; order >= 0; order--)
        {
            for (int i = order; i < Terms - 1; i++)
            {
                c[i] -= nodes[order] * c[i + 1];
            }
        }

        Volatile.Write(ref pieces[piece], c);
        return c;
    }
}
