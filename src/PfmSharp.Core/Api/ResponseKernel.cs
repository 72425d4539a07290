using PfmSharp.Core.Hrf;

namespace PfmSharp.Core;

/// <summary>Haemodynamic responses, sampled at the time between scans.</summary>
public static class ResponseKernel
{
    /// <summary>The kernel that <c>pfm hrf</c> prints: sample 0 is at the event's own scan, and the largest absolute value is 1.</summary>
    /// <param name="model">A model of AFNI's 3dDeconvolve, such as <c>GAM</c>, <c>SPMG1</c> or <c>BLOCK(4,1)</c>. Of several basis functions, the first is taken.</param>
    /// <param name="tr">In seconds.</param>
    /// <exception cref="FormatException">The model is unknown or malformed, or cannot be sampled at this TR.</exception>
    public static double[] Sample(string model, double tr)
    {
        ArgumentNullException.ThrowIfNull(model);
        ApiChecks.Tr(tr);
        return ResponseModel.Parse(model).SampleKernel(tr).Samples;
    }
}
