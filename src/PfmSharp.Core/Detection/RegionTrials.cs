using PfmSharp.Core.Detection.Inputs;
using PfmSharp.Core.Detection.Model;
using PfmSharp.Core.Simd;
using PfmSharp.Core.Trials;
using PfmSharp.Core.Voxels;

namespace PfmSharp.Core.Detection;

/// <summary>One trial in one region. All are NaN where the run does not show it.</summary>
/// <param name="Amplitude">The height of its response.</param>
/// <param name="Error">The posterior s.d. of that.</param>
/// <param name="Latency">In seconds: how much later than the model's the response came.</param>
/// <param name="LatencyError">The posterior s.d. of that.</param>
internal readonly record struct RegionTrial(float Amplitude, float Error, float Latency, float LatencyError);

/// <summary>Fits a task to the mean series of regions, whose noise is shared and so cannot be told from their voxels'.</summary>
internal static class RegionTrials
{
    /// <summary>In nats: models that are less likely than the best by more add nothing to an error.</summary>
    private const double Margin = 4;

    /// <summary>[region][trial], for a result that has a task.</summary>
    public static RegionTrial[][] Of(DetectionResult result, int[][] regions, VoxelLoop loop)
    {
        TaskFit task = result.Task!;
        TrialShapes shapes = task.Model.Shapes;
        (SeriesReader, TrialFitter) NewWorker() => (result.Problem.NewReader(), new TrialFitter(task.Model, task.UsualDelay ?? 0, Margin));
        return loop.Select([.. Enumerable.Range(0, regions.Length)], 1, NewWorker, (worker, region) =>
        {
            (SeriesReader read, TrialFitter fitter) = worker;
            RegionTrial[] trials = [.. Enumerable.Repeat(new RegionTrial(float.NaN, float.NaN, float.NaN, float.NaN), shapes.Count)];
            if (Mean(result, regions[region], read) is not { } series)
            {
                return trials;
            }

            fitter.Run(series);
            foreach ((int i, (double latency, double doubt)) in fitter.Latencies(series).Index())
            {
                double peak = shapes.Peaks[shapes.Seen[i]];
                double height = result.Sign * peak * fitter.Sizes[i], error = peak * Math.Sqrt(fitter.Variances[i]);
                trials[shapes.Seen[i]] = new RegionTrial((float)height, (float)error, (float)latency, (float)doubt);
            }

            return trials;
        });
    }

    // With the task, and without the events that were found beside it. Null if no voxel was analysed.
    private static double[]? Mean(DetectionResult result, int[] region, SeriesReader read)
    {
        Design design = result.Problem.Design;
        int[] voxels = Array.FindAll(region, voxel => result.Skipped[voxel] == SkipReason.None);
        var sum = new double[design.Scans];
        foreach (int voxel in voxels)
        {
            Rows.Add(sum, 1, read(voxel));
            result.Task!.AddResponse(voxel, sum);
            foreach (DetectedEvent one in result.Events[voxel])
            {
                design.Response.AddTo(sum, design.Layout, new Boxcar(one.Start, one.End), [-result.Sign * one.Amplitude]);
            }
        }

        design.RemoveNuisance(sum);
        Rows.Scale(sum, 1.0 / voxels.Length);
        return voxels.Length > 0 ? sum : null;
    }
}
