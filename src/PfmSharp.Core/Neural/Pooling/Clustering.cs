using PfmSharp.Core.Simd;
using PfmSharp.Core.Voxels;

namespace PfmSharp.Core.Neural.Pooling;

/// <summary>
/// Sorts voxels into clusters of like signatures, by k-means on the sphere. A voxel leans towards its neighbours' clusters, is compared with
/// its own without itself, and weighs in it by how well it fits. Clusters that come to resemble each other are merged.
/// </summary>
internal sealed class Clustering
{
    private const int Rounds = 12;

    private const int RoundsBeforeMerging = 3;

    /// <summary>A small region is easily swallowed by a cluster around it, so the room that merging has made goes to what is still unexplained.</summary>
    private const int ReseedingRound = 7;

    private const int FewestSeeds = 24, MostSeeds = 96;

    /// <summary>Smaller clusters are too noisy to be seen to resemble each other.</summary>
    private const int FewestVoxelsPerSeed = 12;

    /// <summary>Clusters that correlate more than this differ by local noise as much as by anything else.</summary>
    private const double MergingCorrelation = 0.75;

    /// <summary>In nats, for the cluster that all of a voxel's neighbours are in.</summary>
    private const double NeighbourCredit = 4;

    /// <summary>In nats: what the best of many clusters fits by chance.</summary>
    private const double ChanceEvidence = 3;

    /// <summary>A voxel that fits better than this gains no more weight, so that no single one rules a cluster.</summary>
    private const double HighestCorrelation = 0.9;

    private const double LeastWeight = 1e-6;

    private readonly Signatures voxels;
    private List<double[]> sums;

    public Clustering(Signatures voxels, VoxelLoop loop)
    {
        (this.voxels, Freedom) = (voxels, voxels.MeasureFreedom());
        (Labels, Weights, Correlations) = (new int[voxels.Count], new double[voxels.Count], new double[voxels.Count]);
        int seeds = Math.Min(Math.Clamp((int)Math.Sqrt(voxels.Count) / 3, FewestSeeds, MostSeeds), 1 + (voxels.Count / FewestVoxelsPerSeed));
        var candidates = new ClusterSeeds(voxels, loop);
        sums = candidates.Draw([], seeds);
        for (int round = 0; round < Rounds; round++)
        {
            if (round == ReseedingRound)
            {
                sums.AddRange(candidates.Draw(Normalised().Centres, seeds - Count));
            }

            Assign(round > 0, loop);
            DropEmpty();
            Sum(loop);
            while (round >= RoundsBeforeMerging && round < Rounds - 1 && MergeClosest())
            {
            }
        }
    }

    /// <summary>See <see cref="Signatures.MeasureFreedom"/>.</summary>
    public double Freedom { get; }

    public int Count => sums.Count;

    public int[] Labels { get; private set; }

    /// <summary>Each voxel's weight in its cluster's mean.</summary>
    public double[] Weights { get; }

    /// <summary>Each voxel's with the rest of its cluster.</summary>
    public double[] Correlations { get; }

    /// <summary>The log-likelihood ratio of a correlation above 0.</summary>
    public static double Evidence(double correlation, double freedom) =>
        correlation > 0 ? -0.5 * freedom * Math.Log(1 - Math.Min(0.99, correlation * correlation)) : 0;

    private (double[][] Centres, double[] Norms) Normalised()
    {
        double[][] centres = [.. sums.Select(sum => (double[])sum.Clone())];
        return (centres, Array.ConvertAll(centres, centre => Rows.Normalise(centre)));
    }

    private void Assign(bool labelled, VoxelLoop loop)
    {
        (double[][] centres, double[] norms) = Normalised();
        var patterns = new Patterns(centres, voxels.Length);
        var labels = new int[voxels.Count];
        loop.Run(voxels.Count, SeriesSet.TileSize, () => Tuple.Create(patterns.NewScratch(), new float[SeriesSet.TileSize * Count]), (scratch, tile) =>
        {
            Span<double> credits = stackalloc double[Count];
            patterns.Correlate(voxels.Series, tile, scratch.Item1, scratch.Item2);
            for (int place = tile.Start; place < tile.Start + tile.Count; place++)
            {
                Span<float> correlations = scratch.Item2.AsSpan((place - tile.Start) * Count, Count);
                if (labelled)
                {
                    correlations[Labels[place]] = (float)WithoutItself(correlations[Labels[place]], norms[Labels[place]], Weights[place]);
                    CreditNeighbours(place, credits);
                }

                labels[place] = Best(correlations, credits);
                double r = Correlations[place] = Math.Clamp(correlations[labels[place]], 0, HighestCorrelation);
                Weights[place] = LeastWeight + (r / (1 - (r * r)) * Odds.Probability(Evidence(r, Freedom) - ChanceEvidence));
            }
        });
        Labels = labels;
    }

