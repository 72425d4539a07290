using PfmSharp.Core.Statistics;

namespace PfmSharp.Core.Lag.Similarity;

/// <summary>Finds and judges the peak of a similarity function. Its methods may flip the curve that they are given. Threads may share it.</summary>
/// <param name="Lags">Of the curves.</param>
/// <param name="Settings">The search range, the peak's shape and its limits.</param>
/// <param name="Reach">The span in seconds, centred on its guess, in which a guided fit must end.</param>
internal sealed record PeakFitter(LagAxis Lags, LagSettings Settings, double Reach)
{
    private const double FwhmPerSigma = 2.355;
    private const double NarrowestPeak = 0.05;

    /// <summary>A Gaussian may overshoot a perfect correlation by this much.</summary>
    private const double HighestPeak = 1.01;

    /// <summary>A Gaussian through a few samples of noise can have any height. Past this multiple of the curve's largest value, it is no measurement.</summary>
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
        return FitAt(curve, Lags.Nearest(guess), Math.Max(guess - (Reach / 2), Settings.SearchFrom), Math.Min(guess + (Reach / 2), Settings.SearchTo));
    }

    /// <summary>A guided fit that is to replace another, or null if anything but its width is at fault.</summary>
    public Peak? Refit(Span<double> curve, double guess)
    {
        // In noise, half of all guesses land on a negative value. That alone is a fault, and such a fit is slow to fail.
        if (!Settings.Bipolar && curve[Lags.Nearest(Math.Clamp(guess, Settings.SearchFrom, Settings.SearchTo))] < 0)
        {
            return null;
        }

        Peak peak = FitNear(curve, guess);
        return (peak.Faults & ~FitFaults.OfWidth) == 0 && peak.Height != 0 ? peak with { Good = true } : null;
    }

    /// <summary>The curve at a delay that is already known. No width is measured.</summary>
    public Peak Read(ReadOnlySpan<double> curve, double delay) => new(delay, Math.Clamp(Lags.Interpolate(curve, delay), -1, 1), 0, FitFaults.None, Good: true);

    private Peak FitAt(Span<double> curve, int top, double earliest, double latest)
    {
        double sign = Settings.Bipolar && curve[top] < 0 ? -1 : 1;
        for (int i = 0; sign < 0 && i < curve.Length; i++)
        {
            curve[i] = -curve[i];
        }

        (int from, int to) = Window(curve, top);
        var start = new Bell(curve[top], top, (to - from + 1) / FwhmPerSigma);
        Bell bell = Settings.PeakShape switch
        {
            PeakShape.Gauss => Gaussian(curve, from, to, start, earliest, latest),
            PeakShape.FastGauss when PeakShapes.Centroid(curve, from, to) is var (centre, spread) => new Bell(start.Height, centre, spread),
            PeakShape.Quad => PeakShapes.FlatTop(curve, top),
            PeakShape.FastQuad => PeakShapes.Parabola(curve, top - 1, top + 1),
            PeakShape.Com => start with { Centre = PeakShapes.Centroid(curve, top - 2, top + 2).Centre },
            _ => start,
        };
        if (bell.Height > MostOvershoot * start.Height && double.IsFinite(bell.Centre) && bell.Height > MostOvershoot * Largest(curve))
        {
            bell = bell with { Height = Lags.Interpolate(curve, (Lags.First + bell.Centre) * Lags.Step) };
        }

        FitFaults faults = When(start.Height is < 0 or > 1, FitFaults.StartHeightOutside) | When(start.Height > 1, FitFaults.StartHeightHigh)
            | When(to - from < 2, FitFaults.StartWindowShort) | When(start.Sigma * Lags.Step > Settings.WidestPeak, FitFaults.StartWide)
            | When(Lags[top + 1] < earliest, FitFaults.StartEarly) | When(Lags[top - 1] > latest, FitFaults.StartLate);
        return start.Height != 0 && double.IsFinite(bell.Height + bell.Centre + bell.Sigma)
            ? Judge(sign * bell.Height, (Lags.First + bell.Centre) * Lags.Step, bell.Sigma * Lags.Step, faults, earliest, latest)
            : new Peak(0, 0, 0, faults | FitFaults.SolverFailed | FitFaults.Narrow, Good: false);
    }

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

    private Peak Judge(double height, double delay, double width, FitFaults faults, double earliest, double latest)
    {
        double lowest = Settings.Bipolar ? -1 : 0;
        height = Settings.PeakShape == PeakShape.Gauss ? Math.Clamp(height, -1, 1) : height;
        faults |= When(height < lowest * HighestPeak, FitFaults.HeightLow) | When(height > HighestPeak, FitFaults.HeightHigh)
            | When(width < NarrowestPeak, FitFaults.Narrow) | When(width > Settings.WidestPeak, FitFaults.Wide)
            | When(delay < earliest, FitFaults.Early) | When(delay > latest, FitFaults.Late);
        bool good = (faults & FitFaults.Fatal) == 0;
        return good || Settings.KeepFailedFits
            ? new Peak(Math.Clamp(delay, earliest, latest), Math.Clamp(height, lowest, 1), Math.Min(Math.Max(width, NarrowestPeak), Settings.WidestPeak), faults, good)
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

    private Bell Gaussian(ReadOnlySpan<double> curve, int from, int to, Bell start, double earliest, double latest)
    {
        Bell best = new(double.NaN, 0, 0), bell = start with { Centre = start.Centre - from };
        ReadOnlySpan<double> window = curve[from..(to + 1)];
        if (window.Length < 3)
        {
            return best;
        }

        start = bell;
        bool lopsided = 2 * start.Centre != window.Length - 1;
        if (double.IsFinite(GaussianFit.Solve(window, ref bell)) && !(lopsided && bell.Centre == start.Centre))
        {
            return bell with { Centre = bell.Centre + from };
        }

        var low = new Bell(0, (earliest - Lags[from]) / Lags.Step, NarrowestPeak / Lags.Step);
        var high = new Bell(1, (latest - Lags[from]) / Lags.Step, Math.Max(Settings.WidestPeak, NarrowestPeak) / Lags.Step);
        double least = double.PositiveInfinity;
        foreach (int nudge in (ReadOnlySpan<int>)[0, -1, 1])
        {
            bell = start with { Centre = start.Centre + nudge };
            double cost = GaussianFit.Solve(window, ref bell, low, high);
            (least, best) = cost < least ? (cost, bell with { Centre = bell.Centre + from }) : (least, best);
        }

        return best;
    }
}
