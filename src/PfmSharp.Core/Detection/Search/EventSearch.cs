using System.Runtime.InteropServices;
using PfmSharp.Core.Detection.Inputs;
using PfmSharp.Core.Detection.Model;

namespace PfmSharp.Core.Detection.Search;

/// <summary>
/// Stepwise search for the events of greatest <b>evidence</b> under one noise model: the log-likelihood ratio
/// (n/2)·ln(RSS₀/RSS) less their costs. Events never overlap. One thread uses it.
/// </summary>
internal sealed class EventSearch
{
    /// <summary>
    /// Growth looks this many steps past its best, since events that are not yet fitted hide each other.
    /// </summary>
    private const int Patience = 2;

    /// <summary>A step may add an event in each stretch of so many scans, so a long run takes no more steps.</summary>
    private const int StretchScans = 512;

    private readonly DetectionProblem problem;
    private readonly EventShapes shapes;
    private readonly EventPrior prior;
    private readonly GainTable gains;
    private readonly EventMover mover;
    private readonly List<Boxcar> proposal = [], previous = [], best = [];
    private readonly List<(Candidate Candidate, double Merit)> offers = [];
    private readonly bool[] isHeld;
    private readonly double[] ts;
    private double heldRss;

    public EventSearch(DetectionProblem problem, EventShapes shapes, EventShares shares)
    {
        this.problem = problem;
        this.shapes = shapes;
        prior = new EventPrior(problem, shapes, shares);
        gains = new GainTable(problem.Design, shapes);
        mover = new EventMover(shapes, prior);
        isHeld = new bool[problem.Design.Scans];
        ts = new double[problem.Design.Scans];
    }

    /// <summary>Keeps a fit's present events as they are, and weighs only those that join them.</summary>
    public void Hold(EventFit fit) => Hold(fit.Events, fit.Rss);

    /// <summary>The same, given the events and the RSS that they alone leave.</summary>
    public void Hold(ReadOnlySpan<Boxcar> events, double rss)
    {
        Array.Clear(isHeld);
        foreach (Boxcar boxcar in events)
        {
            isHeld[boxcar.Start] = true;
        }

        gains.Bar(events, margin: 0);
        heldRss = rss;
    }

    public bool IsHeld(Boxcar boxcar) => isHeld[boxcar.Start];

    /// <summary>That of the events that are not held, which the prior then counts; −∞ if there are none.</summary>
    public double Evidence(EventFit fit)
    {
        int count = 0;
        double squares = 0, cost = 0;
        for (int i = 0; i < fit.Count; i++)
        {
            ts[i] = fit.Amplitude(i) * Math.Sqrt(fit.Energy(fit.Events[i]) / fit.Variance);
            squares += IsHeld(fit.Events[i]) ? 0 : ts[i] * ts[i];
            count += IsHeld(fit.Events[i]) ? 0 : 1;
        }

        prior.Start(squares / Math.Max(1, count));
        for (int i = 0; i < fit.Count; i++)
        {
            if (!IsHeld(fit.Events[i]))
            {
                cost += prior.Cost(fit.Events[i], ts[i]);
                prior.Count(fit.Events[i], ts[i]);
            }
        }

        return count == 0 ? double.NegativeInfinity : (0.5 * fit.Observations * Math.Log(heldRss / fit.Rss)) - cost;
    }

    /// <summary>The log odds that an event is there, given the others. It follows <see cref="Evidence"/>.</summary>
    public double LogOdds(EventFit fit, int index) =>
        (0.5 * fit.Observations * Math.Log(1 + (fit.Explained(index) / fit.Rss))) - CostOf(fit, index);

    /// <summary>Adds, moves, joins and removes events while that raises the evidence, which it gives.</summary>
    /// <param name="fit">It is left with at least one event that is not held, if any fits.</param>
    /// <param name="needed">The evidence that would be of use. Growth that gives under half of it is not refined.</param>
    public double Run(EventFit fit, double needed = double.NegativeInfinity)
    {
        double evidence = Evidence(fit);
        for (bool first = true; (Grow(fit, ref evidence) || first) && evidence >= needed / 2; first = false)
        {
            double before = evidence;
            while (Move(fit, ref evidence) | Join(fit, ref evidence) | Prune(fit, ref evidence))
            {
            }

            if (!(evidence > before))
            {
                break;
            }
        }

        return evidence;
    }

