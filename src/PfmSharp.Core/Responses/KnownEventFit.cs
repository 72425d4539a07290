using PfmSharp.Core.Signals;
using PfmSharp.Core.Statistics;

namespace PfmSharp.Core.Responses;

/// <summary>
/// Fits a response's stretch, delay and undershoot to known events, with an amplitude of either sign for each condition.
/// </summary>
internal sealed class KnownEventFit
{
    /// <summary>The share of regions with no response that pass the test.</summary>
    public const double Alpha = 0.001;

    /// <summary>Prior s.d. The delay's, in seconds, also covers slice timing and a log that is off by a scan.</summary>
    private const double DelaySpread = 1.5, UndershootSpread = 0.1;

    /// <summary>Beyond this the dip would change the peak and width that <see cref="ResponseShape"/> states.</summary>
    private const double DeepestUndershoot = 0.6;

    private const double EarliestPeak = 1.5, LatestPeak = 12;

    /// <summary>The search over shapes gains about as much from noise as this many more regressors would.</summary>
    private const int ShapeDegrees = 2;

    /// <summary>
    /// The shape is fitted as if white noise of this share of the variance were there too. Otherwise whitening a smooth
    /// series would give most weight to the high frequencies, where the error of the double gamma is larger than the
    /// noise. The test is made without it.
    /// </summary>
    private const double FloorShare = 0.05;

    private const int MostSteps = 20;

    /// <summary>In nats.</summary>
    private const double SettledGain = 0.005;

    /// <summary>The change of a parameter over which its slope is taken.</summary>
    private const double Nudge = 0.005;

    private readonly ResponseDesign design;
    private readonly Trial[][] conditions;
    private readonly RegionRegression regression;
    private readonly (ResponseShape Shape, Segment[] Responses)[] starts, bumps;

    /// <summary>Of the run's low-pass filter, which the responses go through too; null for none.</summary>
    private readonly double[]? taps;

    /// <summary>The share of the scans that such a filter leaves independent.</summary>
    private readonly double share;

    public KnownEventFit(ResponseDesign design, RegionRegression regression)
    {
        (this.design, this.regression, conditions) = (design, regression, design.Conditions!);
        (taps, share) = (design.Filter.IsLowPass ? design.Filter.SignalTaps() : null, design.Filter.Share);
        (double Stretch, double Delay)[] tried = [(0.7, -1.5), (0.7, 0), (1, 0), (1.3, 0), (1.6, 0), (1.3, 3)];
        starts = [.. tried.Select(one => new ResponseShape(one.Stretch, one.Delay, ResponseShape.Canonical.Undershoot))
            .Select(shape => (shape, Respond(shape)))];
        double[] stretches = [0.4, 0.7, 1.2, 2, 3.5];
        bumps = [.. stretches.Select(stretch => new ResponseShape(stretch, 0, 0)).Select(shape => (shape, Respond(shape)))];
    }

    public RegionFit Estimate(double[] series)
    {
        regression.Load(series);
        (ResponseShape shape, Segment[] responses) =
            starts.MaxBy(start => regression.Fit(start.Responses).LogLikelihood + LogPrior(start.Shape));
        for (int step = 1; ; step++)
        {
            LinearFit fit = regression.FitWithNoise(responses, FloorShare);
            double[] signal = Segment.Sum(design.Scans, responses, fit.Amplitudes);
            LocalPosterior posterior = regression.Linearise(responses, fit, Parameters(shape, signal, fit.Amplitudes));
            if (posterior.Gain < SettledGain || step == MostSteps)
            {
                fit = regression.FitWithNoise(responses);
                ResponseEstimate estimate = Judge(shape, fit, posterior, responses);
                return new RegionFit(
                    estimate.IsEstimated && Misfits(shape, fit, responses) ? estimate.Withheld(Verdict.Misfit) : estimate, signal);
            }

            // Later steps are shortened, since a weak response can swing between two shapes for ever.
            shape = Moved(shape, posterior.Step.AsSpan(conditions.Length), step <= MostSteps / 4 ? 1 : 0.5);
            responses = Respond(shape);
        }
    }

    private static double LogPrior(ResponseShape shape) =>
        -(Math.Pow(Math.Log(shape.Stretch) / ResponseEstimate.StretchSpread, 2)
            + Math.Pow(shape.Delay / DelaySpread, 2)) / 2;

