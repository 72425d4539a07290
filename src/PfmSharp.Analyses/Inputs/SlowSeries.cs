using PfmSharp.Core.Signals;
using PfmSharp.Core.Voxels;
using PfmSharp.IO;
using PfmSharp.IO.Binary;

namespace PfmSharp.Analyses.Inputs;

/// <summary>Readies a run for a method that mixes neighbours, and so cannot just skip a series with missing samples.</summary>
internal static class SlowSeries
{
    /// <summary>The same frames, in which short gaps have been bridged and series with long ones set to 0.</summary>
    public static float[][] Finite(AnalysisContext context, Dataset dataset, float[][] frames, double tr)
    {
        int broken = 0;
        context.Loop().Run(frames.Length, 1, tile => Interlocked.Or(ref broken, Floats.AllFinite(frames[tile.Start]) ? 0 : 1));
        if (broken == 0)
        {
            return frames;
        }

        (int bridged, int emptied) = MissingSamples.Mend(frames, tr, context.Loop());
        string Among(int count) => $"{dataset.Name.Text}: NaN or infinity in {count:N0} of {frames[0].Length:N0} {dataset.Space.Unit}";
        if (bridged > 0)
        {
            context.Warn("not-finite", $"{Among(bridged)}; the gaps are short, and are bridged with straight lines", count: bridged);
        }

        if (emptied > 0)
        {
            string limit = $"over {MissingSamples.LongestSeconds} s in a row or {100 * MissingSamples.MostShare:0}% in all";
            context.Warn("not-finite", $"{Among(emptied)}, for {limit}; they are set to 0 throughout", count: emptied);
        }

        return frames;
    }
}
