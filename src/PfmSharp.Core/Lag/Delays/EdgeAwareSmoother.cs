using PfmSharp.Core.Signals;
using PfmSharp.Core.Simd;
using PfmSharp.Core.Space;
using PfmSharp.Core.Voxels;

namespace PfmSharp.Core.Lag.Delays;

/// <summary>
/// Smooths a delay map and keeps its edges. Each voxel's surface grows from a plane through the nearest voxels that are like it, to a
/// quadratic over a wider neighbourhood. The width is the one that best predicts left-out voxels, so a detailed map is smoothed less.
/// </summary>
internal sealed class EdgeAwareSmoother<T>(VoxelSet voxels, DelayEstimate[] estimates)
    where T : unmanaged, ILanes<T>
{
    /// <summary>
    /// The tolerances, in seconds. The widest passes the steepest slope across a voxel's diagonal, and the next what a plane leaves of it.
    /// The last two need only pass what a quadratic leaves, since noise has its own allowance.
    /// </summary>
    private const double Steep = 2.2, Curved = 1.0, Loose = 0.4, Tight = 0.2;

    /// <summary>A voxel whose own delay is this many standard errors from the surface keeps it: it may be a lone vessel.</summary>
    private const double OwnErrors = 4.5;

    /// <summary>The voxels left out to choose the width.</summary>
    private const int Trials = 4096;

    private const int PlaneTerms = 4;

    private readonly Neighbourhood nearest = new(voxels.Grid!, 0.9);
    private readonly Neighbourhood[] widths = [new(voxels.Grid!, 1.15), new(voxels.Grid!, 1.5), new(voxels.Grid!, 2)];

    public DelayEstimate[] Smooth(VoxelLoop loop)
    {
        int[] trials = VoxelSet.Spread(voxels.Count, Trials);
        Neighbourhood width = widths.MinBy(candidate => PredictionLoss(trials, candidate, loop))!;
        DelayEstimate[] fits = Fit([.. Enumerable.Range(0, voxels.Count)], width, withCentre: true, loop);
        for (int member = 0; member < fits.Length; member++)
        {
            (DelayEstimate own, DelayEstimate fit) = (estimates[member], fits[member]);
            bool stands = fit.Error == 0 || Math.Abs(fit.Delay - own.Delay) > OwnErrors * double.Hypot(own.Error, fit.Error);
            fits[member] = stands ? own : fit;
        }

        return fits;
    }

    private double PredictionLoss(int[] trials, Neighbourhood width, VoxelLoop loop) =>
        Fit(trials, width, withCentre: false, loop).Zip(trials, (fit, member) => Math.Min(
            Math.Pow((fit.Delay - estimates[member].Delay) / estimates[member].Error, 2), OwnErrors * OwnErrors)).Sum();

    private DelayEstimate[] Fit(int[] members, Neighbourhood width, bool withCentre, VoxelLoop loop)
    {
        var fits = new DelayEstimate[members.Length];
        loop.Run(members.Length, SeriesSet.TileSize, () => new LocalQuadratic<T>(voxels, estimates, width.Offsets.Length), (local, tile) =>
        {
            foreach ((int first, int lanes) in SeriesSet.Batches<T>(tile))
            {
                ReadOnlySpan<int> batch = members.AsSpan(first, lanes);
                Start(local, batch, withCentre);
                local.Load(batch, width, withCentre);
                local.Improve(Neighbourhood.Terms, Loose);
                local.Improve(Neighbourhood.Terms, Tight);
                T errors = local.Error();
                for (int lane = 0; lane < lanes; lane++)
                {
                    DelayEstimate own = estimates[batch[lane]];
                    fits[first + lane] = new DelayEstimate(own.Delay + local.Correction.Lane(lane), errors.Lane(lane))
                    {
                        Pulls = withCentre ? local.Pulls(lane) : default,
                    };
                }
            }
        });
        return fits;
    }

    /// <summary>A wide first tolerance follows a steep slope but bridges a low edge, and a narrow one does the opposite. The better supported wins.</summary>
    private void Start(LocalQuadratic<T> local, ReadOnlySpan<int> batch, bool withCentre)
    {
        Span<T> best = stackalloc T[Neighbourhood.Terms];
        T most = T.All(-1);
        local.Load(batch, nearest, withCentre);
        foreach (double first in (ReadOnlySpan<double>)[Steep, Loose])
        {
            local.Surface.Clear();
            local.Improve(PlaneTerms, first);
            local.Improve(PlaneTerms, Math.Min(first, Curved));
            local.Improve(PlaneTerms, Tight);
            T support = local.Support(Tight), better = T.Greater(support, most);
            most = T.Max(support, most);
            for (int i = 0; i < best.Length; i++)
            {
                best[i] = T.Select(better, local.Surface[i], best[i]);
            }
        }

        best.CopyTo(local.Surface);
        local.Load(batch, widths[0], withCentre);
        local.Improve(Neighbourhood.Terms, Loose);
    }
}
