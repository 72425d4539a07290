using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using PfmSharp.Core.Detection.Inputs;
using PfmSharp.Core.Signals;
using PfmSharp.Core.Simd;
using PfmSharp.Core.Space;
using PfmSharp.Core.Statistics;
using PfmSharp.Core.Voxels;

namespace PfmSharp.Core.Neural;

/// <summary>
/// What series are compared and clustered by: their Fourier coefficients where responses lie, scaled to length 1, so
/// that a product is a correlation. Threads share it.
/// </summary>
internal sealed class Signatures
{
    /// <summary>A frequency has half its weight where the response's power is down to this share of its peak.</summary>
    private const double HalfWeight = 0.125;

    /// <summary>A Gaussian of this s.d. keeps the band of responses, and can be sampled this far apart.</summary>
    private const double SmoothingSeconds = 1.5, SampleSeconds = 2;

    private const int TileSize = 64, KMeansRounds = 6, SampledPerCluster = 32, FewestSampled = 1024;

    private readonly short[][] rows;
    private readonly long seed;

    /// <summary>Of some voxels, none of which is skipped.</summary>
    public Signatures(Circle circle, int[] order, Func<SeriesReader> newReader, long seed, VoxelLoop loop)
    {
        this.seed = seed;
        double knee = HalfWeight * circle.ResponsePower.Max();
        double Weight(int slot) => circle.ResponsePower[slot] / (circle.ResponsePower[slot] + knee);

        // The frequencies of least weight would double the work and change little.
        int[] slots = Array.FindAll(circle.Band, slot => Weight(slot) > HalfWeight);
        double[] gains = Array.ConvertAll(slots, slot => Math.Sqrt(Weight(slot)));
        int[] voxels = [.. order.Order()];
        rows = new short[voxels.LastOrDefault() + 1][];
        loop.Run(voxels.Length, TileSize, newReader, (read, tile) =>
        {
            var spectrum = new Vector256<double>[circle.BufferLength];
            double[] scratch = new double[circle.Length], row = new double[Math.Max(1, 2 * slots.Length)];
            foreach (int[] batch in voxels[tile.Start..(tile.Start + tile.Count)].Chunk(Vector256<double>.Count))
            {
                Array.Clear(spectrum);
                foreach ((int lane, int voxel) in batch.Index())
                {
                    circle.Spread(read(voxel), spectrum, lane, scratch);
                }

                circle.Forward(spectrum);
                foreach ((int lane, int voxel) in batch.Index())
                {
                    for (int i = 0; i < 2 * slots.Length; i++)
                    {
                        row[i] = gains[i / 2] * spectrum[(2 * slots[i / 2]) + (i % 2)][lane];
                    }

                    Rows.Normalise(row);
                    rows[voxel] = ShortRows.Pack(row);
                }
            }
        });
    }

    /// <summary>
    /// Each run is smoothed around a circle of its own length, so that random phases which all series share change no
    /// product. Padding would weigh the ends more, and voxels would be grouped for their noise there.
    /// </summary>
    public Signatures(ScanLayout layout, double tr, int[] order, Func<SeriesReader> newReader, long seed, VoxelLoop loop)
    {
        this.seed = seed;
        int reach = (int)Math.Ceiling(3 * SmoothingSeconds / tr);
        double[] taps =
            [.. Enumerable.Range(-reach, (2 * reach) + 1).Select(lag => Math.Exp(-Math.Pow(lag * tr / SmoothingSeconds, 2) / 2))];
        int[][] samples =
        [
            .. from run in layout.Runs
               let length = run.End - run.Start
               from centre in VoxelSet.Spread(length, (int)Math.Ceiling(length * tr / SampleSeconds))
               select taps.Select((_, i) => run.Start + ((centre + i + (reach * (length - 1))) % length)).ToArray(),
        ];
        rows = new short[order.DefaultIfEmpty().Max() + 1][];
        loop.Run(order.Length, TileSize, newReader, (read, tile) =>
        {
            var row = new double[samples.Length];
            foreach (int voxel in order.AsSpan(tile.Start, tile.Count))
            {
                ReadOnlySpan<double> series = read(voxel);
                Array.Clear(row);
                for (int sample = 0; sample < row.Length; sample++)
                {
                    for (int i = 0; i < taps.Length; i++)
                    {
                        row[sample] += taps[i] * series[samples[sample][i]];
                    }
                }

                Rows.Normalise(row);
                rows[voxel] = ShortRows.Pack(row);
            }
        });
    }

