using PfmSharp.Core.Simd;

namespace PfmSharp.Core.Responses;

/// <summary>
/// Finds a response's stretch with no timing given, by weighing three accounts of a series: correlated noise alone,
/// brief events, and spells of sustained activity. Only brief events show the response. A delay cannot be found at all,
/// since later events would explain it as well.
/// </summary>
internal sealed class BlindFit(ResponseDesign design, RegionRegression regression)
{
    /// <summary>In nats: odds of 150 to 1 against noise alone.</summary>
    public const double ClearEvidence = 5;

    /// <summary>In nats: brief events must be 7 times as likely as spells.</summary>
    private const double BriefMargin = 2;

    /// <summary>In a crowded start, the share of the third best match that an event needs.</summary>
    private const double CrowdShare = 0.4;

    private const double EarliestPeak = 3, LatestPeak = 9;

    /// <summary>The spacing of the onsets that are tried, and the least gap between events, in seconds.</summary>
    private const double OnsetStep = 1, LeastGap = 2;

    /// <summary>
    /// The search goes on for this many rounds past its best, since events that are not yet fitted count as noise and
    /// hide the others.
    /// </summary>
    private const int Patience = 4;

    /// <summary>
    /// Each round adds or drops one event for every so many that there are, so that a long run takes few rounds.
    /// </summary>
    private const int EventsPerChange = 5;

    private const int MostEvents = 150, ObservationsPerEvent = 6;

    /// <summary>Further starts, which are tried only where the canonical one shows a hint of events.</summary>
    private static readonly double[] OtherStretches = [0.7, 1.4];

    private static readonly double[] SpellSeconds = [EventTrain.ShortestSpell, 10, 15, 22, 32];

    private int Room => Math.Min(MostEvents, design.Observations / ObservationsPerEvent);

    public RegionFit Estimate(double[] series)
    {
        if (design.Filter.IsLowPass)
        {
            return new RegionFit(new ResponseEstimate(Verdict.Filtered));
        }

        List<EventTrain> trains = [.. Grow(series, 1, [0]), .. Thin(series)];
        if (trains.Exists(train => train.Evidence > 0))
        {
            trains.AddRange(OtherStretches.SelectMany(stretch => Grow(series, stretch, [0])));
        }

        if (trains.MaxBy(train => train.Evidence) is not { } best)
        {
            return new RegionFit(new ResponseEstimate(Verdict.NoResponse));
        }

        ResponseEstimate estimate = Average(trains, best);
        if (!(best.Evidence > ClearEvidence))
        {
            return new RegionFit(estimate.Withheld(Verdict.NoResponse));
        }

        if (Grow(series, 1, SpellSeconds).Any(spells => spells.Evidence > best.Evidence - BriefMargin))
        {
            return new RegionFit(estimate.Withheld(Verdict.Sustained));
        }

        estimate = best.Events.Length == 1
            ? estimate.Withheld(Verdict.OneEvent)
            : estimate.Within(EarliestPeak, LatestPeak);
        return new RegionFit(estimate, best.Signal);
    }

    // Over all trains by their evidence, so that doubt about which events there are widens the error.
    private static ResponseEstimate Average(List<EventTrain> trains, EventTrain best)
    {
        double evidence = best.Evidence;
        double[] weights = [.. trains.Select(train => Math.Exp(train.Evidence - evidence))];
        double Mean(Func<EventTrain, double> value) =>
            trains.Zip(weights, (train, weight) => weight * value(train)).Sum() / weights.Sum();
        double centre = Mean(train => Math.Log(train.Shape.Stretch));
        double error = Math.Sqrt(
            Mean(train => Math.Pow(train.StretchError, 2) + Math.Pow(Math.Log(train.Shape.Stretch) - centre, 2)));
        ResponseShape shape = ResponseShape.Canonical with { Stretch = Math.Exp(centre) };
        return new ResponseEstimate(Verdict.Estimated)
        {
            Shape = shape,
            PeakError = error * shape.Peak,
            WidthError = error * shape.Width,
            Events = best.Events.Length,
            Evidence = evidence,
        };
    }

