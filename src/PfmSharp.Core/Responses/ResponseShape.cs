using MathNet.Numerics;
using MathNet.Numerics.Distributions;
using PfmSharp.Core.Hrf;

namespace PfmSharp.Core.Responses;

/// <summary>
/// SPM's double gamma, stretched and moved in time: h(t) = g₆(x) − u·g₁₆(x), where x = (t − delay) / stretch.
/// </summary>
/// <param name="Stretch">1 for the canonical response.</param>
/// <param name="Delay">In seconds.</param>
/// <param name="Undershoot">u.</param>
internal readonly record struct ResponseShape(double Stretch, double Delay, double Undershoot)
{
    /// <summary>What a kernel covers: all of a response that peaks at 8 s.</summary>
    public const double KernelSeconds = 40;

    /// <summary>
    /// The x beyond which the response is under a thousandth of its peak, and that at which SPMG1 is cut off.
    /// </summary>
    private const double End = 32, KernelEnd = 25;

    /// <summary>
    /// The x at which g₆ is largest, and the length in x for which it is at half of that or more. The undershoot moves
    /// them by under 2 %.
    /// </summary>
    private const double Mode = 5, HalfHeightWidth = 5.26;

    private const int StepsPerUnit = 200;

    private static readonly double[] Rise = Tabulate(x => Gamma.PDF(6, 1, x)), Dip = Tabulate(x => Gamma.PDF(16, 1, x));
    private static readonly double[] RiseArea = Tabulate(x => SpecialFunctions.GammaLowerRegularized(6, x));
    private static readonly double[] DipArea = Tabulate(x => SpecialFunctions.GammaLowerRegularized(16, x));

    public static ResponseShape Canonical { get; } = new(1, 0, 1.0 / 6);

    /// <summary>The time to peak, in seconds.</summary>
    public double Peak => Delay + (Mode * Stretch);

    /// <summary>The full width at half maximum, in seconds.</summary>
    public double Width => HalfHeightWidth * Stretch;

    /// <summary>When the response to a brief event is over, in seconds.</summary>
    public double Length => Delay + (End * Stretch);

    public static int KernelLength(double tr) => (int)Math.Min(Kernel.MaxLength, Math.Floor(KernelSeconds / tr) + 1);

    /// <summary>
    /// The response, some seconds after its onset, to activity of some duration. Activity briefer than 1 s counts as
    /// much as 1 s of it.
    /// </summary>
    public double At(double seconds, double duration = 0)
    {
        double x = (seconds - Delay) / Stretch, span = duration / Stretch;
        if (span * StepsPerUnit < 1)
        {
            return Read(Rise, Dip, x);
        }

        return (Read(RiseArea, DipArea, x) - Read(RiseArea, DipArea, x - span)) / span * Math.Max(1, duration);
    }

    /// <summary>Samples from time 0, the largest being 1. The canonical shape gives SPMG1's, followed by zeros.</summary>
    public double[] Sample(double tr)
    {
        var kernel = new double[KernelLength(tr)];
        for (int lag = 0; lag < kernel.Length && lag * tr < Delay + (KernelEnd * Stretch); lag++)
        {
            kernel[lag] = At(lag * tr);
        }

        Kernel.TryNormalise(kernel);
        return kernel;
    }

    private static double[] Tabulate(Func<double, double> function) =>
        [.. Enumerable.Range(0, ((int)End * StepsPerUnit) + 2).Select(step => function((double)step / StepsPerUnit))];

    private double Read(double[] rise, double[] dip, double x)
    {
        double place = Math.Clamp(x, 0, End) * StepsPerUnit;
        int step = (int)place;
        double below = rise[step] - (Undershoot * dip[step]), above = rise[step + 1] - (Undershoot * dip[step + 1]);
        return below + ((place - step) * (above - below));
    }
}
