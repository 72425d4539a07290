using PfmSharp.Core.Statistics;

namespace PfmSharp.Core.Neural;

/// <summary>What is measured of one trial, in units in which the pool's timing expects a size of about 1.</summary>
/// <param name="Own">The voxel's least-squares size.</param>
/// <param name="Pooled">The pool's.</param>
/// <param name="PooledVariance">That of its error.</param>
/// <param name="DifferenceVariance">That of the error of their difference.</param>
internal readonly record struct MeasuredSize(double Own, double Pooled, double PooledVariance, double DifferenceVariance);

/// <summary>The posterior of a trial's size in the voxel, and the probability that it has the trial at all.</summary>
internal readonly record struct TrialSize(double Mean, double Variance, double Presence);

/// <summary>Shrinks a voxel's trials towards its pool's, and those towards each other, by empirical Bayes.</summary>
/// <remarks>
/// The voxel's sizes differ from the pool's by N(0, τ₁²), which says how much of the measured difference to keep. The
/// sizes that this gives are 0 for a missed trial, and else N(μ, τ₂²). Each τ is averaged over a ladder by its
/// likelihood.
/// </remarks>
internal static class TrialSizes
{
    /// <summary>The prior probability that a voxel lacks a trial of its pool.</summary>
    private const double MissedShare = 0.2;

    /// <summary>The ladder of τ/μ, from trials that are all alike to ones that have nothing in common.</summary>
    private static readonly double[] Spreads = [0.05, 0.1, 0.2, 0.3, 0.45, 0.7, 1];

    public static void Shrink(ReadOnlySpan<MeasuredSize> measured, Span<TrialSize> sizes)
    {
        foreach ((int i, MeasuredSize one) in measured.ToArray().Index())
        {
            sizes[i] = new TrialSize(one.Pooled, one.PooledVariance, 1);
        }

        double common = CommonSize(sizes);
        Span<double> weights = stackalloc double[Spreads.Length];
        for (int step = 0; step < Spreads.Length; step++)
        {
            foreach (MeasuredSize one in measured)
            {
                weights[step] +=
                    LogDensity(one.Own - one.Pooled, one.DifferenceVariance + Square(Spreads[step] * common));
            }
        }

        Softmax.Apply(weights);
        var blended = new TrialSize[sizes.Length];
        for (int i = 0; i < sizes.Length; i++)
        {
            double kept = 0;
            for (int step = 0; step < Spreads.Length; step++)
            {
                kept += weights[step] * Trust(Square(Spreads[step] * common), measured[i].DifferenceVariance);
            }

            double variance = measured[i].PooledVariance + (kept * measured[i].DifferenceVariance);
            blended[i] = new TrialSize(double.Lerp(measured[i].Pooled, measured[i].Own, kept), variance, 1);
        }

        // The second round leaves the missed trials out of μ.
        for (int round = 0; round < 2; round++)
        {
            ShrinkTogether(blended, sizes);
            for (int i = 0; i < sizes.Length; i++)
            {
                blended[i] = blended[i] with { Presence = sizes[i].Presence };
            }
        }
    }

    private static void ShrinkTogether(ReadOnlySpan<TrialSize> seen, Span<TrialSize> sizes)
    {
        double common = CommonSize(seen);
        Span<double> weights = stackalloc double[Spreads.Length];
        var presences = new double[seen.Length, Spreads.Length];
        for (int i = 0; i < seen.Length; i++)
        {
            double absent = (MissedShare * Density(seen[i].Mean, seen[i].Variance)) + double.Epsilon;
            for (int step = 0; step < Spreads.Length; step++)
            {
                double present = (1 - MissedShare) * Density(
                    seen[i].Mean - common, seen[i].Variance + Square(Spreads[step] * common));
                presences[i, step] = present / (present + absent);
                weights[step] += Math.Log(present + absent);
            }
        }

        Softmax.Apply(weights);
        for (int i = 0; i < seen.Length; i++)
        {
            double presence = 0, mean = 0, square = 0;
            for (int step = 0; step < Spreads.Length; step++)
            {
                double trust = Trust(Square(Spreads[step] * common), seen[i].Variance);
                double size = double.Lerp(common, seen[i].Mean, trust), weight = weights[step] * presences[i, step];
                presence += weight;
                mean += weight * size;
                square += weight * (Square(size) + (trust * seen[i].Variance));
            }

            sizes[i] = new TrialSize(mean, Math.Max(0, square - Square(mean)), presence);
        }
    }

    private static double CommonSize(ReadOnlySpan<TrialSize> sizes)
    {
        double sum = 0, total = double.Epsilon;
        foreach (TrialSize size in sizes)
        {
            sum += size.Presence * size.Mean / size.Variance;
            total += size.Presence / size.Variance;
        }

        return sum / total;
    }

    private static double Trust(double spread, double error) => spread / (spread + error);

    private static double Density(double x, double variance) => Math.Exp(-0.5 * x * x / variance) / Math.Sqrt(variance);

    private static double LogDensity(double x, double variance) => -0.5 * ((x * x / variance) + Math.Log(variance));

    private static double Square(double x) => x * x;
}
