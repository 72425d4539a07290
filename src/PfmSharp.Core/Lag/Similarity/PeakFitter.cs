using PfmSharp.Core.Lag.Inputs;
using PfmSharp.Core.Statistics;

namespace PfmSharp.Core.Lag.Similarity;

/// <summary>Finds and judges the peak of a similarity function. Its methods may flip the curve that they are given. Threads may share it.</summary>
/// <param name="Lags">Of the curves.</param>
/// <param name="Settings">The search range, the peak's shape and its limits.</param>
/// <param name="Reach">The span in seconds, centred on its guess, in which a guided fit must end.</param>
internal sealed record PeakFitter(LagAxis Lags, LagSettings Settings, double Reach)
{
    /// <summary>A fit may be held at a limit. Within this many seconds of one it has not passed it, whichever way its last bit was rounded.</summary>
    public const double LimitSlack = 1e-9;

    private const double FwhmPerSigma = 2.355;
    private const double NarrowestPeak = 0.05;

    /// <summary>The σ, in samples, that is given to a peak of fewer than three positive samples, which any narrow enough Gaussian fits.</summary>
    private const double SpikeSigma = 0.25;

    /// <summary>A Gaussian may overshoot a perfect correlation by this much.</summary>
    private const double HighestPeak = 1.01;

    /// <summary>A Gaussian through a few samples of noise can have any height. Past this multiple of the curve's top, it is no measurement.</summary>
    private const double MostOvershoot = 1.5;

    public Peak Fit(Span<double> curve)
    {
        bool bipolar = Settings.Bipolar;
        (int top, double highest) = (1, bipolar ? Math.Abs(curve[1]) : curve[1]);
        for (int i = 2; i < curve.Length - 1; i++)
        {
            double height = bipolar ? Math.Abs(curve[i]) : curve[i];
            if (height > highest)
            {
                (top, highest) = (i, height);
            }
        }

        return FitAt(curve, top, Settings.SearchFrom, Settings.SearchTo);
    }

    public Peak FitNear(Span<double> curve, double guess)
    {
        guess = Math.Clamp(guess, Settings.SearchFrom, Settings.SearchTo);
        double earliest = Math.Max(guess - (Reach / 2), Settings.SearchFrom), latest = Math.Min(guess + (Reach / 2), Settings.SearchTo);
        return FitAt(curve, Lags.Nearest(guess), earliest, latest);
    }

    /// <summary>A guided fit that is to replace another, or null if anything but its width is at fault.</summary>
    public Peak? Refit(Span<double> curve, double guess)
    {
        Peak peak = FitNear(curve, guess);
        return (peak.Faults & ~FitFaults.OfWidth) == 0 && peak.Height != 0 ? peak with { Good = true } : null;
    }

    /// <summary>The curve at a delay that is already known. No width is measured.</summary>
    public Peak Read(ReadOnlySpan<double> curve, double delay) =>
        new(delay, Math.Clamp(Lags.Interpolate(curve, delay), -1, 1), 0, FitFaults.None, Good: true);

    private static double Largest(ReadOnlySpan<double> curve)
    {
        double largest = 0;
        foreach (double value in curve)
        {
            largest = Math.Max(largest, value);
        }

        return largest;
    }

    private static FitFaults When(bool condition, FitFaults fault) => condition ? fault : FitFaults.None;

    /// <summary>The peak of a positive sample that has at most one positive neighbour. Its height is the curve's own.</summary>
    private static Gaussian Spike(ReadOnlySpan<double> curve, int top)
    {
        int side = curve[top + 1] > curve[top - 1] ? 1 : -1;
        double own = curve[top], other = curve[top + side];
        double towards = other > 0 ? Math.Clamp(0.5 + (SpikeSigma * SpikeSigma * Math.Log(other / own)), 0, 1) : 0;
        return new Gaussian(own + (towards * (other - own)), top + (side * towards), SpikeSigma);
    }