    /// <summary>Chooses a number of events whatever their evidence, or as many as fit. No two of them touch.</summary>
    public void Choose(EventFit fit, int count)
    {
        for (int tries = 2 * count; fit.Count < Math.Min(count, fit.Capacity) && !fit.IsExact && tries > 0; tries--)
        {
            gains.Bar(fit.Events, margin: 1);
            Evidence(fit);
            if (Offer(fit, new Boxcar(0, problem.Design.Scans)) is not ({ Gain: not 0 } next, _))
            {
                break;
            }

            Copy(fit.Events, proposal);
            Insert(fit, next);
            fit.Set(CollectionsMarshal.AsSpan(proposal));
            for (double evidence = Evidence(fit); Move(fit, ref evidence, margin: 1);)
            {
            }

            if (problem.Settings.Positive)
            {
                fit.DropNegative();
            }
        }
    }

    /// <summary>
    /// Moves every event to its best place, as if the noise had a given variance, by the run's shares alone.
    /// </summary>
    public void Place(EventFit fit, double variance)
    {
        prior.Start(0);
        ProposeMoves(fit, variance, margin: 0, together: true);
        fit.Set(CollectionsMarshal.AsSpan(proposal));
    }

    private static void Copy(ReadOnlySpan<Boxcar> events, List<Boxcar> list)
    {
        list.Clear();
        list.AddRange(events);
    }

    // Growth stops while two thirds of the degrees of freedom are left to measure the noise.
    private static bool HasRoom(EventFit fit) => 3 * (fit.Count + 1) <= fit.Capacity + 1 && !fit.IsExact;

    private double CostOf(EventFit fit, int index)
    {
        prior.Count(fit.Events[index], ts[index], -1);
        double cost = prior.Cost(fit.Events[index], ts[index]);
        prior.Count(fit.Events[index], ts[index]);
        return cost;
    }

    private bool Grow(EventFit fit, ref double evidence)
    {
        double start = evidence;
        Copy(fit.Events, best);
        int idle = 0;
        while (idle < Patience && HasRoom(fit) && ProposeGrowth(fit))
        {
            fit.Set(CollectionsMarshal.AsSpan(proposal));
            double next = Evidence(fit);
            idle = next > evidence ? 0 : idle + 1;
            if (idle == 0)
            {
                evidence = next;
                Copy(fit.Events, best);
            }
        }

        if (idle > 0)
        {
            fit.Set(CollectionsMarshal.AsSpan(best));
            Evidence(fit);
        }

        return evidence > start;
    }

    // The best offer of the run, and those of other stretches that are worth their cost.
    private bool ProposeGrowth(EventFit fit)
    {
        offers.Clear();
        double most = double.NegativeInfinity;
        for (int start = 0; start < problem.Design.Scans; start += StretchScans)
        {
            offers.Add(Offer(fit, new Boxcar(start, start + StretchScans)));
            most = Math.Max(most, offers[^1].Merit);
        }

        Copy(fit.Events, proposal);
        foreach ((Candidate candidate, double merit) in offers)
        {
            if (candidate.Gain != 0 && merit >= Math.Min(most, 0))
            {
                Insert(fit, candidate);
            }
        }

        return !fit.Events.SequenceEqual(CollectionsMarshal.AsSpan(proposal));
    }

    private (Candidate Candidate, double Merit) Offer(EventFit fit, Boxcar starts)
    {
        (Candidate Candidate, double Merit) top = (default, double.NegativeInfinity);
        double leastCost = prior.LeastCost();
        void Consider(double gain, int duration)
        {
            // The cost does not depend on the place, which is looked up only for a new best.
            double square = Math.Abs(gain) / fit.Variance;
            if (square > 0 && (square / 2) - leastCost > top.Merit
                && (square / 2) - prior.Cost(new Boxcar(0, duration), Math.CopySign(Math.Sqrt(square), gain)) is var merit
                && merit > top.Merit)
            {
                int start = gains.StartOf(gain, starts);
                top = (new Candidate(new Boxcar(start, start + duration), gain), merit);
            }
        }

        for (int kind = 0; kind < shapes.Durations.Length; kind++)
        {
            (double rising, double falling) = gains.Best(fit, kind, starts);
            Consider(rising, shapes.Durations[kind]);
            Consider(problem.Settings.Positive ? 0 : falling, shapes.Durations[kind]);
        }

        return top;
    }

