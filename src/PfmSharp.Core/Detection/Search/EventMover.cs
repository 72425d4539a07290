using PfmSharp.Core.Detection.Model;

namespace PfmSharp.Core.Detection.Search;

/// <summary>Finds better places for a fit's events, without fitting them again. One thread uses it.</summary>
/// <remarks>
/// Let an event e of amplitude a be taken out, and the amplitudes of the events N on either side be fitted again.
/// With P the projection off N, the residual r becomes r + a·Pe. So a boxcar c in its place would lower the RSS by
/// (cᵀr + a·cᵀPe)² / cᵀPc. All other events and the nuisance are held, so a true fit gains at least as much.
/// </remarks>
internal sealed class EventMover(EventShapes shapes, EventPrior prior)
{
    private readonly List<Boxcar> moves = [];
    private double lastChance = 1, lastLog;

    /// <summary>The boxcar that an event reaches by moves that each raise its posterior.</summary>
    /// <param name="fit">Whose events the prior has counted, but for this one.</param>
    /// <param name="index">Of the event.</param>
    /// <param name="limits">The scans that it may cover.</param>
    /// <param name="variance">Of the noise.</param>
    public Boxcar Climb(EventFit fit, int index, Boxcar limits, double variance)
    {
        var release = new Release(fit, index);
        double Merit(Boxcar boxcar) => (0.5 * release.Gain(boxcar) / variance) + LogOf(prior.DurationChance(boxcar));

        (Boxcar Boxcar, double Merit) best = (fit.Events[index], Merit(fit.Events[index]));
        for (Boxcar from = default; from != best.Boxcar;)
        {
            shapes.ListMoves(from = best.Boxcar, moves);
            foreach (Boxcar move in moves)
            {
                bool isAllowed = move !=
                    from && move.Start >= limits.Start && move.End <= limits.End && shapes.Allows(move);
                if (isAllowed && Merit(move) is var merit && merit > best.Merit)
                {
                    best = (move, merit);
                }
            }
        }

        return best.Boxcar;
    }

    /// <summary>
    /// Leaves the larger of each lone pair of adjacent brief events, which are one event between scans.
    /// </summary>
    public static void JoinPairs(EventFit fit)
    {
        bool Adjoin(int first) =>
            first >= 0 && first + 1 < fit.Count && fit.Events[first].End == fit.Events[first + 1].Start;
        bool IsPair(int first) => Adjoin(first) && !Adjoin(first - 1) && !Adjoin(first + 1)
            && fit.Events[first + 1].End - fit.Events[first].Start == 2
            && fit.Amplitude(first) * fit.Amplitude(first + 1) > 0;
        bool FirstIsLarger(int first) => Math.Abs(fit.Amplitude(first)) >= Math.Abs(fit.Amplitude(first + 1));
        bool IsLesser(int i) => (IsPair(i) && !FirstIsLarger(i)) || (IsPair(i - 1) && FirstIsLarger(i - 1));

        if (fit.Design.Response.Count == 1 && Enumerable.Range(0, fit.Count).Any(IsPair))
        {
            fit.Set([.. fit.Events.ToArray().Where((_, i) => !IsLesser(i))]);
        }
    }

    /// <summary>Where between its neighbouring scans a brief event fits best, in scans; 0 if that is not clear.</summary>
    public static double Offset(EventFit fit, int index)
    {
        // In standard errors.
        const double Clear = 3;
        int scan = fit.Events[index].Start;
        (int start, int end) = fit.Design.Layout.RunAt(scan);
        if (fit.Events[index].Duration > 1 || fit.Design.Response.Count > 1 || scan == start || scan + 1 == end)
        {
            return 0;
        }

        // The top of the parabola through the three log-likelihoods.
        var release = new Release(fit, index);
        double At(int shift) => Math.Sqrt(release.Gain(Boxcar.Spike(scan + shift)) / fit.Variance);
        double curvature = (2 * At(0)) - At(-1) - At(1), offset = (At(1) - At(-1)) / (2 * curvature);
        return offset * offset * curvature * At(0) > Clear * Clear ? Math.Clamp(offset, -0.5, 0.5) : 0;
    }

    /// <summary>Writes how far a brief event at each of some scans would lower the RSS in an event's place.</summary>
    /// <returns>The same for the event itself.</returns>
    public static double BriefGains(EventFit fit, int index, Boxcar scans, Span<double> gains)
    {
        var release = new Release(fit, index);
        for (int scan = scans.Start; scan < scans.End; scan++)
        {
            gains[scan] = release.Gain(Boxcar.Spike(scan));
        }

        return release.Gain(fit.Events[index]);
    }

    /// <summary>At most how far the RSS would rise if an event and the next became a given one.</summary>
    public static double LossOfJoining(EventFit fit, int index, Boxcar both)
    {
        SummedGram gram = fit.Whitened.Gram(0, 0);
        Boxcar first = fit.Events[index], second = fit.Events[index + 1];
        double a = fit.Amplitude(index), b = fit.Amplitude(index + 1);
        double apart = (a * a * gram.Product(first, first)) + (b * b * gram.Product(second, second))
            + (2 * a * b * gram.Product(first, second));
        double product = both.Of(fit.Residual) + (a * gram.Product(both, first)) + (b * gram.Product(both, second));
        return apart - (product * product / gram.Product(both, both));
    }

    // Most moves stay in one class of durations.
    private double LogOf(double chance)
    {
        if (chance != lastChance)
        {
            lastChance = chance;
            lastLog = Math.Log(chance);
        }

        return lastLog;
    }

    private readonly struct Release
    {
        private readonly SummedGram gram;
        private readonly double[] residual;
        private readonly Boxcar own, before, after;
        private readonly double amplitude, leastEnergy;

        // Gram–Schmidt on N, and e's coordinates along the two directions.
        private readonly double firstScale, overlap, secondScale, ownFirst, ownSecond;

        public Release(EventFit fit, int index)
        {
            gram = fit.Whitened.Gram(0, 0);
            residual = fit.Residual;
            own = fit.Events[index];
            amplitude = fit.Amplitude(index);
            leastEnergy = EventFit.DependentShare * fit.Design.Response.Energy;
            before = index > 0 ? fit.Events[index - 1] : default;
            after = index + 1 < fit.Count ? fit.Events[index + 1] : default;
            firstScale = InverseRoot(gram.Product(before, before));
            overlap = firstScale * gram.Product(after, before);
            secondScale = InverseRoot(gram.Product(after, after) - (overlap * overlap));
            (ownFirst, ownSecond) = Coordinates(own);
        }

        /// <summary>0 if the boxcar would have the other sign.</summary>
        public double Gain(Boxcar boxcar)
        {
            (double first, double second) = Coordinates(boxcar);
            double shared = gram.Product(boxcar, own) - (first * ownFirst) - (second * ownSecond);
            double product = boxcar.Of(residual) + (amplitude * shared);
            double energy = gram.Product(boxcar, boxcar) - (first * first) - (second * second);
            return product * amplitude > 0 && energy > leastEnergy ? product * product / energy : 0;
        }

        private double InverseRoot(double energy) => energy > leastEnergy ? 1 / Math.Sqrt(energy) : 0;

        private (double First, double Second) Coordinates(Boxcar boxcar)
        {
            double first = firstScale * gram.Product(boxcar, before);
            return (first, secondScale * (gram.Product(boxcar, after) - (overlap * first)));
        }
    }
}
