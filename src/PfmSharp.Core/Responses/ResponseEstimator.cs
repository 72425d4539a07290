using PfmSharp.Core.Detection.Inputs;
using PfmSharp.Core.Detection.Model;
using PfmSharp.Core.Diagnostics;
using PfmSharp.Core.Neural;
using PfmSharp.Core.Simd;
using PfmSharp.Core.Voxels;

namespace PfmSharp.Core.Responses;

/// <summary>Estimates the haemodynamic response of each region of a run.</summary>
/// <param name="design">What all regions share.</param>
/// <param name="newReader">
/// Gives one thread its way to a voxel's series, outside the nuisance; empty for a voxel that is skipped.
/// </param>
internal sealed class ResponseEstimator(ResponseDesign design, Func<SeriesReader> newReader)
{
    /// <summary>With fewer degrees of freedom than this, noise and response cannot both be learnt.</summary>
    private const int FewestObservations = 30;

    /// <summary>
    /// A region takes its neighbourhood's response only if its own series follows the fitted one with this t.
    /// </summary>
    private const double LeastOwnT = 4;

    private const int TileSize = 4;

    /// <summary>For each voxel that has been read.</summary>
    public SkipReason[] Skipped { get; private init; } = [];

    private long Seed { get; init; }

    /// <summary>
    /// Reads the voxels as detection does: scaled, with their echoes combined, and without their own confounds.
    /// </summary>
    /// <param name="screened">The run, with its spoilt scans and any filter found.</param>
    /// <param name="conditions">The trials of each known condition; null to find the events from the data.</param>
    public static ResponseEstimator For(DetectionProblem screened, Trial[][]? conditions)
    {
        (DetectionInput input, Design shared, DetectionSettings settings) = screened;
        int needed = FewestObservations + (conditions?.Length ?? 0);
        if (shared.Observations < needed)
        {
            throw new RunException($"too few scans to estimate a response: drift, confounds and censoring leave "
                + $"{shared.Observations} degrees of freedom of {shared.Scans}, and at least {needed} are needed.");
        }

        var design = new ResponseDesign(
            shared.Layout, settings.Tr, shared.Nuisance)
        { Conditions = conditions, Filter = shared.Filter };
        var skipped = new SkipReason[input.Voxels];
        SeriesReader NewReader()
        {
            var series = new VoxelSeries(shared);
            var echoes = new EchoCombiner(input, settings, series);
            return voxel => (skipped[voxel] = echoes.Load(voxel)) == SkipReason.None ? series.Values : [];
        }

        return new ResponseEstimator(design, NewReader) { Skipped = skipped, Seed = settings.Seed };
    }

    /// <summary>A series that is skipped is in no group, unless all are. The loop's progress is not told.</summary>
    public RegionSet GroupLikeSeries(int voxels, VoxelLoop loop)
    {
        loop = loop with { Progress = null };
        int[] all = [.. Enumerable.Range(0, voxels)], order = VoxelOrder.Of(all, newReader, design.Scans, Seed, loop);
        double[] kernel = ResponseShape.Canonical.Sample(design.Tr);
        IEnumerable<double[]> nuisance = Enumerable.Range(0, design.Nuisance.Count).Select(i => design.Nuisance[i]);
        var circle = new Circle(new Design(design.Layout, new Response([kernel]), nuisance), design.Tr);
        var signatures = new Signatures(circle, order, newReader, Seed, loop);
        return new RegionSet(order.Length > 0 ? SimilarSeries.Group(signatures, order, loop) : [all]);
    }

    /// <summary>The loop's progress is told of each region once.</summary>
    public ResponseEstimate[] Run(RegionSet regions, VoxelLoop loop)
    {
        var sums = new double[]?[regions.Count];
        (loop with { Progress = null }).Run(regions.Count, TileSize, newReader, (read, tile) =>
        {
            for (int region = tile.Start; region < tile.Start + tile.Count; region++)
            {
                sums[region] = Sum(read, regions.Members[region]);
            }
        });

        var fits = new RegionFit[regions.Count];
        loop.Run(regions.Count, TileSize, NewFitter, (fit, tile) =>
        {
            for (int region = tile.Start; region < tile.Start + tile.Count; region++)
            {
                double[][] neighbours =
                    [.. (regions.Neighbours?[region] ?? []).Select(other => sums[other]).OfType<double[]>()];
                fits[region] = sums[region] is { } own
                    ? fit(Pool(own, neighbours))
                    : new RegionFit(new ResponseEstimate(Verdict.NoData));
            }
        });

        ResponseEstimate[] estimates = Array.ConvertAll(fits, fit => fit.Estimate);
        int shared = regions.Neighbours is null ? 0 : regions.Count;
        (loop with { Progress = null }).Run(shared, TileSize, () => new RegionRegression(design), (regression, tile) =>
        {
            for (int region = tile.Start; region < tile.Start + tile.Count; region++)
            {
                estimates[region] = Choose(
                    regression, sums[region], fits[region], regions.Neighbours![region].Select(other => fits[other]));
            }
        });
        return estimates;
    }

    private static bool Follows(RegionRegression regression, double[] series, double[] signal)
    {
        Segment[] column = [new(0, signal)];
        regression.Load(series);
        LinearFit fit = regression.FitWithNoise(column);
        return fit.Amplitudes[0] > LeastOwnT * regression.Linearise(column, fit, []).Error((0, 1));
    }

    // A region is part of its neighbours' averages too. Blind, where its own shows nothing, it may follow the events
    // found in the best of those.
    private ResponseEstimate Choose(
        RegionRegression regression, double[]? series, RegionFit own, IEnumerable<RegionFit> neighbours)
    {
        bool mayBorrow = own.Estimate.Verdict == Verdict.NoResponse && design.Conditions is null;
        RegionFit? offer = mayBorrow
            ? neighbours.Where(fit => fit.Estimate.IsEstimated).MaxBy(fit => fit.Estimate.Evidence)
            : own;
        if (offer is not { Estimate.IsEstimated: true })
        {
            return own.Estimate;
        }

        return Follows(regression, series!, offer.Signal!) ? offer.Estimate : own.Estimate.Withheld(Verdict.NoResponse);
    }

    private Func<double[], RegionFit> NewFitter()
    {
        var regression = new RegionRegression(design);
        return design.Conditions is null
            ? new BlindFit(design, regression).Estimate
            : new KnownEventFit(design, regression).Estimate;
    }

    // A neighbour counts by its squared correlation with the region, against the best one's, so that little crosses a
    // border between networks.
    private static double[] Pool(double[] own, double[][] neighbours)
    {
        double[] likeness = Array.ConvertAll(
            neighbours, other => Math.Pow(Math.Max(0, Rows.Dot(own, other)), 2) / Rows.Dot(other, other));
        double[] pooled = [.. own];
        double best = likeness.Append(double.Epsilon).Max();
        for (int i = 0; i < neighbours.Length; i++)
        {
            Rows.Add(pooled, likeness[i] / best, neighbours[i]);
        }

        return pooled;
    }

    // Each voxel counts alike, so that a few large veins or voxels at the brain's edge do not speak for the region.
    private double[]? Sum(SeriesReader read, int[] voxels)
    {
        var sum = new double[design.Scans];
        foreach (int voxel in voxels)
        {
            if (read(voxel) is { IsEmpty: false } series)
            {
                Rows.Add(sum, 1 / Math.Sqrt(Rows.Dot(series, series)), series);
            }
        }

        return Rows.Dot(sum, sum) > 0 ? sum : null;
    }
}
