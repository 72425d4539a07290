using static PfmSharp.Core.Signals.LaneSeries;

namespace PfmSharp.Core.Voxels;

/// <summary>The time course along which series differ most from their mean, by power iteration. It is what a one-component ICA gives.</summary>
internal static class PrincipalAxis
{
    private const int MostRounds = 200;

    /// <summary>One minus the cosine between successive estimates at which they count as the same.</summary>
    private const double Settled = 1e-10;

    /// <summary>The axis, signed to agree with <paramref name="mean"/>; the mean itself if the series do not differ.</summary>
    public static double[] Of(float[][] frames, double[] mean, VoxelLoop loop)
    {
        int count = frames[0].Length;
        double[] axis = mean;
        for (int round = 0; round < MostRounds && count > 1; round++)
        {
            var tileSums = new double[Tile.CountFor(count, SeriesSet.TileSize)][];
            loop.Run(count, SeriesSet.TileSize, tile => tileSums[tile.Index] = Scatter(frames, mean, axis, tile));
            double[] next = TileSums.Add(tileSums);
            double norm = Math.Sqrt(Dot(next, next));
            if (norm == 0)
            {
                break;
            }

            double cosine = Dot(next, axis) / (norm * Math.Sqrt(Dot(axis, axis)));
            axis = Array.ConvertAll(next, value => value / norm);
            if (1 - cosine < Settled)
            {
                break;
            }
        }

        return Dot(axis, mean) < 0 ? Array.ConvertAll(axis, value => -value) : axis;
    }

    /// <summary>Σ x·(xᵀ·axis) over a tile's centred series x.</summary>
    private static double[] Scatter(float[][] frames, double[] mean, double[] axis, Tile tile)
    {
        double[] scores = new double[tile.Count], sums = new double[axis.Length];
        for (int t = 0; t < axis.Length; t++)
        {
            for (int i = 0; i < scores.Length; i++)
            {
                scores[i] += (frames[t][tile.Start + i] - mean[t]) * axis[t];
            }
        }

        for (int t = 0; t < axis.Length; t++)
        {
            for (int i = 0; i < scores.Length; i++)
            {
                sums[t] += (frames[t][tile.Start + i] - mean[t]) * scores[i];
            }
        }

        return sums;
    }
}
