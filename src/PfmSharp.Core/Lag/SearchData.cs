using System.Runtime.InteropServices;
using PfmSharp.Core.Bases;
using PfmSharp.Core.Lag.Inputs;
using PfmSharp.Core.Lag.Similarity;
using PfmSharp.Core.Signals;
using PfmSharp.Core.Simd;
using PfmSharp.Core.Space;
using PfmSharp.Core.Voxels;

namespace PfmSharp.Core.Lag;

/// <summary>The run as the search for delays sees it: slices brought to one time, smoothed, masked and free of confounds.</summary>
/// <param name="Series">One for each analysed voxel.</param>
/// <param name="GlobalMean">The mean over the global-mean mask, treated alike.</param>
/// <param name="Weights">Of each analysed voxel in that mean.</param>
/// <param name="Grid">On which series are compared.</param>
internal sealed record SearchData(SeriesSet Series, double[] GlobalMean, double[] Weights, FineGrid Grid)
{
    public ComparedSeries Compared { get; } = new(Series, Grid, reused: Grid.Settings.Passes > 1);

    public required SmoothedMoments Moments { get; init; }

    public static SearchData Prepare<T>(LagInput input, LagSettings settings, RunSurvey survey, VoxelLoop loop)
        where T : unmanaged, ILanes<T>
    {
        WholeFrames frames = input.SliceTimes is null ? input.Frames : AtFrameTimes<T>(input, loop);
        double sigma = input.Grid is null ? 0 : settings.SmoothingMm ?? input.Grid.AutomaticSigma;
        GaussianBlur? NewBlur() => sigma > 0 ? new GaussianBlur(input.Grid!, sigma) : null;
        double[] mean = [.. survey.Mean];
        NewBlur()?.Apply(mean);
        double[] weights = GlobalWeights(input, settings, mean);
        int[] voxels = survey.Voxels.Voxels;
        bool copies = sigma > 0 || input.Confounds.Count > 0;
        var series = copies ? SeriesSet.Blank(voxels.Length, frames.Length) : frames.Take(voxels, loop);
        var globalMean = new double[frames.Length];
        int count = frames.VoxelCount;
        loop.Run(frames.Length, 1, () => (frames.NewBuffer(count), new double[count], NewBlur()), (worker, tile) =>
        {
            (float[] buffer, double[] volume, GaussianBlur? blur) = worker;
            float[] masked = copies ? series.Frames[tile.Start] : [];
            globalMean[tile.Start] = Smooth<T>(frames.Frame(tile.Start, buffer), blur, volume, weights, voxels, masked);
        });
        double[] deviation = copies ? SeriesSurvey.Of(series.Frames, loop).Deviation : Array.ConvertAll(voxels, voxel => survey.Deviation[voxel]);
        if (input.Confounds.Count > 0)
        {
            Projector confounds = new(input.Confounds.SelectMany(set => set.Columns()));
            series.Transform<T>(loop, 0, (batch, _) => confounds.Apply(batch));
            globalMean = confounds.Residual(globalMean);
        }

        var grid = new FineGrid(frames.Length, input.Tr, settings);
        return new SearchData(series, globalMean, Array.ConvertAll(voxels, voxel => weights[voxel]), grid) { Moments = new(mean, deviation) };
    }

    /// <summary>The same, with some of the analysed voxels taken out of the global mean.</summary>
    public SearchData WithoutInMean(Range members)
    {
        (int first, int count) = members.GetOffsetAndLength(Series.Count);
        double[] mean = [.. GlobalMean];
        for (int t = 0; t < mean.Length; t++)
        {
            for (int member = first; member < first + count; member++)
            {
                mean[t] -= Weights[member] * Series.Frames[t][Series.Columns[member]];
            }
        }

        return this with { GlobalMean = mean };
    }

    /// <summary>Fills <paramref name="masked"/>, unless it is empty, and gives the frame's weighted sum.</summary>
    private static double Smooth<T>(
        ReadOnlySpan<float> frame, GaussianBlur? blur, double[] volume, double[] weights, int[] voxels, float[] masked)
        where T : unmanaged, ILanes<T>
    {
        Precision.Widen<T>(frame, volume);
        blur?.Apply(volume);
        for (int member = 0; member < masked.Length; member++)
        {
            masked[member] = (float)volume[voxels[member]];
        }

        // Always two lanes, since their sum would otherwise change with the vector width.
        Lanes128 sums = LaneSeries.Dot(MemoryMarshal.Cast<double, Lanes128>(weights.AsSpan()), MemoryMarshal.Cast<double, Lanes128>(volume.AsSpan()));
        return sums.Lane(0) + sums.Lane(1) + (int.IsOddInteger(volume.Length) ? weights[^1] * volume[^1] : 0);
    }

    private static double[] GlobalWeights(LagInput input, LagSettings settings, double[] mean)
    {
        var weights = new double[mean.Length];
        double count = input.GlobalMeanMask?.AsSpan().Count(true) ?? weights.Length;
        for (int voxel = 0; voxel < weights.Length; voxel++)
        {
            double scale = settings.MeanScale ? mean[voxel] : 1;
            weights[voxel] = input.GlobalMeanMask?[voxel] == false || scale == 0 ? 0 : 1 / (scale * count);
        }

        return weights;
    }

    private static float[][] AtFrameTimes<T>(LagInput input, VoxelLoop loop)
        where T : unmanaged, ILanes<T>
    {
        float[][] frames = input.Frames.ToArrays();
        int length = frames.Length;
        foreach (IGrouping<int, int> slice in Enumerable.Range(0, input.VoxelCount).GroupBy(input.SliceOf))
        {
            double shift = input.SliceTimes![slice.Key] / input.Tr;
            new SeriesSet(frames, [.. slice]).Transform<T>(loop, 2 * length, (batch, scratch) =>
            {
                Span<T> values = scratch[..length], bends = scratch[length..];
                batch.CopyTo(values);
                Spline.Solve(values, bends);
                for (int t = 0; t < length; t++)
                {
                    batch[t] = Spline.At(values, bends, t - shift);
                }
            });
        }

        return frames;
    }
}

/// <summary>Of the smoothed run, before confounds are removed.</summary>
/// <param name="Mean">For each voxel of a frame.</param>
/// <param name="Deviation">For each analysed voxel.</param>
internal sealed record SmoothedMoments(double[] Mean, double[] Deviation);
