using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using PfmSharp.Core.Detection.Inputs;
using PfmSharp.Core.Detection.Model;
using PfmSharp.Core.Detection.Search;
using PfmSharp.Core.Signals;
using Lanes = System.Runtime.Intrinsics.Vector256<double>;

namespace PfmSharp.Core.Neural;

/// <summary>
/// When a series was probably active: its on/off posteriors, averaged by their evidence. One thread uses it.
/// </summary>
internal sealed class Timing(Circle circle, DetectionSettings settings)
{
    /// <summary>
    /// In nats. The evidence is approximate, so a model that seems worse by this much still has 1/e the weight.
    /// </summary>
    public const double Temperature = 3;

    private readonly OnOffDeconvolver deconvolver = new(circle, settings);
    private readonly ScanLayout layout = circle.Design.Layout;

    /// <summary>The probability of activity at each scan, below 0 where it lowers the signal.</summary>
    public double[] Active { get; } = new double[circle.Design.Scans];

    /// <summary>The posterior mean of the activity, which is 0 at rest.</summary>
    public double[] Mean { get; } = new double[circle.Design.Scans];

    public double[] Variance { get; } = new double[circle.Design.Scans];

    /// <summary>The log Bayes factor of such activity against any Gaussian series with a smooth spectrum.</summary>
    public double Evidence { get; private set; }

    /// <summary>For a series outside the nuisance.</summary>
    public void Infer(ReadOnlySpan<double> series)
    {
        deconvolver.Deconvolve(series);

        // A lane that has run away has no weight.
        Lanes evidence =
            LaneMath.Of(lane => double.IsFinite(deconvolver.Evidence[lane]) ? deconvolver.Evidence[lane] : -1e9);
        double most = LaneMath.Max(evidence);
        Lanes weights = LaneMath.Of(lane => Math.Exp((evidence[lane] - most) / Temperature));
        Evidence = most + (Temperature * Math.Log(Vector256.Sum(weights) / Lanes.Count));
        weights /= Vector256.Sum(weights);

        Lanes restsOn = RestsOn(weights);
        Lanes usable = Vector256.GreaterThan(evidence, Vector256.Create(-1e9));
        Average(weights, restsOn, usable);
    }

    /// <summary>Lists the stretches in which activity of one sign is likelier than not.</summary>
    public void ListSpells(List<Boxcar> spells)
    {
        spells.Clear();
        foreach ((int start, int end) in layout.Runs)
        {
            for (int first = start, last; first < end; first = last)
            {
                double sign = Math.CopySign(1, Active[first]);
                for (last = first; last < end && sign * Active[last] > 0.5; last++)
                {
                }

                if (last > first)
                {
                    spells.Add(new Boxcar(first, last));
                }

                last = Math.Max(last, first + 1);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static double Sum(Lanes values) => values[0] + values[1] + (values[2] + values[3]);

    private void Average(Lanes weights, Lanes restsOn, Lanes usable)
    {
        Span<Lanes> ons = deconvolver.On.Span, variances = deconvolver.Variance.Span;
        Span<double> active = Active, means = Mean, spread = Variance;
        Lanes step = deconvolver.Step, sign = Vector256.CopySign(Lanes.One, step), scale = Vector256.Create(deconvolver.Scale);
        for (int t = 0; t < ons.Length; t++)
        {
            Lanes risen = ons[t] - restsOn, mean = (risen * step * scale) & usable;
            Lanes square = ((variances[t] * (scale * scale)) & usable) + (mean * mean);
            active[t] = Sum(weights * ((sign * risen) & usable));
            double average = means[t] = Sum(weights * mean);
            spread[t] = Math.Max(0, Sum(weights * square) - (average * average));
        }
    }

    // The data fix only changes of level, so which is rest is a convention. It is the likelier to be the lower level,
    // that at which runs start and end, and that which holds for longer. Gives 1 where it is the chain's on state.
    private Lanes RestsOn(Lanes weights)
    {
        Lanes share = Lanes.Zero, ends = Lanes.Zero;
        foreach (Lanes on in deconvolver.On.Span)
        {
            share += on / layout.Scans;
        }

        foreach ((int start, int end) in layout.Runs)
        {
            ends += (deconvolver.On[start] + deconvolver.On[end - 1] - Lanes.One) * (2.0 / layout.Runs.Length);
        }

        double clue = Math.Log(EventShares.RisingBefore / (1 - EventShares.RisingBefore));
        Lanes sign = Vector256.CopySign(Lanes.One, deconvolver.Step);
        Lanes upper = (sign * (LaneMath.Log(share / (Lanes.One - share)) + (clue * ends))) - Vector256.Create(clue);

        // Lanes that disagreed would cancel each other's spells.
        bool restsHigh = !settings.Positive && Sum((weights * upper) & Vector256.IsFinite(upper)) > 0;
        return (Lanes.One + (restsHigh ? sign : -sign)) / 2;
    }
}