    // Events give up the scans that the new one covers. Inside one of the other sign it only makes a pause.
    private void Insert(EventFit fit, Candidate candidate)
    {
        Boxcar added = candidate.Boxcar;
        bool isPause = false;
        for (int i = 0; i < fit.Count; i++)
        {
            bool covers = fit.Events[i].Start <= added.Start && fit.Events[i].End >= added.End;
            isPause |= covers && fit.Amplitude(i) * candidate.Gain < 0;
        }

        int first = 0;
        while (first < proposal.Count && proposal[first].End <= added.Start)
        {
            first++;
        }

        Boxcar covered = added;
        for (; first < proposal.Count && proposal[first].Start < added.End; proposal.RemoveAt(first))
        {
            covered =
                new Boxcar(Math.Min(covered.Start, proposal[first].Start), Math.Max(added.End, proposal[first].End));
        }

        Boxcar? before = shapes.Within(covered with { End = added.Start });
        Boxcar? after = shapes.Within(covered with { Start = added.End });
        foreach (Boxcar? part in (ReadOnlySpan<Boxcar?>)[after, isPause ? null : added, before])
        {
            if (part is { } boxcar)
            {
                proposal.Insert(first, boxcar);
            }
        }
    }

    private bool Move(EventFit fit, ref double evidence, int margin = 0)
    {
        ProposeMoves(fit, fit.Variance, margin, together: false);
        return Adopt(fit, ref evidence);
    }

    // Each move supposes that the events beside it stay, so unless they go together, one that follows a move waits.
    private void ProposeMoves(EventFit fit, double variance, int margin, bool together)
    {
        Copy(fit.Events, proposal);
        for (int i = 0; i < fit.Count; i++)
        {
            bool waits = !together && i > 0 && proposal[i - 1] != fit.Events[i - 1]
                && fit.Events[i].Start - fit.Events[i - 1].End < 2 * problem.Design.Response.Width;
            if (!waits && !IsHeld(fit.Events[i]))
            {
                int start = i > 0 ? proposal[i - 1].End + margin : 0;
                int end = i + 1 < fit.Count ? proposal[i + 1].Start - margin : problem.Design.Scans;
                int counted = together ? 0 : 1;
                prior.Count(fit.Events[i], ts[i], -counted);
                proposal[i] = mover.Climb(fit, i, new Boxcar(start, end), variance);
                prior.Count(fit.Events[i], ts[i], counted);
            }
        }
    }

    private bool Join(EventFit fit, ref double evidence)
    {
        proposal.Clear();
        for (int i = 0; i < fit.Count; i++)
        {
            Boxcar? joined = i + 1 < fit.Count ? Joined(fit, i) : null;
            proposal.Add(joined ?? fit.Events[i]);
            i += joined is null ? 0 : 1;
        }

        return Adopt(fit, ref evidence);
    }

    // One event that does as well as two close ones: over both, or in their middle.
    private Boxcar? Joined(EventFit fit, int index)
    {
        Boxcar first = fit.Events[index], second = fit.Events[index + 1];
        if (ts[index] * ts[index + 1] <= 0 || IsHeld(first) || IsHeld(second)
            || second.Start - first.End > problem.Design.Response.Width)
        {
            return null;
        }

        double Loss(Boxcar one) => shapes.Allows(one) ? EventMover.LossOfJoining(fit, index, one) : double.MaxValue;
        Boxcar both = first with { End = second.End }, middle = Boxcar.Spike((both.Start + both.End) / 2);
        Boxcar better = Loss(both) < Loss(middle) ? both : middle;
        return 0.5 * Loss(better) / fit.Variance < CostOf(fit, index) ? better : null;
    }

    // Of neighbouring events that each seem needless, only the least likely goes.
    private bool Prune(EventFit fit, ref double evidence)
    {
        double Odds(int i) => i >= fit.Count || IsHeld(fit.Events[i]) ? 0 : LogOdds(fit, i);

        proposal.Clear();
        double before = 0, own = Odds(0);
        for (int i = 0; i < fit.Count; i++)
        {
            double after = Odds(i + 1);
            if (!(own < 0 && own < before && own <= after))
            {
                proposal.Add(fit.Events[i]);
            }

            before = own;
            own = after;
        }

        return proposal.Count > 0 && Adopt(fit, ref evidence);
    }

    // Leaves the proposal in the fit if it beats the evidence.
    private bool Adopt(EventFit fit, ref double evidence)
    {
        if (fit.Events.SequenceEqual(CollectionsMarshal.AsSpan(proposal)))
        {
            return false;
        }

        Copy(fit.Events, previous);
        fit.Set(CollectionsMarshal.AsSpan(proposal));
        if (Evidence(fit) is var next && next > evidence)
        {
            evidence = next;
            return true;
        }

        fit.Set(CollectionsMarshal.AsSpan(previous));
        Evidence(fit);
        return false;
    }
}
