using System.Runtime.Intrinsics;
using Lanes = System.Runtime.Intrinsics.Vector256<double>;

namespace PfmSharp.Core.Neural;

/// <summary>
/// Fits the spectrum C = misfit + white + slow + activity to a periodogram I over a circle's band, in each lane, by
/// Whittle's likelihood −(ν/2)·Σ (ln C + I/C). One thread uses it.
/// </summary>
/// <remarks>A step multiplies the weight of each shape f by (Σ f·I/C²)/(Σ f/C), which is 1 at the maximum.</remarks>
internal sealed class SpectrumFit(Circle circle, Lanes[] activityShape)
{
    /// <summary>
    /// White noise of this share of the series' variance is always assumed. It stands for the error of the response:
    /// without it, a clean series whose response is a little too brisk is explained by wild activity.
    /// </summary>
    private const double Misfit = 0.3;

    private readonly double[] slowShape = circle.InBand(circle.Autoregressive(Circle.SlowSeconds));
    private Lanes white, slow;

    public Lanes[] Periodogram { get; } = new Lanes[circle.Band.Length];

    /// <summary>1/C, as of the last <see cref="Fit"/>.</summary>
    public Lanes[] Precision { get; } = new Lanes[circle.Band.Length];

    /// <summary>The weight of the activity's shape.</summary>
    public Lanes Activity { get; set; }

    /// <summary>For a series of variance 1, whose noise starts at the size of the misfit.</summary>
    public void Start()
    {
        slow = Vector256.Create(Misfit);
        white = slow * circle.UnitDensity;
    }

    public void Fit(int steps, bool fitsActivity)
    {
        var misfit = Vector256.Create(Misfit * circle.UnitDensity);
        for (int step = 0; step < steps; step++)
        {
            Lanes whiteSeen = default, whiteDue = default, slowSeen = default, slowDue = default;
            Lanes activitySeen = default, activityDue = default, floor = misfit + white, weight = Activity;
            for (int bin = 0; bin < Precision.Length; bin++)
            {
                Lanes due = Lanes.One / (floor + (slow * slowShape[bin]) + (weight * activityShape[bin]));
                Lanes seen = Periodogram[bin] * due * due;
                whiteSeen += seen;
                whiteDue += due;
                slowSeen += seen * slowShape[bin];
                slowDue += due * slowShape[bin];
                activitySeen += seen * activityShape[bin];
                activityDue += due * activityShape[bin];
            }

            white *= whiteSeen / whiteDue;
            slow *= slowSeen / slowDue;
            Activity *= fitsActivity ? activitySeen / activityDue : Lanes.One;
        }

        for (int bin = 0; bin < Precision.Length; bin++)
        {
            Precision[bin] = Lanes.One / (misfit + white + (slow * slowShape[bin]) + (Activity * activityShape[bin]));
        }
    }

    public Lanes LogLikelihood()
    {
        Lanes sum = LaneMath.SumOfLogs(Precision, together: 24);
        for (int bin = 0; bin < Precision.Length; bin++)
        {
            sum -= Periodogram[bin] * Precision[bin];
        }

        return sum * (circle.Freedom / 2);
    }
}
