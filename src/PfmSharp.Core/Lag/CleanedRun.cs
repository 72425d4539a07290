using PfmSharp.Core.Lag.Delays;
using PfmSharp.Core.Lag.Inputs;
using PfmSharp.Core.Lag.Probes;
using PfmSharp.Core.Signals;
using PfmSharp.Core.Simd;
using PfmSharp.Core.Voxels;

namespace PfmSharp.Core.Lag;

/// <summary>A run with the fit of the moving signal to it. Its cleaned frames are made one at a time, while they are written.</summary>
/// <param name="Source">The frames that are cleaned.</param>
/// <param name="Voxels">The places in them that the probe was fitted to.</param>
/// <param name="Removal">That fit.</param>
internal sealed record CleanedRun(WholeFrames Source, int[] Voxels, Removal Removal)
{
    /// <summary>From a probe and delays that are known already.</summary>
    /// <param name="input">Of which only the frames, the TR and the slice times matter.</param>
    /// <param name="voxels">The places in a frame that are cleaned.</param>
    /// <param name="delays">One for each of those.</param>
    /// <param name="probe">The signal at zero delay.</param>
    /// <param name="settings">Those of the removal.</param>
    /// <param name="loop">To run on.</param>
    public static CleanedRun Of(LagInput input, int[] voxels, double[] delays, Waveform probe, LagSettings settings, VoxelLoop loop)
    {
        return settings.Width switch
        {
            VectorWidth.Bits512 => Fit<Lanes512>(),
            VectorWidth.Bits256 => Fit<Lanes256>(),
            _ => Fit<Lanes128>(),
        };

        CleanedRun Fit<T>()
            where T : unmanaged, ILanes<T>
        {
            WholeFrames source = SourceOf<T>(input, voxels, settings, loop);
            var table = new ProbeTable(probe, source.Length, input.Tr);
            double[] sampled = input.AsSampled(delays, voxels);
            Removal removal = Removal.Fit<T>(source.Take(voxels, loop), sampled, table, settings.ZeroMean, settings, loop);
            return new CleanedRun(source, voxels, removal);
        }
    }

    /// <summary>The frames to clean: the input's own, or a filtered copy that keeps their baselines.</summary>
    public static WholeFrames SourceOf<T>(LagInput input, int[] voxels, LagSettings settings, VoxelLoop loop)
        where T : unmanaged, ILanes<T>
    {
        WholeFrames frames = input.DenoiseSource ?? input.Frames;
        if (!settings.PreserveFiltering)
        {
            return frames;
        }

        var source = new SeriesSet(frames.ToArrays(), voxels);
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
        return source.Frames;
    }

    /// <summary>A whole frame without the moving signal. Voxels that were not analysed pass unchanged.</summary>
    public void FillCleaned(int frame, Span<float> cleaned)
    {
        Source.CopyTo(frame, cleaned);
        (int[] voxels, Removal removal) = (Voxels, Removal);
        for (int member = 0; member < voxels.Length; member++)
        {
            cleaned[voxels[member]] = (float)(cleaned[voxels[member]] - removal.Removed(member, frame));
        }
    }

    /// <summary>What was taken out of each analysed voxel.</summary>
    public void FillRemoved(int frame, Span<float> removed)
    {
        for (int member = 0; member < removed.Length; member++)
        {
            removed[member] = (float)Removal.Removed(member, frame);
        }
    }
}
