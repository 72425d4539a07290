using PfmSharp.Core.Regression;

namespace PfmSharp.Core.Hrf;

/// <summary>
/// One of 3dDeconvolve's response models, such as <c>GAM</c> or <c>BLOCK(4,1)</c>. Faults are thrown as <see cref="FormatException"/>.
/// Its message, like each warning, is a clause for the caller to put after the flag and the model: "-hrf BLOCK: ...".
/// </summary>
internal sealed class ResponseModel
{
    /// <summary>3dPFM asks for 16 samples, and for twice as many for as long as the last is not zero.</summary>
    private const int FirstRequest = 16;

    /// <summary>The share of a TR by which a sample may miss the support and still be taken.</summary>
    private const double SampleSlack = 5e-5;

    private readonly BasisFunction[] functions;
    private readonly List<string> warnings;

    private ResponseModel(BasisFunction[] functions, List<string> warnings) => (this.functions, this.warnings) = (functions, warnings);

    /// <summary>
    /// Whether an argument of -hrf is meant as a model and not as a file: a model's name in any letter case, or any word with parameters.
    /// What ends in <c>.1D</c> is always a file.
    /// </summary>
    public static bool IsModel(string text)
    {
        string name = ModelText.NameOf(text);
        foreach (char letter in name)
        {
            if (!char.IsAsciiLetterOrDigit(letter))
            {
                return false;
            }
        }

        return !text.EndsWith(".1D", StringComparison.Ordinal) && (ModelCatalogue.Spelling(name) is not null || text.EndsWith(')'));
    }

    public static ResponseModel Parse(string text)
    {
        var model = new ModelText(text);
        return new ResponseModel(ModelCatalogue.Build(model), model.Warnings);
    }

    /// <summary>3dPFM's kernel at a TR in seconds: the first basis function, without trailing zeros, with a largest size of 1.</summary>
    public SampledKernel SampleKernel(double tr)
    {
        if (functions.Length >= FirstRequest)
        {
            throw new FormatException($"the model has {functions.Length} basis functions, and 3dPFM takes at most {FirstRequest - 1}");
        }

        double[] samples = Sample(functions[0], tr);
        var notes = new List<string>(warnings);
        if (functions.Length > 1)
        {
            notes.Add($"only the first of the model's {functions.Length} basis functions is used, as in 3dPFM");
        }

        int request = FirstRequest;
        int firstNonZero = Convolution.Support(samples).Start;
        while (request < samples.Length && (request <= firstNonZero || samples[request - 1] != 0))
        {
            request *= 2;
        }

        if (request < samples.Length)
        {
            notes.Add($"sample {request - 1} is exactly zero, which ends the kernel as in 3dPFM, though the response goes on after it");
            samples = WithoutTrailingZeros(samples.AsSpan(0, request));
        }
        else
        {
            RequireWhole(functions[0], samples, tr);
        }

        return new SampledKernel(Kernel.FromSamples(samples), notes);
    }

    /// <summary>
    /// Every basis function, whole and on one length. All are divided by the first one's largest size, so they keep their proportions.
    /// </summary>
    public SampledBasis SampleBasis(double tr)
    {
        var basis = new double[functions.Length][];
        int length = 0;
        for (int i = 0; i < basis.Length; i++)
        {
            basis[i] = Sample(functions[i], tr);
            RequireWhole(functions[i], basis[i], tr);
            length = Math.Max(length, basis[i].Length);
        }

        double peak = Kernel.Peak(basis[0]);
        for (int i = 0; i < basis.Length; i++)
        {
            Array.Resize(ref basis[i], length);
            foreach (ref double sample in basis[i].AsSpan())
            {
                sample /= peak;
            }
        }

        return new SampledBasis(basis, warnings);
    }

    // Up to one sample past the limit, without trailing zeros.
    private double[] Sample(BasisFunction function, double tr)
    {
        float step = (float)Math.Round(tr, 6);
        if (!(step > 0 && float.IsFinite(step)))
        {
            throw new FormatException($"a response cannot be sampled at a TR of {tr} s");
        }

        int first = (int)Math.Clamp(Math.Ceiling(((double)function.Start / step) - SampleSlack), 0, Kernel.MaxLength + 1);
        int last = (int)Math.Clamp(Math.Floor(((double)function.End / step) + SampleSlack), 0, Kernel.MaxLength);
        var samples = new double[last + 1];
        for (int k = first; k <= last && function.End >= 0; k++)
        {
            float value = (float)function.At(step * k);
            samples[k] = float.IsFinite(value) ? SixDigits(value) : throw new FormatException($"the response is not finite at {step * k} s");
        }

        samples = WithoutTrailingZeros(samples);
        string subject = functions.Length == 1 ? "the response" : $"basis function {Array.IndexOf(functions, function) + 1}";
        return samples.Length > 0 ? samples
            : throw (Outlasts(function, tr) ? TooLong(tr) : new FormatException($"{subject} is zero at every sample at a TR of {tr} s"));
    }

    private static void RequireWhole(BasisFunction function, double[] samples, double tr)
    {
        if (samples.Length > Kernel.MaxLength || (samples.Length == Kernel.MaxLength && Outlasts(function, tr)))
        {
            throw TooLong(tr);
        }
    }

    private static bool Outlasts(BasisFunction function, double tr) => function.End / tr > Kernel.MaxLength + 1;

    private static FormatException TooLong(double tr) => new($"the response needs more than {Kernel.MaxLength} samples at a TR of {tr} s");

    private static double[] WithoutTrailingZeros(ReadOnlySpan<double> samples)
    {
        (int start, int length) = Convolution.Support(samples);
        return samples[..(start + length)].ToArray();
    }

    // 3dPFM gets its samples as text, with six significant digits.
    private static double SixDigits(double value)
    {
        if (value == 0)
        {
            return 0;
        }

        double scale = Math.Pow(10, 5 - Math.Floor(Math.Log10(Math.Abs(value))));
        return Math.Round(value * scale) / scale;
    }
}

internal sealed record SampledKernel(double[] Samples, IReadOnlyList<string> Warnings);

internal sealed record SampledBasis(double[][] Functions, IReadOnlyList<string> Warnings);
