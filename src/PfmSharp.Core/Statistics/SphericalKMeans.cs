using PfmSharp.Core.Simd;

namespace PfmSharp.Core.Statistics;

/// <summary>k-means with the cosine as likeness, started as in k-means++. Points have length 1, or are all 0.</summary>
internal static class SphericalKMeans
{
    /// <summary>The centres of the best of some starts: at most <paramref name="k"/>, and fewer where points coincide.</summary>
    /// <remarks><paramref name="label"/> gives each point's <see cref="Nearest"/> centre, for a caller that has threads for it.</remarks>
    public static double[][] Fit(
        IReadOnlyList<double[]> points, int k, SeededRandom random, int rounds, int starts = 1, Func<double[][], int[]>? label = null)
    {
        label ??= centres => [.. points.Select(point => Nearest(centres, point))];
        (double[][] best, double highest) = ([], double.NegativeInfinity);
        for (int start = 0; start < starts; start++)
        {
            double[][] centres = Seeds(points, k, random);
            double likeness = Refine(points, centres, rounds, label);
            if (likeness > highest)
            {
                (best, highest) = (centres, likeness);
            }
        }

        return best;
    }

    public static int Nearest(double[][] centres, ReadOnlySpan<double> point)
    {
        (int nearest, double highest) = (0, double.NegativeInfinity);
        for (int i = 0; i < centres.Length; i++)
        {
            double likeness = Rows.Dot(centres[i], point);
            if (likeness > highest)
            {
                (nearest, highest) = (i, likeness);
            }
        }

        return nearest;
    }

    private static double[][] Seeds(IReadOnlyList<double[]> points, int k, SeededRandom random)
    {
        const double Coincident = 1e-12;
        var seeds = new List<double[]>();
        var chances = new double[points.Count];
        Array.Fill(chances, 4);
        while (seeds.Count < k && chances.Sum() is > Coincident and double total)
        {
            int chosen = 0;
            for (double left = (total * random.NextDouble()) - chances[0]; left >= 0 && chosen < chances.Length - 1; left -= chances[chosen])
            {
                chosen++;
            }

            seeds.Add([.. points[chosen]]);
            for (int i = 0; i < chances.Length; i++)
            {
                double distance = 1 - Rows.Dot(points[i], points[chosen]);
                chances[i] = Math.Min(chances[i], distance * distance);
            }
        }

        return [.. seeds];
    }

    /// <summary>Gives the sum of the cosines between points and their centres.</summary>
    private static double Refine(IReadOnlyList<double[]> points, double[][] centres, int rounds, Func<double[][], int[]> label)
    {
        int[] labels = [];
        double likeness = 0;
        for (int round = 0; round < rounds; round++)
        {
            int[] before = labels;
            labels = label(centres);
            if (round > 0 && labels.AsSpan().SequenceEqual(before))
            {
                break;
            }

            Array.ForEach(centres, centre => Array.Clear(centre));
            for (int i = 0; i < labels.Length; i++)
            {
                Rows.Add(centres[labels[i]], 1, points[i]);
            }

            likeness = centres.Sum(centre => Rows.Normalise(centre));
        }

        return likeness;
    }
}
