using PfmSharp.Core.Simd;
using PfmSharp.Core.Voxels;

namespace PfmSharp.Core.Responses;

/// <summary>Estimates the haemodynamic response of each region of a run.</summary>
internal static class ResponseEstimator
{
    /// <summary>A region takes its neighbourhood's response only if its own series follows the fitted one with this t.</summary>
    private const double LeastOwnT = 3;

    private const int TileSize = 4;

    /// <summary>The loop's progress is told of each region once.</summary>
    /// <param name="frames">[scan][voxel], in any units.</param>
    /// <param name="design">With at least <see cref="ResponseDesign.FewestObservations"/> observations, and one more for each
    /// condition.</param>
    /// <param name="regions">The voxels to average.</param>
    /// <param name="loop">Results do not depend on its threads.</param>
    public static ResponseEstimate[] Run(float[][] frames, ResponseDesign design, RegionSet regions, VoxelLoop loop)
    {
        var sums = new double[]?[regions.Count];
        (loop with { Progress = null }).Run(regions.Count, TileSize, tile =>
        {
            for (int region = tile.Start; region < tile.Start + tile.Count; region++)
            {
                sums[region] = Sum(frames, design, regions.Members[region]);
            }
        });

        var estimates = new ResponseEstimate[regions.Count];
        loop.Run(regions.Count, TileSize, () => new Worker(design), (worker, tile) =>
        {
            for (int region = tile.Start; region < tile.Start + tile.Count; region++)
            {
                double[][] around = [.. (regions.Neighbours?[region] ?? []).Select(other => sums[other]).OfType<double[]>()];
                estimates[region] = sums[region] is { } own ? worker.Estimate(own, around) : new ResponseEstimate(Verdict.NoData);
            }
        });
        return estimates;
    }

    /// <summary>
    /// Writes a voxel's series less its nuisance, with a norm of 1. False if nothing but rounding is left, or a value is not finite.
    /// </summary>
    public static bool Standardise(float[][] frames, ResponseDesign design, int voxel, Span<double> series)
    {
        const double roundingShare = 1e-13;
        Series.Gather(frames, voxel, series);
        design.Layout.ClearCensored(series);
        double whole = Rows.Dot(series, series);
        design.Nuisance.ProjectOut(series);
        double energy = Rows.Dot(series, series);
        Rows.Scale(series, 1 / Math.Sqrt(energy));
        return energy > roundingShare * whole;
    }

    // Each voxel counts alike, so that a few large veins or voxels at the brain's edge do not speak for the region.
    private static double[]? Sum(float[][] frames, ResponseDesign design, int[] voxels)
    {
        double[] sum = new double[design.Scans], series = new double[design.Scans];
        foreach (int voxel in voxels)
        {
            if (Standardise(frames, design, voxel, series))
            {
                Rows.Add(sum, 1, series);
            }
        }

        return Rows.Dot(sum, sum) > 0 ? sum : null;
    }

    private sealed class Worker
    {
        private readonly ResponseDesign design;
        private readonly RegionRegression regression;
        private readonly Func<double[], (ResponseEstimate Estimate, double[] Signal)> fit;

        public Worker(ResponseDesign design)
        {
            (this.design, regression) = (design, new RegionRegression(design));
            fit = design.Conditions is null ? new BlindFit(design, regression).Estimate : new KnownEventFit(design, regression).Estimate;
        }

        public ResponseEstimate Estimate(double[] own, double[][] around)
        {
            double[] pooled = [.. own];
            Array.ForEach(around, other => Rows.Add(pooled, 1, other));
            (ResponseEstimate estimate, double[] signal) = fit(pooled);
            return !estimate.IsEstimated || around.Length == 0 || Follows(own, signal) ? estimate : estimate.Withheld(Verdict.NoResponse);
        }

        private bool Follows(double[] own, double[] signal)
        {
            Segment[] column = [new(0, signal)];
            regression.Load(own);
            LinearFit follows = regression.FitWithNoise(column);
            return follows.Amplitudes[0] > LeastOwnT * regression.Linearise(column, follows, []).Error((0, 1));
        }
    }
}