    private Peak FitAt(Span<double> curve, int top, double earliest, double latest)
    {
        double sign = Settings.Bipolar && curve[top] < 0 ? -1 : 1;
        for (int i = 0; sign < 0 && i < curve.Length; i++)
        {
            curve[i] = -curve[i];
        }

        (int from, int to) = Window(curve, top);
        var start = new Gaussian(curve[top], top, (to - from + 1) / FwhmPerSigma);
        Gaussian fit = Settings.PeakShape switch
        {
            PeakShape.Gauss => FitGaussian(curve, from, to, start, earliest, latest),
            PeakShape.FastGauss when PeakShapes.Centroid(curve, from, to) is var (centre, spread) => new(start.Height, centre, spread),
            PeakShape.Quad => PeakShapes.FlatTop(curve, top),
            PeakShape.FastQuad => PeakShapes.Parabola(curve, top - 1, top + 1),
            PeakShape.Com => start with { Centre = PeakShapes.Centroid(curve, top - 2, top + 2).Centre },
            _ => start,
        };
        double delay = (Lags.First + fit.Centre) * Lags.Step;
        if (fit.Height > MostOvershoot * start.Height && double.IsFinite(delay) && fit.Height > MostOvershoot * Largest(curve))
        {
            fit = fit with { Height = Lags.Interpolate(curve, delay) };
        }

        FitFaults faults = When(start.Height is < 0 or > 1, FitFaults.StartHeightOutside)
            | When(start.Height > 1, FitFaults.StartHeightHigh)
            | When(to - from < 2, FitFaults.StartWindowShort)
            | When(start.Sigma * Lags.Step > Settings.WidestPeak, FitFaults.StartWide)
            | When(Lags[top + 1] < earliest, FitFaults.StartEarly)
            | When(Lags[top - 1] > latest, FitFaults.StartLate);
        return start.Height != 0 && double.IsFinite(fit.Height + fit.Centre + fit.Sigma)
            ? Judge(sign * fit.Height, delay, fit.Sigma * Lags.Step, faults, earliest, latest)
            : new Peak(0, 0, 0, faults | FitFaults.SolverFailed | FitFaults.Narrow, Good: false);
    }

    private Peak Judge(double height, double delay, double width, FitFaults faults, double earliest, double latest)
    {
        double lowest = Settings.Bipolar ? -1 : 0;
        height = Settings.PeakShape == PeakShape.Gauss ? Math.Clamp(height, -1, 1) : height;
        faults |= When(height < lowest * HighestPeak, FitFaults.HeightLow)
            | When(height > HighestPeak, FitFaults.HeightHigh)
            | When(width < NarrowestPeak, FitFaults.Narrow)
            | When(width > Settings.WidestPeak + LimitSlack, FitFaults.Wide)
            | When(delay < earliest - LimitSlack, FitFaults.Early)
            | When(delay > latest + LimitSlack, FitFaults.Late);
        bool good = (faults & FitFaults.Fatal) == 0;
        width = Math.Min(Math.Max(width, NarrowestPeak), Settings.WidestPeak);
        return good || Settings.KeepFailedFits
            ? new Peak(Math.Clamp(delay, earliest, latest), Math.Clamp(height, lowest, 1), width, faults, good)
            : new Peak(0, 0, 0, faults, good);
    }

    /// <summary>The samples around the top that are over half its height and do not rise away from it.</summary>
    private (int From, int To) Window(ReadOnlySpan<double> curve, int top)
    {
        double floor = Settings.Metric == SimilarityMetric.MutualInfo ? Ranks.Median(curve.ToArray()) : 0, half = (curve[top] + floor) / 2;
        int from = Math.Max(top - 1, 1), to = Math.Min(top + 1, curve.Length - 2);
        while (from > 1 && curve[from - 1] > half && curve[from - 2] <= curve[from])
        {
            from--;
        }

        while (to < curve.Length - 2 && curve[to + 1] > half && curve[to + 2] <= curve[to])
        {
            to++;
        }

        return (from, to);
    }

    private Gaussian FitGaussian(ReadOnlySpan<double> curve, int from, int to, Gaussian start, double earliest, double latest)
    {
        ReadOnlySpan<double> window = curve[from..(to + 1)];
        if (window.Length < 3)
        {
            return start with { Height = double.NaN };
        }

        int positive = 0;
        foreach (double sample in window)
        {
            positive += sample > 0 ? 1 : 0;
        }

        if (start.Height <= 0 || positive < 3)
        {
            return start.Height <= 0 ? start : Spike(curve, (int)start.Centre);
        }

        Gaussian fit = GaussianFit.Fit(window) ?? AtLimit(window, (earliest - Lags[from]) / Lags.Step, (latest - Lags[from]) / Lags.Step);
        return fit with { Centre = fit.Centre + from };
    }

    /// <summary>Samples of a valley or a hollow flank rise to no peak. As in rapidtide, the fit is held at the limit that suits them better.</summary>
    private Gaussian AtLimit(ReadOnlySpan<double> window, double earliest, double latest)
    {
        var (early, late) = (GaussianFit.FitAbout(window, earliest), GaussianFit.FitAbout(window, latest));
        Gaussian fit = late.Cost < early.Cost ? late.Curve : early.Curve;
        return fit with { Sigma = Math.Min(fit.Sigma, Settings.WidestPeak / Lags.Step) };
    }
}
