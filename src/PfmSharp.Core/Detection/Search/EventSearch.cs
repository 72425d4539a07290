using System.Runtime.InteropServices;
using PfmSharp.Core.Detection.Model;

namespace PfmSharp.Core.Detection.Search;

/// <summary>Looks for the events of greatest evidence under one noise model: forward selection, then moves and removals.</summary>
internal sealed class EventSearch(Design design, EventShapes shapes, bool positive, EventTally? elsewhere = null)
{
    /// <summary>How far the evidence may fall below its best before growth stops. Among dense events it dips while the noise still holds the rest.</summary>
    private const double Patience = 2;

    /// <summary>In noise variances for each basis function, so t². Noise alone offers weaker events by the dozen, each making the next look stronger.</summary>
    private const double SmallestGain = 4;

    /// <summary>Polishing nearly always settles in one or two rounds.</summary>
    private const int MostRounds = 6;

    /// <summary>Growth stops while most degrees of freedom are still left to measure the noise.</summary>
    private const int ObservationsPerColumn = 3;

    private readonly GainTable gains = new(design, shapes);
    private readonly EventTally tally = new(shapes) { Elsewhere = elsewhere };
    private readonly int functions = design.Response.Count;
    private readonly GainProbe probe = new(design);
    private readonly List<Boxcar> previous = [], proposed = [], neighbours = [];
    private Regrouper? regrouper;
    private bool keepApart;
    private int barredSign = positive ? -1 : 0;

    /// <summary>Must be set before a search.</summary>
    public EventPrior Prior { get; set; } = null!;

    /// <summary>Adds events while they raise the evidence, looking a few ahead. Gives the evidence of at least one event, or −∞ if none fits.</summary>
    public double Grow(EventFit fit)
    {
        double best = Evidence(fit);
        int bestCount = fit.Count;
        gains.Reset(fit);
        probe.ReleaseNone();
        while (HasRoom(fit) && Next(fit, fit.Count > 0 ? fit.Variance : 0) is { } boxcar)
        {
            fit.Add(boxcar);
            tally.Add(boxcar, fit.Data[^functions]);
            double evidence = Prior.Evidence(tally, fit.Observations, fit.EmptyRss, fit.Rss);
            if (evidence > best)
            {
                (best, bestCount) = (evidence, fit.Count);
            }
            else if (evidence < best - Patience)
            {
                break;
            }

            gains.Remove(fit.EventRows[^functions..]);
        }

        fit.Truncate(bestCount);
        return best;
    }

    /// <summary>The same, with no event of a given sign.</summary>
    public void GrowWithout(EventFit fit, int sign)
    {
        (int usual, barredSign) = (barredSign, sign);
        Grow(fit);
        Settle(fit);
        barredSign = usual;
    }

    /// <summary>Mends what forward selection chose before it knew the later events. Gives the evidence.</summary>
    public double Polish(EventFit fit)
    {
        Settle(fit);
        for (int left = fit.Count + MostRounds; left > 0 && Regroup(fit); left--)
        {
            Grow(fit);
            Settle(fit);
        }

        if (positive)
        {
            fit.DropNegative();
        }

        return Evidence(fit);
    }

    /// <summary>Chooses a given number of events whatever their evidence, or as many as fit. No two of them touch.</summary>
    public void Choose(EventFit fit, int count)
    {
        keepApart = true;
        for (int round = 0; round <= MostRounds; round++)
        {
            GrowApart(fit, Math.Min(count, fit.Capacity));
            bool moved = round < MostRounds && Move(fit);
            bool dropped = positive && fit.DropNegative();
            if (!moved && !dropped)
            {
                break;
            }
        }

        keepApart = false;
    }

    private bool HasRoom(EventFit fit) => ObservationsPerColumn * (fit.Columns + functions) <= fit.Observations && !fit.IsExact;

    private void Settle(EventFit fit)
    {
        for (int round = 0; round < MostRounds && fit.Count > 1; round++)
        {
            bool moved = Move(fit);
            bool pruned = Prune(fit);
            if (!moved && !pruned)
            {
                return;
            }

            Grow(fit);
        }
    }

    private bool Regroup(EventFit fit)
    {
        double evidence = Evidence(fit);
        regrouper ??= new Regrouper(design, shapes, probe, tally);
        if (shapes.Model == ActivityModel.Block || functions > 1 || fit.IsExact || !regrouper.Propose(fit, Prior, evidence, proposed))
        {
            return false;
        }

        Copy(fit.Events, previous);
        return AdoptOrRestore(fit, evidence);
    }

    private void GrowApart(EventFit fit, int count)
    {
        Recount(fit);
        gains.Reset(fit);
        probe.ReleaseNone();
        foreach (Boxcar boxcar in fit.Events)
        {
            gains.BarAround(boxcar);
        }

        while (fit.Count < count && !fit.IsExact && Next(fit, 0) is { } boxcar)
        {
            fit.Add(boxcar);
            tally.Add(boxcar, fit.Data[^functions]);
            gains.Remove(fit.EventRows[^functions..]);
            gains.BarAround(boxcar);
        }
    }

    // Brings the tally up to date with the fit.
    private void Recount(EventFit fit)
    {
        ReadOnlySpan<double> weights = fit.SolveWeights();
        tally.Clear();
        for (int i = 0; i < fit.Count; i++)
        {
            tally.Add(fit.Events[i], weights[i * functions]);
        }
    }

