using System.Runtime.InteropServices;
using PfmSharp.Core.Detection.Model;

namespace PfmSharp.Core.Detection.Search;

/// <summary>Looks for the events of greatest evidence under one AR coefficient: forward selection, then moves and removals.</summary>
internal sealed class EventSearch(Design design, EventShapes shapes, bool positive)
{
    /// <summary>How far the evidence may fall below its best before growth stops. Among dense events it dips while the noise still holds the rest.</summary>
    private const double Patience = 2;

    /// <summary>In noise variances, so t². Noise alone offers weaker events by the dozen, each making the next look stronger.</summary>
    private const double SmallestGain = 4;

    /// <summary>Polishing nearly always settles in one or two rounds.</summary>
    private const int MostRounds = 6;

    private readonly GainTable gains = new(design, shapes, positive);
    private readonly EventTally tally = new(shapes);
    private readonly int functions = design.Response.Count;
    private readonly GainProbe probe = new(design, positive);
    private readonly List<Boxcar> before = [], after = [], neighbours = [];
    private bool keepApart;

    /// <summary>Must be set before a search.</summary>
    public EventPrior Prior { get; set; } = null!;

    /// <summary>Adds events while they raise the evidence, looking a few ahead. Gives the evidence of at least one event, or −∞ if none fits.</summary>
    public double Grow(EventFit fit)
    {
        double best = Evidence(fit);
        int bestCount = fit.Count;
        gains.Reset(fit);
        probe.ReleaseNone();
        while (3 * (fit.Columns + functions) <= fit.Observations && !fit.IsExact && Next(fit, fit.Count > 0 ? SmallestGain * fit.Variance : 0) is { } boxcar)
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

    /// <summary>Mends what forward selection chose before it knew the later events. Gives the evidence.</summary>
    public double Polish(EventFit fit)
    {
        for (int round = 0; round < MostRounds && fit.Count > 1 && (Move(fit) | Prune(fit)); round++)
        {
            Grow(fit);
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
            if (!(positive && fit.DropNegative()) && !moved)
            {
                break;
            }
        }

        keepApart = false;
    }

    private void GrowApart(EventFit fit, int count)
    {
        Evidence(fit);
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

    private double Evidence(EventFit fit)
    {
        ReadOnlySpan<double> weights = fit.SolveWeights();
        tally.Clear(Prior);
        for (int i = 0; i < fit.Count; i++)
        {
            tally.Add(fit.Events[i], weights[i * functions]);
        }

        return fit.Count == 0 ? double.NegativeInfinity : Prior.Evidence(tally, fit.Observations, fit.EmptyRss, fit.Rss);
    }

    private Boxcar? Next(EventFit fit, double smallestGain)
    {
        Boxcar? best = null;
        double bestMerit = double.NegativeInfinity;
        void Consider(Boxcar boxcar, double gain)
        {
            if (gain > smallestGain && Merit(fit, boxcar, gain) is var merit && merit > bestMerit)
            {
                (best, bestMerit) = (boxcar, merit);
            }
        }

        for (int durationClass = 0; durationClass < shapes.Durations.Length; durationClass++)
        {
            (Boxcar boxcar, double gain) = gains.Best(fit, durationClass);
            Consider(boxcar, gain);
        }

        foreach (Boxcar boxcar in Prior.Shared.Boxcars)
        {
            Consider(boxcar, probe.Gain(fit, boxcar));
        }

        return best is { } found && shapes.Model == ActivityModel.Block ? Climb(fit, found, fit.Events, -1) : best;
    }

    // What a boxcar would add to the evidence, less the terms that are the same for all.
    private double Merit(EventFit fit, Boxcar boxcar, double gain) =>
        gain > 0 ? (0.5 * gain / fit.Variance) - Prior.CostOfNext(boxcar, tally) : double.NegativeInfinity;

    // Moves all events at once, each to its best place given the others, and goes back if they got in each other's way.
    private bool Move(EventFit fit)
    {
        double evidence = Evidence(fit);
        ReadOnlySpan<double> weights = fit.SolveWeights();
        before.Clear();
        before.AddRange(fit.Events);
        after.Clear();
        after.AddRange(before);
        int firstMoved = -1;
        for (int i = 0; i < fit.Count; i++)
        {
            probe.Release(fit, i);
            tally.Add(before[i], weights[i * functions], -1);
            after[i] = Climb(fit, before[i], CollectionsMarshal.AsSpan(after), i);
            tally.Add(before[i], weights[i * functions]);
            firstMoved = firstMoved < 0 && after[i] != before[i] ? i : firstMoved;
        }

        if (firstMoved < 0 || Try(fit, after, evidence))
        {
            return firstMoved >= 0;
        }

        Boxcar moved = after[firstMoved];
        after.Clear();
        after.AddRange(before);
        after[firstMoved] = moved;
        return Try(fit, after, evidence) || Try(fit, before, double.PositiveInfinity);
    }

    private bool Try(EventFit fit, List<Boxcar> events, double toBeat)
    {
        fit.Replace(CollectionsMarshal.AsSpan(events));
        return Evidence(fit) > toBeat;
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
        double bestMerit = Merit(fit, best, probe.Gain(fit, best));
        for (Boxcar from = default; from != best;)
        {
            shapes.ListNeighbours(from = best, neighbours);
            foreach (Boxcar boxcar in neighbours)
            {
                if (Merit(fit, boxcar, probe.Gain(fit, boxcar)) is var merit && merit > bestMerit && !(keepApart && TouchesAnother(boxcar, events, index)))
                {
                    (best, bestMerit) = (boxcar, merit);
                }
            }
        }

        return best;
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
