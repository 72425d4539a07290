using PfmSharp.Core.Voxels;
using PfmSharp.IO.Writing;

namespace PfmSharp.Analyses.Views;

/// <summary>Turns frames into the series of a few members: <c>result[i][t]</c>.</summary>
internal static class Gather
{
    public static float[][] From(float[][] frames, int[] members)
    {
        float[][] series = Empty(members.Length, frames.Length);
        for (int t = 0; t < frames.Length; t++)
        {
            Pick(frames[t], members, series, t);
        }

        return series;
    }

    public static float[][] From(FrameSource source, int scans, int count, int[] members, VoxelLoop loop)
    {
        float[][] series = Empty(members.Length, scans);
        loop.Run(scans, 16, () => new float[count], (frame, tile) =>
        {
            for (int t = tile.Start; t < tile.Start + tile.Count; t++)
            {
                Array.Clear(frame);
                source(t, frame);
                Pick(frame, members, series, t);
            }
        });
        return series;
    }

    /// <summary>Shifts each fit, in place, to the mean of its data: the least-squares intercept.</summary>
    public static Traces Levelled(float[][] data, float[][] fits)
    {
        foreach ((float[] series, float[] fit) in data.Zip(fits))
        {
            float level = series.Average() - fit.Average();
            for (int t = 0; t < fit.Length; t++)
            {
                fit[t] += level;
            }
        }

        return new Traces(data, fits);
    }

    private static float[][] Empty(int members, int scans) => Array.ConvertAll(new int[members], _ => new float[scans]);

    private static void Pick(float[] frame, int[] members, float[][] series, int t)
    {
        for (int i = 0; i < members.Length; i++)
        {
            series[i][t] = frame[members[i]];
        }
    }
}
