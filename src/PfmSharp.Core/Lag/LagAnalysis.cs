using System.Runtime.CompilerServices;
using PfmSharp.Core.Diagnostics;
using PfmSharp.Core.Lag.Delays;
using PfmSharp.Core.Lag.Probes;
using PfmSharp.Core.Lag.Similarity;
using PfmSharp.Core.Signals;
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
                $"the automatic mask leaves out {100 * missed:0} % of the voxels that are about as bright as its own. Give a mask, or use {Setting.Named("nothresh")}."));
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

        // The search's copies of the run are garbage now, and what follows should take their memory rather than more.
        GC.Collect();
        WarnOfSearch(search.Passes);
        VoxelLoop loop = counted with { Progress = null };
        SeriesSet source = Source<T>(loop);
        var probe = new ProbeTable(search.Probe, source.Length, input.Tr);
        double[] found = Array.ConvertAll(search.Map.Peaks, peak => peak.Delay), delays = found;
        double[]? errors = null;
        if (settings.DelayRefinement == DelayRefinement.DerivativeRatio)
        {
            double[] offsets = DerivativeRatio.Offsets<T>(source, Survey.Voxels, AsSampled(found), probe, settings, loop);
            delays = [.. found.Zip(offsets, (delay, offset) => delay + offset)];
        }
        else if (settings.DelayRefinement == DelayRefinement.Sharp)
        {
            DelayEstimate[] sharp = new SharpDelays<T>(input, settings, Survey.Voxels, source, search.Map.Peaks, probe, loop).Estimate();
            (delays, errors) = (Array.ConvertAll(sharp, voxel => voxel.Delay), Array.ConvertAll(sharp, voxel => voxel.Error));
        }

        var removal = Removal.Fit<T>(source, AsSampled(settings.RemoveAtRefinedDelay ? delays : found), probe, Survey.ZeroMean, settings, loop);
        return new LagResult(Survey, search, delays, source.Frames, removal) { StandardErrors = errors };
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private DelaySearch Search<T>(VoxelLoop loop)
        where T : unmanaged, ILanes<T> => new PassRunner<T>(input, settings, Survey, loop, warn).Run();

    private void WarnOfSearch(IReadOnlyList<PassRecord> passes)
    {
        PassRecord last = passes[^1];
        if (last.GoodFits == 0)
        {
            warn(Diagnostic.Warning("no-good-fits", "no voxel has a good peak fit, so the delay map is empty."));
        }

        if (passes.LastOrDefault(pass => pass.Sidelobe is not null)?.Sidelobe is Peak sidelobe && !settings.Periodic)
        {
            string raised = last.DespeckleThreshold > settings.DespeckleThreshold ? $", and the despeckle threshold is raised to {last.DespeckleThreshold:0.0} s" : "";
            warn(Diagnostic.Warning(
                "sidelobe",
                $"the probe's autocorrelation has a sidelobe of {sidelobe.Height:0.00} at {sidelobe.Delay:0.0} s, so some delays may be off by that much{raised}. See {Setting.Named("periodic")}."));
        }
    }

    /// <summary>A slice that is sampled late shows the signal that much earlier in its series.</summary>
    private double[] AsSampled(double[] delays) => [.. delays.Zip(Survey.Voxels.Voxels, (delay, voxel) => delay - input.SampleTime(voxel))];

    private SeriesSet Source<T>(VoxelLoop loop)
        where T : unmanaged, ILanes<T>
    {
        var source = new SeriesSet(input.DenoiseSource ?? input.Frames, Survey.Voxels.Voxels);
        if (!settings.PreserveFiltering)
        {
            return source;
        }

        source = source with { Frames = Array.ConvertAll(source.Frames, frame => frame.ToArray()) };
        var filter = new BandFilter(settings.Band, source.Length, 1 / input.Tr);
        source.Transform<T>(loop, filter.ScratchLength, (batch, scratch) =>
        {
            T baseline = LaneSeries.Demean(batch);
            filter.Apply(batch, scratch);
            foreach (ref T value in batch)
            {
                value += baseline;
            }
        });
        return source;
    }
}