    // No further than the linear model holds: a fifth of the stretch, or a second.
    private static ResponseShape Moved(ResponseShape shape, ReadOnlySpan<double> step, double length)
    {
        length /= Math.Max(1, Math.Max(Math.Abs(step[0]) / 0.2, Math.Abs(step[1])));
        double undershoot = Math.Clamp(shape.Undershoot + (length * step[2]), 0, DeepestUndershoot);
        return new ResponseShape(
            shape.Stretch * Math.Exp(length * step[0]), shape.Delay + (length * step[1]), undershoot);
    }

    private ResponseEstimate Judge(ResponseShape shape, LinearFit fit, LocalPosterior posterior, Segment[] responses)
    {
        int used = conditions.Length + ShapeDegrees;
        int independent = (int)(share * design.Layout.KeptCount) - design.Nuisance.Count;
        int left = Math.Max(1, independent - used - regression.Noise.Order);
        double f = (Math.Exp(2 * Math.Max(0, fit.LogLikelihood) / design.Observations) - 1) * left / used;
        int stretch = conditions.Length, delay = stretch + 1;
        var estimate = new ResponseEstimate(Verdict.Estimated)
        {
            Shape = shape,
            PeakError = posterior.Error((stretch, shape.Peak - shape.Delay), (delay, 1)),
            WidthError = posterior.Error((stretch, shape.Width)),
            Events = conditions.Sum(trials => trials.Length),
            Evidence = -Tails.LogPOfF(f, used, left),
            IsNegative = responses.Zip(
                fit.Amplitudes, (response, size) => size * Math.Abs(size) * response.Dot(response)).Sum() < 0,
        };
        return estimate.Evidence > -Math.Log(Alpha)
            ? estimate.Within(EarliestPeak, LatestPeak)
            : estimate.Withheld(Verdict.NoResponse);
    }

    // The standard errors hold only if the model does. So it is tested against a sum of gammas of all widths.
    private bool Misfits(ResponseShape shape, LinearFit fit, Segment[] responses)
    {
        Segment Signal(Segment[] parts) => new(0, Segment.Sum(design.Scans, parts, fit.Amplitudes));
        LinearFit free = regression.FitWithNoise([.. bumps.Select(bump => Signal(bump.Responses)), Signal(responses)]);
        int left = Math.Max(1, (int)(share * design.Layout.KeptCount) - design.Nuisance.Count - free.Amplitudes.Length);
        double gain = Math.Exp(2 * Math.Max(0, free.LogLikelihood - fit.LogLikelihood) / design.Observations) - 1;
        ResponseShape[] shapes = [.. bumps.Select(bump => bump.Shape), shape];
        double peak = Enumerable.Range(0, 300).Select(tenths => tenths / 10.0)
            .MaxBy(seconds => shapes.Zip(free.Amplitudes, (one, size) => size * one.At(seconds)).Sum());
        return Tails.LogPOfF(gain * left / bumps.Length, bumps.Length, left) < Math.Log(Alpha)
            && Math.Abs(peak - shape.Peak) > ResponseEstimate.LargestError;
    }

    // The log of the stretch, the delay and the undershoot.
    private Parameter[] Parameters(ResponseShape shape, double[] signal, double[] amplitudes)
    {
        Segment Slope(ResponseShape nudged) =>
            new Segment(0, Segment.Sum(design.Scans, Respond(nudged), amplitudes))
                .Difference(new Segment(0, signal), 1 / Nudge);

        return
        [
            new(Slope(shape with { Stretch = shape.Stretch * Math.Exp(Nudge) }), -Math.Log(shape.Stretch),
                ResponseEstimate.StretchSpread),
            new(Slope(shape with { Delay = shape.Delay + Nudge }), -shape.Delay, DelaySpread),
            new(Slope(shape with { Undershoot = shape.Undershoot + Nudge }),
                ResponseShape.Canonical.Undershoot - shape.Undershoot,
                UndershootSpread),
        ];
    }

    private Segment[] Respond(ResponseShape shape) => Array.ConvertAll(conditions, trials =>
    {
        var sum = new double[design.Scans];
        foreach (Trial trial in trials)
        {
            // The nudge keeps an onset at the very start of a run, in rounded seconds, out of the run before.
            design.Respond(shape, trial, (int)Math.Clamp((trial.Onset + Nudge) / design.Tr, 0, design.Scans - 1))
                .AddTo(sum, 1);
        }

        foreach ((int start, int end) in taps is null ? [] : design.Layout.Runs)
        {
            Fir.Smooth(taps, sum.AsSpan(start..end));
        }

        return new Segment(0, sum);
    });
}
