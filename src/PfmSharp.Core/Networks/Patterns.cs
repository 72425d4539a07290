using PfmSharp.Core.Statistics;
using PfmSharp.Core.Voxels;

namespace PfmSharp.Core.Networks;

/// <summary>The sketches of the moments of some runs, and their clustering.</summary>
/// <param name="runs">For each run, a sketch of each moment.</param>
/// <param name="seed">Fixes the starts and the resamples.</param>
internal sealed class Patterns(IReadOnlyList<double[][]> runs, long seed)
{
    /// <summary>The Jaccard index from which Hennig (2007) calls a cluster stable.</summary>
    public const double Stable = 0.75;

    public const int Resamples = 20, AgreementSplits = 5, MostNetworks = 16;

    /// <summary>Two patterns whose cosine is higher than this are one.</summary>
    private const double SamePattern = 0.9;

    /// <summary>A larger number of networks is taken if it is no more than this below the most stable one.</summary>
    private const double StabilityMargin = 0.1;

    private const int FewestPerNetwork = 3;

    /// <summary>With fewer runs or moments than these, a half would often lack a network.</summary>
    public const int RunsToHalve = 4, MomentsToHalve = 40;

    private const double SubsampleShare = 0.8;
    private const int LargestResample = 300, LargestFit = 5000, Rounds = 30, ResampleStarts = 5, FinalStarts = 20;

    private readonly double[][] all = [.. runs.SelectMany(run => run)];

    public int Count => all.Length;

    /// <summary>Whether a resample is a half of the runs, and not a share of the moments.</summary>
    public bool HalvesRuns => runs.Count(run => run.Length > 0) >= RunsToHalve && Count >= MomentsToHalve;

    /// <summary>The numbers of networks that there are moments enough to try.</summary>
    public int[] Candidates => [.. Enumerable.Range(2, Math.Max(0, Math.Min(MostNetworks, Count / FewestPerNetwork) - 1))];

    /// <summary>The largest number that is stable; 1 if none is.</summary>
    public static int Choose(int[] candidates, double[] stabilities)
    {
        double needed = Math.Max(Stable, stabilities.DefaultIfEmpty().Max() - StabilityMargin);
        return candidates.Where((_, i) => stabilities[i] >= needed).DefaultIfEmpty(1).Max();
    }

    /// <summary>
    /// For each number of networks, how well two resamples agree. Each is clustered and then labels the same moments; the score is the
    /// Jaccard index of the network that agrees least, as a mean over <see cref="Resamples"/> pairs. NaN where the moments are too few.
    /// </summary>
    public double[] Stabilities(int[] candidates, VoxelLoop loop)
    {
        var scores = new double[candidates.Length * Resamples];
        loop.Run(scores.Length, 1, tile =>
        {
            int k = candidates[tile.Start / Resamples];
            scores[tile.Start] = k > 1 && k < Count ? Agreement(k, new SeededRandom(seed, 1 + (tile.Start % Resamples))) : double.NaN;
        });
        return [.. scores.Chunk(Resamples).Select(pairs => pairs.Average())];
    }

    /// <summary>The patterns of so many networks, the most frequent first; fewer where points coincide.</summary>
    public double[][] Centres(int k)
    {
        var random = new SeededRandom(seed);
        double[][] centres = SphericalKMeans.Fit(Sample(all, LargestFit, random), k, random, Rounds, FinalStarts);
        return [.. Label(centres, all).CountBy(label => label).OrderByDescending(network => network.Value).Select(network => centres[network.Key])];
    }

    /// <summary>The largest number, up to k, at which no two patterns are nearly equal.</summary>
    public int Distinct(int k) => k > 1 && HasTwins(Centres(k)) ? Distinct(k - 1) : k;

    public static bool HasTwins(double[][] centres) =>
        centres.Index().Any(one => centres.Take(one.Index).Any(other => Simd.Rows.Dot(one.Item, other) > SamePattern));

    /// <summary>For each point, run after run: its network, and its cosine with that network's pattern.</summary>
    public (int Network, double Similarity)[] Assign(double[][] centres) =>
        [.. Label(centres, all).Select((label, i) => (label, Simd.Rows.Dot(centres[label], all[i])))];

    /// <summary>For each pattern, the mean cosine between its nearest in two resamples that are clustered apart.</summary>
    public double[] Agreements(double[][] centres)
    {
        var sums = new double[centres.Length];
        for (int split = 0; split < AgreementSplits; split++)
        {
            var random = new SeededRandom(seed, 1 + split);
            double[][][] found = Array.ConvertAll(Pair(random), half => SphericalKMeans.Fit(half, centres.Length, random, Rounds, ResampleStarts));
            double[] Nearest(int half, double[] centre) => found[half][SphericalKMeans.Nearest(found[half], centre)];
            Simd.Rows.Add(sums, 1.0 / AgreementSplits, Array.ConvertAll(centres, centre => Simd.Rows.Dot(Nearest(0, centre), Nearest(1, centre))));
        }

        return sums;
    }

    private static int[] Label(double[][] centres, double[][] points) => Array.ConvertAll(points, point => SphericalKMeans.Nearest(centres, point));

    private static T[] Sample<T>(IEnumerable<T> items, int most, SeededRandom random)
    {
        T[] shuffled = [.. items];
        random.Shuffle(shuffled.AsSpan());
        return shuffled[..Math.Min(most, shuffled.Length)];
    }

    private double[][][] Pair(SeededRandom random)
    {
        double[][][] shuffled = Sample(runs.Where(run => run.Length > 0), runs.Count, random);
        double[][] Resample(int half) => HalvesRuns
            ? Sample(shuffled.Where((_, i) => i % 2 == half).SelectMany(run => run), LargestResample, random)
            : Sample(all, Math.Min(LargestResample, (int)(SubsampleShare * Count)), random);
        return [Resample(0), Resample(1)];
    }

    private double Agreement(int k, SeededRandom random)
    {
        (double[][][] pair, double[][] judged) = (Pair(random), Sample(all, 2 * LargestResample, random));
        int[] Labels(double[][] resample) => Label(SphericalKMeans.Fit(resample, k, random, Rounds, ResampleStarts), judged);

        (int[] one, int[] other) = (Labels(pair[0]), Labels(pair[1]));
        (int[] sizes, int[] otherSizes, int[] shared) = (new int[k], new int[k], new int[k * k]);
        for (int i = 0; i < one.Length; i++)
        {
            sizes[one[i]]++;
            otherSizes[other[i]]++;
            shared[(k * one[i]) + other[i]]++;
        }

        double Jaccard(int a, int b) => shared[(k * a) + b] / Math.Max(1.0, sizes[a] + otherSizes[b] - shared[(k * a) + b]);
        return Enumerable.Range(0, k).Min(a => Enumerable.Range(0, k).Max(b => Jaccard(a, b)));
    }
}
