using MathNet.Numerics;

namespace PfmSharp.Core.Responses;

/// <summary>An event found in a series.</summary>
/// <param name="Trial">Its time and duration, which need not fall on scans.</param>
/// <param name="Scan">A scan of its run.</param>
internal readonly record struct FoundEvent(Trial Trial, int Scan);

/// <summary>
/// Events that raise the signal and share one stretched response, at their best times for a region's series.
/// </summary>
internal sealed class EventTrain
{
    /// <summary>
    /// Activity that is briefer than this, in seconds, cannot be told from a brief event with a slower response.
    /// </summary>
    public const double ShortestSpell = 6;

    /// <summary>
    /// In seconds. These keep a weak event's step, and its posterior width, within the reach of the linear model.
    /// </summary>
    private const double OnsetSpread = 3, DurationSpread = 5, LongestStep = 1.5;

    private const double LargestStretchStep = 0.15;

    private const int MostSteps = 8;

    /// <summary>In nats.</summary>
    private const double SettledGain = 0.1;

    /// <summary>The change of a parameter over which its slope is taken.</summary>
    private const double Nudge = 0.01;

    private readonly ResponseDesign design;
    private readonly LocalPosterior posterior;

    /// <summary>Fits the amplitudes, and leaves in <paramref name="regression"/> the noise beside these events.</summary>
    private EventTrain(ResponseDesign design, RegionRegression regression, FoundEvent[] events, ResponseShape shape)
    {
        (this.design, Events, Shape) = (design, events, shape);
        Segment[] responses = Respond(shape);
        Fit = regression.FitWithNoise(responses);
        Signal = Segment.Sum(design.Scans, responses, Fit.Amplitudes);
        posterior = regression.Linearise(responses, Fit, Parameters(responses));
    }

    public FoundEvent[] Events { get; }

    public ResponseShape Shape { get; }

    public LinearFit Fit { get; }

    public double[] Signal { get; }

    /// <summary>The posterior s.d. of the log of the stretch, with the events' times and sizes unknown.</summary>
    public double StretchError => posterior.Error((Events.Length, 1));

    /// <summary>
    /// The log Bayes factor against noise alone, by Laplace's approximation. The priors: K events with chance 1/(K(K +
    /// 1)), at any times; amplitudes half-normal, with their own root mean square; a log-normal stretch.
    /// </summary>
    public double Evidence
    {
        get
        {
            int count = Events.Length;
            double size = Math.Sqrt(Fit.Amplitudes.Average(amplitude => amplitude * amplitude));
            double amplitude = Math.Log(2 / size) - 0.5;
            double onset = Math.Log(Constants.Sqrt2Pi / (design.Layout.KeptCount * design.Tr));
            double duration = IsSustained ? -Math.Log(DurationSpread) : 0;
            double number = SpecialFunctions.FactorialLn(count) - Math.Log(count * (count + 1.0));
            double spread = ResponseEstimate.StretchSpread;
            double stretch = -Math.Log(spread) - (Math.Pow(Math.Log(Shape.Stretch) / spread, 2) / 2);
            double prior = (count * (amplitude + onset + duration)) + number + stretch;
            return Fit.LogLikelihood + prior - (posterior.Precision.DeterminantLn / 2);
        }
    }

    private bool IsSustained => Events[0].Trial.Duration > 0;

    /// <summary>
    /// Moves the events and the stretch uphill from a start, dropping events that would lower the signal. Null if none
    /// is left.
    /// </summary>
    public static EventTrain? Settle(
        ResponseDesign design, RegionRegression regression, FoundEvent[] events, ResponseShape shape)
    {
        for (int step = 1; events.Length > 0; step++)
        {
            var train = new EventTrain(design, regression, events, shape);
            if (!Array.TrueForAll(train.Fit.Amplitudes, amplitude => amplitude > 0))
            {
                events = [.. events.Where((_, i) => train.Fit.Amplitudes[i] > 0)];
            }
            else if (train.posterior.Gain < SettledGain || step >= MostSteps)
            {
                return train;
            }
            else
            {
                (events, shape) = train.Stepped(step <= MostSteps / 2 ? 1 : 0.5);
            }
        }

        return null;
    }

    private Segment[] Respond(ResponseShape shape) =>
        Array.ConvertAll(Events, found => design.Respond(shape, found.Trial, found.Scan));

    // The log of the stretch, then each onset, then each duration if there are any.
    private List<Parameter> Parameters(Segment[] responses)
    {
        double[] wider = Segment.Sum(
            design.Scans, Respond(Shape with { Stretch = Shape.Stretch * Math.Exp(Nudge) }), Fit.Amplitudes);
        Segment byStretch = new Segment(0, wider).Difference(new Segment(0, Signal), 1 / Nudge);
        IEnumerable<Parameter> Each(Func<Trial, Trial> nudge, double spread) => Events.Select((found, i) =>
        {
            Segment nudged = design.Respond(Shape, nudge(found.Trial), found.Scan);
            return new Parameter(nudged.Difference(responses[i], Fit.Amplitudes[i] / Nudge), 0, spread);
        });

        return
        [
            new(byStretch, -Math.Log(Shape.Stretch), ResponseEstimate.StretchSpread),
            .. Each(trial => trial with { Onset = trial.Onset + Nudge }, OnsetSpread),
            .. IsSustained ? Each(trial => trial with { Duration = trial.Duration + Nudge }, DurationSpread) : [],
        ];
    }

    private (FoundEvent[] Events, ResponseShape Shape) Stepped(double share)
    {
        int count = Events.Length;
        double[] step = posterior.Step;
        share /= Math.Max(1, Math.Abs(step[count]) / LargestStretchStep);
        double Seconds(int index) => Math.Clamp(share * step[count + 1 + index], -LongestStep, LongestStep);
        Trial Moved(Trial trial, int i) =>
            new(trial.Onset + Seconds(i), IsSustained ? Math.Max(ShortestSpell, trial.Duration + Seconds(count + i)) : 0);

        return ([.. Events.Select((found, i) => found with { Trial = Moved(found.Trial, i) })],
            Shape with { Stretch = Shape.Stretch * Math.Exp(share * step[count]) });
    }
}
