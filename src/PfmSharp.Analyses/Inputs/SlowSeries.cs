using PfmSharp.Core.Signals;
using PfmSharp.Core.Voxels;
using PfmSharp.IO;
using PfmSharp.IO.Binary;

namespace PfmSharp.Analyses.Inputs;

/// <summary>Readies a run for a method that mixes neighbours, and so cannot just skip a series with missing samples.</summary>
internal static class SlowSeries
{
    /// <summary>From this size on, a run is worth the few seconds that keeping it on disk takes.</summary>
    private const long LargeBytes = 256 << 20;

    /// <summary>Whether <see cref="Load"/> will leave a run on disk, given room there and no missing values.</summary>
    public static bool StaysOnDisk(Run run) =>
        run.Dataset.CanVisit && run.Count == run.Dataset.Space.Count && run.CostOfCopies(1).Bytes >= LargeBytes;

    public static Cost CostOfLoading(Run run) => StaysOnDisk(run) ? run.CostOfCopies(1) with { Bytes = 0 } : run.CostOfCopies(1);

    /// <summary>Some frames of a run, made <see cref="Finite"/>.</summary>
    public static WholeFrames Load(AnalysisContext context, Run run, Range kept, double tr)
    {
        if (!StaysOnDisk(run))
        {
            return Finite(context, run.Dataset, run.Load()[kept], tr);
        }

        var unpacked = UnpackedRun.Of(run.Dataset, context.Outputs, context.Workers);
        WholeFrames? stored = unpacked is null ? null : new WholeFrames(run.FrameCount, run.Count, unpacked.Read)[kept];
        if (unpacked is { IsFinite: true })
        {
            return stored!;
        }

        MemoryCheck.Require(run.Dataset.Name.Text, run.CostOfCopies(1).Bytes);
        return Finite(context, run.Dataset, stored?.ToArrays() ?? run.Load()[kept], tr);
    }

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
