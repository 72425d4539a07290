using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using PfmSharp.Core.Simd;
using Lanes = System.Runtime.Intrinsics.Vector256<double>;

namespace PfmSharp.Core.Neural;

/// <summary>
/// Fits the spectrum C = misfit + white + slow + activity to a periodogram I over a circle's band, in each lane, by
/// Whittle's likelihood −(ν/2)·Σ (ln C + I/C). One thread uses it.
/// </summary>
/// <remarks>A step multiplies the weight of each shape f by (Σ f·I/C²)/(Σ f/C), which is 1 at the maximum.</remarks>
internal sealed unsafe class SpectrumFit(Circle circle, Lanes[] shape)
{
    /// <summary>
    /// White noise of this share of the series' variance is always assumed. It stands for the error of the response:
    /// without it, a clean series whose response is a little too brisk is explained by wild activity.
    /// </summary>
    private const double Misfit = 0.3;

    private readonly AlignedRow<Lanes> slowShape =
        new(Array.ConvertAll(circle.InBand(circle.Autoregressive(Circle.SlowSeconds)), value => Vector256.Create(value)));

    private readonly AlignedRow<Lanes> activityShape = new(shape);
    private Lanes white, slow;

    public AlignedRow<Lanes> Periodogram { get; } = new(circle.Band.Length);

    /// <summary>1/C, as of the last <see cref="Fit"/>.</summary>
    public AlignedRow<Lanes> Precision { get; } = new(circle.Band.Length);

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
        Lanes* periodogram = Periodogram.Start, slows = slowShape.Start, activities = activityShape.Start, precision = Precision.Start;
        nint bins = Precision.Length;
        FillPrecision(misfit + white);
        for (int step = 0; step < steps; step++)
        {
            Lanes whiteSeen = default, whiteDue = default, slowSeen = default, slowDue = default;
            Lanes activitySeen = default, activityDue = default;
            for (nint bin = 0; bin < bins; bin++)
            {
                Lanes due = precision[bin], seen = periodogram[bin] * due * due;
                whiteSeen += seen;
                whiteDue += due;
                slowSeen += seen * slows[bin];
                slowDue += due * slows[bin];
                if (fitsActivity)
                {
                    activitySeen += seen * activities[bin];
                    activityDue += due * activities[bin];
                }
            }

            white *= whiteSeen / whiteDue;
            slow *= slowSeen / slowDue;
            Activity *= fitsActivity ? activitySeen / activityDue : Lanes.One;
            FillPrecision(misfit + white);
        }
    }

    public Lanes LogLikelihood()
    {
        Lanes sum = LaneMath.SumOfLogs(Precision.Span, together: 24);
        for (int bin = 0; bin < Precision.Length; bin++)
        {
            sum -= Periodogram[bin] * Precision[bin];
        }

        return sum * (circle.Freedom / 2);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void FillPrecision(Lanes floor)
    {
        Lanes* slows = slowShape.Start, activities = activityShape.Start, precision = Precision.Start;
        Lanes slowWeight = slow, weight = Activity;
        for (nint bin = 0, bins = Precision.Length; bin < bins; bin++)
        {
            precision[bin] = Lanes.One / (floor + (slowWeight * slows[bin]) + (weight * activities[bin]));
        }
    }
}
