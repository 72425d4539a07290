using PfmSharp.Core.Simd;

namespace PfmSharp.Core.Signals;

/// <summary>
/// Bluestein's transform, for a length n with a large prime factor. As jk = (j² + k² − (k − j)²)/2, with c[j] = exp(−πi·j²/n),
///     X[k] = c[k] · Σ_j (x[j]·c[j]) · conj(c[k − j]),
/// and that convolution can be done at any length of 2n − 1 or more. Bins come out in their natural order.
/// </summary>
internal sealed class ChirpTransform
{
    private readonly Fft padded;
    private readonly double[] chirp;
    private readonly double[] kernel;

    public ChirpTransform(int length)
    {
        padded = new Fft(4 * Fft.FastLength((length + 1) / 2, 1));
        chirp = new double[2 * length];
        var taps = new double[2 * padded.Length];
        for (int j = 0; j < length; j++)
        {
            (double sin, double cos) = double.SinCosPi((double)((long)j * j % (2 * length)) / length);
            (chirp[2 * j], chirp[(2 * j) + 1]) = (cos, -sin);
            int mirrored = (padded.Length - j) % padded.Length;
            taps[2 * j] = taps[2 * mirrored] = cos / padded.Length;
            taps[(2 * j) + 1] = taps[(2 * mirrored) + 1] = sin / padded.Length;
        }

        kernel = LaneSeries.Through(taps, padded.Forward);
    }

    public int BufferLength => padded.BufferLength;

    public void Transform<T>(Span<T> data, bool inverse)
        where T : unmanaged, ILanes<T>
    {
        // The kernel is even, so conjugating all the factors reverses the sign of the exponent.
        double sign = inverse ? -1 : 1;
        Multiply(data, chirp, sign);
        data[chirp.Length..BufferLength].Clear();
        padded.Forward(data);
        Multiply(data, kernel, sign);
        padded.Inverse(data);
        Multiply(data, chirp, sign);
    }

    private static void Multiply<T>(Span<T> data, double[] factors, double sign)
        where T : unmanaged, ILanes<T>
    {
        for (int at = 0; at < factors.Length; at += 2)
        {
            T x = data[at], y = data[at + 1], cos = T.All(factors[at]), sin = T.All(sign * factors[at + 1]);
            data[at] = (x * cos) - (y * sin);
            data[at + 1] = (x * sin) + (y * cos);
        }
    }
}
