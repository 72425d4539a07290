namespace PfmSharp.Core.Hrf;

/// <summary>Rules for a kernel: a response sampled at the TR, from time 0, with a largest absolute value of 1.</summary>
internal static class Kernel
{
    /// <summary>The most samples in a kernel. The solvers' memory grows with the square of it; 4096 is 41 s at a TR of 0.01 s.</summary>
    public const int MaxLength = 4096;

    /// <summary>A kernel from a file's samples. Zeros stay, trailing ones too.</summary>
    /// <exception cref="FormatException">The samples are too many, not finite, or all zero.</exception>
    public static double[] FromSamples(ReadOnlySpan<double> samples)
    {
        if (samples.Length > MaxLength)
        {
            throw new FormatException($"the response has {samples.Length} samples, and at most {MaxLength} are allowed");
        }

        double[] kernel = samples.ToArray();
        return TryNormalise(kernel) ? kernel
            : throw new FormatException(Peak(samples) == 0 ? "the response is zero everywhere" : "the response holds NaN or infinity");
    }

    /// <summary>Scales in place. False, with nothing changed, if the samples are all zero or not all finite.</summary>
    public static bool TryNormalise(Span<double> samples)
    {
        double peak = Peak(samples);
        if (peak == 0 || !double.IsFinite(peak))
        {
            return false;
        }

        foreach (ref double sample in samples)
        {
            sample /= peak;
        }

        return true;
    }

    /// <summary>The largest absolute value; NaN if there is one.</summary>
    public static double Peak(ReadOnlySpan<double> samples)
    {
        double peak = 0;
        foreach (double sample in samples)
        {
            peak = Math.Max(peak, Math.Abs(sample));
        }

        return peak;
    }
}
