using System.Runtime.InteropServices;
using PfmSharp.Core.Detection.Model;

namespace PfmSharp.Core.Detection.Search;

/// <summary>Proposes to replace a few neighbouring events of the spike model, all at once, by the best spikes of their stretch.</summary>
internal sealed class Regrouper(Design design, EventShapes shapes, GainProbe probe, EventTally tally)
{
    /// <summary>In noise variances. Events that together explain less cannot be told apart in any case.</summary>
    private const double SmallestGain = 25;

    /// <summary>In nats: above rounding, so that the same events are never proposed again.</summary>
    private const double SmallestRise = 0.01;

    private readonly SpikeWindow window = new(design, shapes);
    private readonly List<long> order = [];
    private readonly List<Boxcar> replacement = [];
    private readonly int reach = design.Response.Width;

    /// <summary>Lists the events after the replacement that raises the evidence most; false if none does. The tally must be the fit's.</summary>
    public bool Propose(EventFit fit, EventPrior prior, double evidence, List<Boxcar> events)
    {
        order.Clear();
        for (int i = 0; i < fit.Count; i++)
        {
            order.Add(((long)fit.Events[i].Start << 32) + i);
        }

        order.Sort();
        ReadOnlySpan<double> weights = fit.SolveWeights();
        (double Evidence, int First, int Count) best = (evidence + SmallestRise, 0, 0);
        for (int first = 0; first < order.Count; first++)
        {
            Boxcar span = fit.Events[(int)order[first]];
            (int runStart, int runEnd) = design.Layout.RunAt(span.Start);
            double net = 0;
            int size = 0;
            probe.ReleaseNone();
            while (size < GainProbe.MostReleased && first + size < order.Count
                && fit.Events[(int)order[first + size]].Start < Math.Min(runEnd, span.End + (2 * reach)))
            {
                int index = (int)order[first + size++];
                span = span with { End = Math.Max(span.End, fit.Events[index].End) };
                net += weights[index] * fit.Events[index].Duration;
                tally.Add(fit.Events[index], weights[index], -1);
                double lost = probe.ReleaseAlso(fit, index);
                if (lost > SmallestGain * fit.Variance)
                {
                    var stretch = new Boxcar(Math.Max(runStart, span.Start - reach), Math.Min(runEnd, span.End + reach));
                    window.Search(fit, probe, stretch, net < 0 ? -1 : 1, span.Duration > 1 ? SpikeWindow.MostSpikes : 2);
                    if (Judge(fit, prior, lost, net, best.Evidence) is var found && found > best.Evidence)
                    {
                        best = (found, first, size);
                    }
                }
            }

            foreach (long key in CollectionsMarshal.AsSpan(order).Slice(first, size))
            {
                tally.Add(fit.Events[(int)key], weights[(int)key]);
            }
        }

        events.Clear();
        for (int i = 0; i < fit.Count && best.Count > 0; i++)
        {
            if (!CollectionsMarshal.AsSpan(order).Slice(best.First, best.Count).Contains(((long)fit.Events[i].Start << 32) + i))
            {
                events.Add(fit.Events[i]);
            }
        }

        events.AddRange(replacement);
        return best.Count > 0;
    }

    // Keeps the window's best spikes as the replacement if they beat a given evidence, and gives the higher of the two.
    private double Judge(EventFit fit, EventPrior prior, double lost, double sign, double toBeat)
    {
        for (int count = 1; count <= SpikeWindow.MostSpikes && 3 * (tally.Count + count) <= fit.Observations; count++)
        {
            (Boxcar[] spikes, double gain) = window.Best(count);
            if (gain > 0)
            {
                tally.Add(spikes, sign, 1);
                double evidence = prior.Evidence(tally, fit.Observations, fit.EmptyRss, fit.Floored(fit.Rss + lost - gain));
                tally.Add(spikes, sign, -1);
                if (evidence > toBeat)
                {
                    toBeat = evidence;
                    replacement.Clear();
                    replacement.AddRange(spikes);
                }
            }
        }

        return toBeat;
    }
}