    /// <summary>Null for a voxel that has none.</summary>
    public short[] this[int voxel] => rows[voxel];

    /// <summary>Spherical k-means on the first of some voxels. Gives each voxel's nearest centre and its next.</summary>
    public (int Nearest, int Next)[] Assign(int[] voxels, int clusters, VoxelLoop loop)
    {
        if (clusters < 2)
        {
            return [.. voxels.Select(_ => (0, -1))];
        }

        var centres = new ShortRows(Centres(voxels, clusters, loop));
        (int Nearest, int Next) Rank(Span<int> products)
        {
            int nearest = IndexOfLargest(products[..centres.Count]);
            products[nearest] = int.MinValue;
            return (nearest, centres.Count > 1 ? IndexOfLargest(products[..centres.Count]) : -1);
        }

        var places = new (int Nearest, int Next)[voxels.Length];
        int room = centres.PaddedCount;
        loop.Run(voxels.Length, TileSize, () => (One: new int[room], Other: new int[room]), (products, tile) =>
        {
            for (int i = tile.Start, last = tile.Start + tile.Count - 1; i <= last; i += 2)
            {
                int partner = Math.Min(i + 1, last);
                centres.Products(rows[voxels[i]], rows[voxels[partner]], products.One, products.Other);
                places[i] = Rank(products.One);
                places[partner] = Rank(products.Other);
            }
        });
        return places;
    }

    /// <summary>Sorts some voxels into at most so many clusters, each in the order given.</summary>
    public int[][] Cluster(int[] voxels, int clusters, VoxelLoop loop) =>
    [
        .. from one in voxels.Zip(Assign(voxels, clusters, loop))
           group one.First by one.Second.Nearest into cluster
           select cluster.ToArray(),
    ];

    /// <summary>For each of some voxels, how much nearer it is to the second of two centres than to the first.</summary>
    public double[] Leanings(int[] voxels)
    {
        short[][] centres = Centres(voxels, 2, VoxelLoop.Serial, starts: 4);
        return [.. voxels.Select(v => ShortRows.Product(rows[v], centres[^1]) - ShortRows.Product(rows[v], centres[0]))];
    }

    private short[][] Centres(int[] voxels, int clusters, VoxelLoop loop, int starts = 1)
    {
        int count = Math.Max(FewestSampled, SampledPerCluster * clusters);
        double[][] sample = [.. voxels.Take(count).Select(voxel => ShortRows.Unpack(rows[voxel]))];
        var random = new SeededRandom(seed, RandomStreams.Clusters + clusters);
        int[] Label(double[][] centres) => (loop with { Progress = null }).Select(
            [.. Enumerable.Range(0, sample.Length)], TileSize, () => centres, (own, i) => SphericalKMeans.Nearest(own, sample[i]));

        return Array.ConvertAll(
            SphericalKMeans.Fit(sample, clusters, random, KMeansRounds, starts, Label), one => ShortRows.Pack(one));
    }

    private static int IndexOfLargest(ReadOnlySpan<int> values)
    {
        ReadOnlySpan<Vector128<int>> fours = MemoryMarshal.Cast<int, Vector128<int>>(values);
        var lanes = Vector128.Create(int.MinValue);
        foreach (Vector128<int> four in fours)
        {
            lanes = Vector128.Max(lanes, four);
        }

        int largest = Math.Max(Math.Max(lanes[0], lanes[1]), Math.Max(lanes[2], lanes[3]));
        foreach (int value in values[(4 * fours.Length)..])
        {
            largest = Math.Max(largest, value);
        }

        return values.IndexOf(largest);
    }
}