    // Ever longer trains, each settled.
    private IEnumerable<EventTrain> Grow(double[] series, double stretch, double[] durations)
    {
        (FoundEvent[] events, ResponseShape shape) = ([], ResponseShape.Canonical with { Stretch = stretch });
        double[] residual = regression.Load(series).Residual;
        double best = double.NegativeInfinity;
        for (int idle = 0; idle < Patience && events.Length < Room; idle++)
        {
            int count = Math.Min(Room, events.Length + Batch(events));
            events = Extended(events, count,
                Candidates(residual, regression.Noise.Filter, shape, durations).Select(one => one.Event));
            if (EventTrain.Settle(design, regression, events, shape) is not { } train)
            {
                yield break;
            }

            yield return train;
            (events, shape, residual) = (train.Events, train.Shape, train.Fit.Residual);
            if (train.Evidence > best + 1)
            {
                (best, idle) = (train.Evidence, -1);
            }
        }
    }

    // Ever shorter trains, from one with an event at every high point. Many events raise the noise's correlation so
    // much that none stands out alone.
    private IEnumerable<EventTrain> Thin(double[] series)
    {
        ResponseShape shape = ResponseShape.Canonical;
        List<(FoundEvent Event, double Match)> peaks = Candidates(series, [1], shape, [0]);
        double least = CrowdShare * peaks.ElementAtOrDefault(2).Match, best = double.NegativeInfinity;
        FoundEvent[] events = Extended([], Room, peaks.TakeWhile(peak => peak.Match >= least).Select(peak => peak.Event));
        regression.Load(series);
        while (EventTrain.Settle(design, regression, events, shape) is { } train && train.Evidence > best)
        {
            yield return train;
            (best, shape) = (train.Evidence, train.Shape);
            events = [.. train.Events.Index().OrderBy(one => train.Fit.Amplitudes[one.Index]).Skip(Batch(events))
                .Select(one => one.Item)];
        }
    }

    private static int Batch(FoundEvent[] events) => Math.Max(1, events.Length / EventsPerChange);

    private static FoundEvent[] Extended(FoundEvent[] events, int count, IEnumerable<FoundEvent> candidates)
    {
        static bool Apart(Trial a, Trial b) =>
            a.Onset >= b.Onset + b.Duration + LeastGap || b.Onset >= a.Onset + a.Duration + LeastGap;
        var extended = new List<FoundEvent>(events);
        foreach (FoundEvent next in candidates.TakeWhile(_ => extended.Count < count))
        {
            if (extended.TrueForAll(other => Apart(next.Trial, other.Trial)))
            {
                extended.Add(next);
            }
        }

        return [.. extended];
    }

    // The times at which a whitened response matches the residual better than just before and after, the best first.
    private List<(FoundEvent Event, double Match)> Candidates(
        double[] residual, double[] filter, ResponseShape shape, double[] durations)
    {
        int phases = (int)Math.Ceiling(design.Tr / OnsetStep);
        double step = design.Tr / phases;
        var candidates = new List<(FoundEvent Event, double Match)>();
        foreach (double duration in durations)
        {
            double[][] kernels =
                [.. Enumerable.Range(0, phases).Select(phase => WhiteKernel(filter, shape, duration, phase * step))];
            foreach ((int start, int end) in design.Layout.Runs)
            {
                (double before, double here) = (0, 0);
                for (int place = start * phases; place < end * phases; place++)
                {
                    (int scan, int phase) = Math.DivRem(place, phases);
                    int length = Math.Min(kernels[phase].Length, end - scan);
                    double next = Rows.Dot(residual.AsSpan(scan, length), kernels[phase].AsSpan(0, length));
                    if (here > 0 && here >= before && here > next)
                    {
                        candidates.Add((new FoundEvent(new Trial((place - 1) * step, duration), start), here));
                    }

                    (before, here) = (here, next);
                }
            }
        }

        return [.. candidates.OrderByDescending(candidate => candidate.Match)];
    }

    // Of unit norm, for an event some seconds after a scan.
    private double[] WhiteKernel(double[] filter, ResponseShape shape, double duration, double onset)
    {
        int length = (int)Math.Min(design.Scans, Math.Ceiling((onset + duration + shape.Length) / design.Tr));
        var kernel = new double[length + filter.Length];
        for (int lag = 0; lag < length; lag++)
        {
            Rows.Add(kernel.AsSpan(lag, filter.Length), shape.At((lag * design.Tr) - onset, duration), filter);
        }

        Rows.Scale(kernel, 1 / Math.Sqrt(Rows.Dot(kernel, kernel)));
        return kernel;
    }
}
