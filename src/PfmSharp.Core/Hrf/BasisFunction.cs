namespace PfmSharp.Core.Hrf;

/// <summary>
/// A response to one event at time 0. Times are seconds in single precision, as in AFNI, since that decides whether a sample
/// on a cut-off exists. <paramref name="At"/> is asked only from <paramref name="Start"/> to <paramref name="End"/>, give or take rounding.
/// </summary>
internal sealed record BasisFunction(float Start, float End, Func<float, double> At);