    private double Evidence(EventFit fit)
    {
        Recount(fit);
        return fit.Count == 0 ? double.NegativeInfinity : Prior.Evidence(tally, fit.Observations, fit.EmptyRss, fit.Rss);
    }

    // The smallest gains are in units of the given variance, so 0 lifts them.
    private Boxcar? Next(EventFit fit, double variance)
    {
        Boxcar? best = null;
        double bestMerit = double.NegativeInfinity;
        void Consider(Candidate candidate)
        {
            if (candidate.Gain > SmallestGain * functions * variance && Merit(fit, candidate) is var merit && merit > bestMerit)
            {
                (best, bestMerit) = (candidate.Boxcar, merit);
            }
        }

        for (int durationClass = 0; durationClass < shapes.Durations.Length; durationClass++)
        {
            (Candidate rising, Candidate falling) = gains.Best(fit, durationClass);
            Consider(rising);
            Consider(falling);
        }

        return best is { } found && shapes.Model == ActivityModel.Block ? Climb(fit, found, fit.Events, -1) : best;
    }

    // What a boxcar would add to the evidence, less the terms that are the same for all.
    private double Merit(EventFit fit, Candidate candidate) => candidate.Gain > 0 && candidate.Sign != barredSign
        ? (0.5 * candidate.Gain / fit.Variance) - Prior.CostOfNext(candidate, tally)
        : double.NegativeInfinity;

    // Moves all events at once, each to its best place given the others. If they got in each other's way, moves only the first.
    private bool Move(EventFit fit)
    {
        double evidence = Evidence(fit);
        Copy(fit.Events, previous);
        ProposeMoves(fit);
        int firstMoved = fit.Events.CommonPrefixLength(CollectionsMarshal.AsSpan(proposed));
        if (firstMoved == fit.Count)
        {
            return false;
        }

        if (Refit(fit, proposed) > evidence)
        {
            return true;
        }

        Boxcar moved = proposed[firstMoved];
        Copy(CollectionsMarshal.AsSpan(previous), proposed);
        proposed[firstMoved] = moved;
        return AdoptOrRestore(fit, evidence);
    }

    private void ProposeMoves(EventFit fit)
    {
        ReadOnlySpan<double> weights = fit.SolveWeights();
        Copy(fit.Events, proposed);
        for (int i = 0; i < fit.Count; i++)
        {
            probe.Release(fit, i);
            tally.Add(fit.Events[i], weights[i * functions], -1);
            proposed[i] = Climb(fit, fit.Events[i], CollectionsMarshal.AsSpan(proposed), i);
            tally.Add(fit.Events[i], weights[i * functions]);
        }
    }

    // Leaves the proposed events in the fit if they beat the evidence, and else the previous ones.
    private bool AdoptOrRestore(EventFit fit, double evidence)
    {
        if (Refit(fit, proposed) > evidence)
        {
            return true;
        }

        Refit(fit, previous);
        return false;
    }

    // Makes these the fit's events, and gives their evidence.
    private double Refit(EventFit fit, List<Boxcar> events)
    {
        fit.Replace(CollectionsMarshal.AsSpan(events));
        return Evidence(fit);
    }

    private bool Prune(EventFit fit)
    {
        int count = fit.Count;
        while (fit.Count > 1)
        {
            double best = Evidence(fit);
            ReadOnlySpan<double> weights = fit.SolveWeights();
            int weakest = -1;
            for (int i = 0; i < fit.Count; i++)
            {
                tally.Add(fit.Events[i], weights[i * functions], -1);
                double evidence = Prior.Evidence(tally, fit.Observations, fit.EmptyRss, fit.Rss + probe.Release(fit, i));
                tally.Add(fit.Events[i], weights[i * functions]);
                (best, weakest) = evidence > best ? (evidence, i) : (best, weakest);
            }

            if (weakest < 0)
            {
                break;
            }

            fit.Remove(weakest);
        }

        return fit.Count < count;
    }

    // Goes to the best neighbouring boxcar until none is better. Of the events, the one at the given index is the one that moves.
    private Boxcar Climb(EventFit fit, Boxcar best, ReadOnlySpan<Boxcar> events, int index)
    {
        double bestMerit = Merit(fit, probe.Try(fit, best));
        for (Boxcar from = default; from != best;)
        {
            shapes.ListNeighbours(from = best, neighbours);
            foreach (Boxcar boxcar in neighbours)
            {
                if (Merit(fit, probe.Try(fit, boxcar)) is var merit && merit > bestMerit && !(keepApart && TouchesAnother(boxcar, events, index)))
                {
                    (best, bestMerit) = (boxcar, merit);
                }
            }
        }

        return best;
    }

    private static void Copy(ReadOnlySpan<Boxcar> events, List<Boxcar> list)
    {
        list.Clear();
        list.AddRange(events);
    }

    private static bool TouchesAnother(Boxcar boxcar, ReadOnlySpan<Boxcar> events, int index)
    {
        for (int i = 0; i < events.Length; i++)
        {
            if (i != index && events[i].Start <= boxcar.End && boxcar.Start <= events[i].End)
            {
                return true;
            }
        }

        return false;
    }
}
