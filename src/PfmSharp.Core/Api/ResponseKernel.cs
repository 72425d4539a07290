using PfmSharp.Core.Hrf;

namespace PfmSharp.Core;

/// <summary>Haemodynamic responses, sampled at the time between scans.</summary>
public static class ResponseKernel
{
    /// <summary>The kernel that <c>pfm hrf</c> prints: sample 0 is at the event's own scan, and the largest absolute value is 1.</summary>
    /// <param name="model">
    /// A model of AFNI's 3dDeconvolve, such as <c>GAM</c>, <c>SPMG1</c> or <c>BLOCK(4,1)</c>. Of several basis functions, the first is taken.
    /// </param>
    /// <param name="tr">In seconds.</param>
    /// <exception cref="FormatException">The model is unknown or malformed, or cannot be sampled at this TR.</exception>
    /// <remarks>Any warning, such as that only one function was taken, appears in the <c>Warnings</c> of each run that is given this array.</remarks>
    public static double[] Sample(string model, double tr) => Sample(model, tr, out _);

    /// <inheritdoc cref="Sample(string, double)"/>
    /// <param name="model">A model of AFNI's 3dDeconvolve.</param>
    /// <param name="tr">In seconds.</param>
    /// <param name="warnings">Where the kernel differs from what the model's name suggests.</param>
    public static double[] Sample(string model, double tr, out IReadOnlyList<string> warnings)
    {
        ArgumentNullException.ThrowIfNull(model);
        ApiChecks.Tr(tr);
        SampledKernel kernel = ResponseModel.Parse(model).SampleKernel(tr);
        warnings = [.. kernel.Warnings.Select(warning => $"{model}: {warning}")];
        WarningList.Remember(kernel.Samples, warnings);
        return kernel.Samples;
    }
}
