using PfmSharp.Core.Signals;
using PfmSharp.Core.Statistics;

namespace PfmSharp.Core.Detection;

/// <summary>What the means and s.d. of a run's series say of its units. Series that are constant or not finite have no say.</summary>
/// <param name="LooksRaw">Whether most have a mean above their s.d., which signal changes do not.</param>
/// <param name="TypicalDeviation">The median s.d.; 0 if no series varies.</param>
internal sealed record SeriesSurvey(bool LooksRaw, double TypicalDeviation)
{
    public static SeriesSurvey Of(float[][] frames, ScanLayout layout)
    {
        // Sums of changes from the first scan keep their precision beside a large mean.
        float[] origin = frames[Array.IndexOf(layout.Kept, true)];
        double[] sums = new double[origin.Length], squares = new double[origin.Length];
        for (int t = 0; t < frames.Length; t++)
        {
            if (layout.Kept[t])
            {
                Accumulate(frames[t], origin, sums, squares);
            }
        }

        int varying = 0, raw = 0;
        for (int voxel = 0; voxel < origin.Length; voxel++)
        {
            double mean = sums[voxel] / layout.KeptCount, deviation = Math.Sqrt((squares[voxel] / layout.KeptCount) - (mean * mean));
            if (deviation > 0)
            {
                squares[varying++] = deviation;
                raw += origin[voxel] + mean > deviation ? 1 : 0;
            }
        }

        return new SeriesSurvey(2 * raw > varying, varying == 0 ? 0 : Ranks.Median(squares.AsSpan(0, varying)));
    }

    private static void Accumulate(float[] frame, float[] origin, double[] sums, double[] squares)
    {
        for (int voxel = 0; voxel < frame.Length; voxel++)
        {
            double change = frame[voxel] - (double)origin[voxel];
            sums[voxel] += change;
            squares[voxel] += change * change;
        }
    }
}
