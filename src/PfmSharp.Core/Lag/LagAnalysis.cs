using System.Runtime.CompilerServices;
using PfmSharp.Core.Diagnostics;
using PfmSharp.Core.Lag.Delays;
using PfmSharp.Core.Lag.Inputs;
using PfmSharp.Core.Lag.Probes;
using PfmSharp.Core.Simd;
using PfmSharp.Core.Voxels;

namespace PfmSharp.Core.Lag;

/// <summary>
/// Finds the slow signal that travels with the blood, its delay in each voxel, and what to subtract to remove it. Making one checks the
/// run and finds its mask. Both that and <see cref="Run"/> throw <see cref="LagException"/> for a run that cannot be analysed.
/// </summary>
internal sealed class LagAnalysis
{
    /// <summary>Losing its outer layer costs a small head a fifth of its voxels. A mask that loses more than this has cut through tissue.</summary>
    private const double MostMissed = 1.0 / 3;

    /// <summary>Copies of fewer samples than this are not worth a collection, which stops every thread.</summary>
    private const double ManySamples = 1e6;

    private readonly LagInput input;
    private readonly LagSettings settings;
    private readonly Action<Diagnostic> warn;

    public LagAnalysis(LagInput input, LagSettings settings, VoxelLoop loop, Action<Diagnostic> warn)
    {
        (this.input, this.settings, this.warn) = (input, settings, warn);
        LagChecks.Validate(input, input.Frames.Length, settings, warn);
        Survey = RunSurvey.Of(input, settings, loop with { Progress = null });
        if (input.Mask is null && input.Grid is not null && !Survey.ZeroMean && Survey.BrightShareMissed() is > MostMissed and double missed)
        {
            warn(Diagnostic.Warning(
                "mask-cuts-tissue",
                $"the automatic mask leaves out {100 * missed:0} % of the voxels that are about as bright as its own. "
                + $"Give a mask, or use {Setting.Named("nothresh")}."));
        }
    }

    public RunSurvey Survey { get; }

    /// <summary>The most items that <see cref="Run"/> reports to its loop's progress: every voxel, in each pass.</summary>
    public long Work => (long)Survey.Voxels.Count * settings.Passes;

    public LagResult Run(VoxelLoop loop) => settings.Width switch
    {
        VectorWidth.Bits512 => Run<Lanes512>(loop),
        VectorWidth.Bits256 => Run<Lanes256>(loop),
        _ => Run<Lanes128>(loop),
    };

    private LagResult Run<T>(VoxelLoop counted)
        where T : unmanaged, ILanes<T>
    {
        DelaySearch search = Search<T>(counted);

        FreeTheSearch();
        Array.ForEach([.. LagReview.Of(search, settings)], warn);
        VoxelLoop loop = counted with { Progress = null };
        int[] voxels = Survey.Voxels.Voxels;
        WholeFrames frames = CleanedRun.SourceOf<T>(input, voxels, settings, loop);
        SeriesSet source = frames.Take(voxels, loop);
        var probe = new ProbeTable(search.Probe, source.Length, input.Tr);
        double[] found = Array.ConvertAll(search.Map.Peaks, peak => peak.Delay), delays = found;
        double[]? errors = null;
        if (settings.DelayRefinement == DelayRefinement.DerivativeRatio)
        {
            double[] offsets = DerivativeRatio.Offsets<T>(source, Survey.Voxels, input.AsSampled(found, voxels), probe, settings, loop);
            delays = [.. found.Zip(offsets, (delay, offset) => delay + offset)];
        }
        else if (settings.DelayRefinement == DelayRefinement.Sharp)
        {
            (delays, errors) = new SharpDelays<T>(input, settings, Survey.Voxels, source, search.Map.Peaks, probe, loop).Estimate();
        }

        double[] removedAt = input.AsSampled(settings.RemoveAtRefinedDelay ? delays : found, voxels);
        var cleaned = new CleanedRun(frames, voxels, Removal.Fit<T>(source, removedAt, probe, Survey.ZeroMean, settings, loop));
        return new LagResult(Survey, search, delays, cleaned) { StandardErrors = errors };
    }

    /// <summary>The search's copies of the run are garbage now, and what follows should take their memory rather than more.</summary>
    private void FreeTheSearch()
    {
        if ((double)Survey.Voxels.Count * input.Frames.Length > ManySamples)
        {
            GC.Collect();
        }
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private DelaySearch Search<T>(VoxelLoop loop)
        where T : unmanaged, ILanes<T>
    {
        VoxelLoop uncounted = loop with { Progress = null };
        var data = SearchData.Prepare<T>(input, settings, Survey, uncounted);
        DelaySearch search = new PassRunner<T>(input, settings, Survey, data, loop, warn).Run();
        return search with { Significance = new SignificanceTest<T>(input, settings, Survey, data, uncounted).Of(search) };
    }
}