    private static double WithoutItself(double correlation, double norm, double weight)
    {
        const double Rounding = 1e-4;
        double others = (norm * norm) - (2 * weight * correlation * norm) + (weight * weight);
        return others > Rounding * norm * norm ? ((correlation * norm) - weight) / Math.Sqrt(others) : 0;
    }

    private void CreditNeighbours(int place, Span<double> credits)
    {
        credits.Clear();
        foreach (int neighbour in voxels.Neighbours(place, stackalloc int[Signatures.MostNeighbours]))
        {
            credits[Labels[neighbour]] += NeighbourCredit / (Signatures.MostNeighbours - 1);
        }
    }

    // Without a credit, only the highest correlation can win.
    private int Best(ReadOnlySpan<float> correlations, ReadOnlySpan<double> credits)
    {
        (int best, float highest) = (0, correlations[0]);
        for (int k = 1; k < correlations.Length; k++)
        {
            if (correlations[k] > highest)
            {
                (best, highest) = (k, correlations[k]);
            }
        }

        double bestMerit = Evidence(correlations[best], Freedom) + credits[best];
        for (int k = 0; k < correlations.Length; k++)
        {
            if (credits[k] > 0 && Evidence(correlations[k], Freedom) + credits[k] is var merit && merit > bestMerit)
            {
                (best, bestMerit) = (k, merit);
            }
        }

        return best;
    }

    private void DropEmpty()
    {
        var used = new bool[Count];
        Array.ForEach(Labels, label => used[label] = true);
        for (int k = Count - 1; k >= 0; k--)
        {
            if (!used[k])
            {
                Remove(k, heir: k);
            }
        }
    }

    private void Remove(int cluster, int heir)
    {
        sums.RemoveAt(cluster);
        foreach (ref int label in Labels.AsSpan())
        {
            label = label == cluster ? heir : label > cluster ? label - 1 : label;
        }
    }

    private void Sum(VoxelLoop loop)
    {
        sums = [.. sums.Select(_ => new double[voxels.Length])];
        loop.Run(voxels.Length, 8, tile =>
        {
            // Neighbours are mostly in one cluster, so adding up several scans at once keeps the additions from waiting for each other.
            Span<double> totals = stackalloc double[Count * tile.Count];
            ReadOnlySpan<float[]> frames = voxels.Series.Frames.AsSpan(tile.Start, tile.Count);
            (int[] columns, int[] labels, double[] weights) = (voxels.Series.Columns, Labels, Weights);
            for (int place = 0; place < columns.Length; place++)
            {
                Span<double> own = totals.Slice(labels[place] * frames.Length, frames.Length);
                (int column, double weight) = (columns[place], weights[place]);
                for (int i = 0; i < own.Length; i++)
                {
                    own[i] += weight * frames[i][column];
                }
            }

            for (int k = 0; k < Count; k++)
            {
                totals.Slice(k * tile.Count, tile.Count).CopyTo(sums[k].AsSpan(tile.Start));
            }
        });
    }

    private bool MergeClosest()
    {
        double[][] centres = Normalised().Centres;
        (int kept, int merged, double highest) = (0, 0, MergingCorrelation);
        for (int i = 0; i < Count; i++)
        {
            for (int j = i + 1; j < Count; j++)
            {
                if (Rows.Dot(centres[i], centres[j]) is var correlation && correlation > highest)
                {
                    (kept, merged, highest) = (i, j, correlation);
                }
            }
        }

        if (merged == 0)
        {
            return false;
        }

        Rows.Add(sums[kept], 1, sums[merged]);
        Remove(merged, heir: kept);
        return true;
    }
}
