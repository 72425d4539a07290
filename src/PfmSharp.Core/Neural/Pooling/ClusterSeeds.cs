using System.Runtime.InteropServices;
using PfmSharp.Core.Simd;
using PfmSharp.Core.Space;
using PfmSharp.Core.Statistics;
using PfmSharp.Core.Voxels;

namespace PfmSharp.Core.Neural.Pooling;

/// <summary>
/// Where clustering starts: the mean signatures of small neighbourhoods, drawn as in k-means++, each the likelier the more its voxels agree and
/// the less it resembles the seeds before it. So a small region with a signal of its own gets a seed in a large brain.
/// </summary>
internal sealed class ClusterSeeds
{
    private const int SpreadCandidates = 2000, CoherentCandidates = 2000;

    private readonly double[][] candidates;
    private readonly double[] coherence;
    private readonly SeededRandom random = new(0);

    public ClusterSeeds(Signatures voxels, VoxelLoop loop)
    {
        int[] places = [.. VoxelSet.Spread(voxels.Count, SpreadCandidates).Union(PeaksOfCoherence(voxels, loop))];
        (candidates, coherence) = (new double[places.Length][], new double[places.Length]);
        loop.Run(places.Length, 64, () => new double[voxels.Length], (scratch, tile) =>
        {
            for (int i = tile.Start; i < tile.Start + tile.Count; i++)
            {
                coherence[i] = Average(voxels, places[i], candidates[i] = new double[voxels.Length], scratch);
            }
        });
    }

    /// <summary>Draws seeds beside the centres that there already are. Every other one is simply the likeliest.</summary>
    public List<double[]> Draw(double[][] centres, int count)
    {
        double[] novelty = [.. candidates.Select(_ => 1.0)];
        void Account(double[] centre)
        {
            for (int i = 0; i < novelty.Length; i++)
            {
                double likeness = Math.Clamp(Rows.Dot(centre, candidates[i]), 0, 1);
                novelty[i] = Math.Min(novelty[i], 1 - (likeness * likeness));
            }
        }

        Array.ForEach(centres, Account);
        var seeds = new List<double[]>();
        while (seeds.Count < count)
        {
            double[] odds = [.. coherence.Zip(novelty, (agreement, distance) => agreement * distance * agreement * distance)];
            seeds.Add(candidates[seeds.Count % 2 == 0 ? Array.IndexOf(odds, odds.Max()) : Pick(odds, random)]);
            Account(seeds[^1]);
        }

        return seeds;
    }

    private static int Pick(double[] odds, SeededRandom random)
    {
        int index = 0;
        for (double left = random.NextDouble() * odds.Sum(); index < odds.Length - 1 && left >= odds[index]; index++)
        {
            left -= odds[index];
        }

        return index;
    }

    // Writes the signature of a voxel and its neighbours together, and gives how far they agree.
    private static double Average(Signatures voxels, int place, double[] mean, double[] scratch)
    {
        Span<int> neighbours = voxels.Neighbours(place, stackalloc int[Signatures.MostNeighbours]);
        voxels.Series.Copy(place, mean);
        foreach (int neighbour in neighbours)
        {
            voxels.Series.Copy(neighbour, scratch);
            Rows.Add(mean, 1.0 / 3, scratch);
        }

        return Math.Pow(Rows.Normalise(mean), 2) / (1 + (neighbours.Length / 3.0));
    }

    private static void AddProducts(float[] frame, ReadOnlySpan<(int Place, int Own, int Other)> pairs, float[] products)
    {
        for (int i = 0; i < pairs.Length; i++)
        {
            products[i] += frame[pairs[i].Own] * frame[pairs[i].Other];
        }
    }

    // The voxels that correlate with their neighbours more than any of those do, best first.
    private static IEnumerable<int> PeaksOfCoherence(Signatures voxels, VoxelLoop loop)
    {
        const int Stride = 4;
        if (!voxels.HasNeighbours || voxels.Count <= SpreadCandidates)
        {
            return [];
        }

        var coherence = new double[voxels.Count];
        loop.Run(voxels.Count, SeriesSet.TileSize, tile =>
        {
            Span<int> buffer = stackalloc int[Signatures.MostNeighbours];
            int[] columns = voxels.Series.Columns;
            var pairs = new List<(int Place, int Own, int Other)>();
            for (int place = tile.Start; place < tile.Start + tile.Count; place++)
            {
                Span<int> neighbours = voxels.Neighbours(place, buffer);
                for (int i = 1; i < neighbours.Length; i += Stride)
                {
                    pairs.Add((place, columns[place], columns[neighbours[i]]));
                }
            }

            var products = new float[pairs.Count];
            foreach (float[] frame in voxels.Series.Frames)
            {
                AddProducts(frame, CollectionsMarshal.AsSpan(pairs), products);
            }

            for (int i = 0; i < products.Length; i++)
            {
                coherence[pairs[i].Place] += products[i];
            }
        });

        bool IsPeak(int place)
        {
            foreach (int neighbour in voxels.Neighbours(place, stackalloc int[Signatures.MostNeighbours]))
            {
                if (coherence[neighbour] > coherence[place])
                {
                    return false;
                }
            }

            return true;
        }

        return Enumerable.Range(0, voxels.Count).Where(IsPeak).OrderByDescending(place => coherence[place]).Take(CoherentCandidates);
    }
}
