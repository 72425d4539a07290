using System.Runtime.Intrinsics;

namespace PfmSharp.Core.Lag.Delays;

/// <summary>A delay, in seconds.</summary>
/// <param name="Delay">Positive for later.</param>
/// <param name="Error">Its standard error, were the noise steady and each voxel's own.</param>
/// <param name="Evidence">The χ² by which the probe at that delay beats no probe.</param>
internal readonly record struct DelayEstimate(double Delay, double Error, double Evidence = 0)
{
    public const int Stretches = 8;

    /// <summary>By how many seconds each of <see cref="Stretches"/> equal parts of the run pulls the delay. They sum to about 0.</summary>
    public Vector256<float> Pulls { get; init; }

    /// <summary>
    /// The standard error that the parts' disagreement shows: a jackknife over them, to first order. It needs no model of the noise, so it
    /// holds where neighbours share their noise, and where the noise or the delay changes during the run.
    /// </summary>
    public double JackknifeError()
    {
        double squares = 0;
        for (int stretch = 0; stretch < Stretches; stretch++)
        {
            squares += (double)Pulls[stretch] * Pulls[stretch];
        }

        return Math.Sqrt(squares * Stretches / (Stretches - 1));
    }
}
