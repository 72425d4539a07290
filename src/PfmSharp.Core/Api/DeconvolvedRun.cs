using PfmSharp.Core.Deconvolution;

namespace PfmSharp.Core;

/// <summary>What a <see cref="Deconvolver"/> found. It is kept sparse, and each method makes new frames in the input's order. Thread-safe.</summary>
public sealed class DeconvolvedRun
{
    private readonly DeconvolutionResult result;

    internal DeconvolvedRun(DeconvolutionResult result, IReadOnlyList<string> warnings)
    {
        Warnings = warnings;
        this.result = result;
        SkippedSeries = [.. Enumerable.Range(0, result.Fits.Length).Where(series => result.Fits[series].Outcome != VoxelOutcome.Fitted)];
    }

    /// <summary>The series, counted from 0, that are constant or hold NaN or infinity. They have no events.</summary>
    public IReadOnlyList<int> SkippedSeries { get; }

    /// <summary>What the command would warn of, and what <see cref="ResponseKernel"/> said of the kernel. Show them to the user.</summary>
    public IReadOnlyList<string> Warnings { get; }

    /// <summary>The events' amplitudes at their scans, in the input's units, and 0 elsewhere: the output <c>-beta</c>.</summary>
    public float[][] GetActivity() => Expand((scan, frame) => result.EventFrame(scan, 0, frame));

    /// <summary>The fit of events, regressors and intercept: the output <c>-fitts</c>.</summary>
    public float[][] GetFit() => Expand((scan, frame) => FitFrames.Fill(result, FitParts.Whole, scan, frame));

    private float[][] Expand(Action<int, float[]> fill)
    {
        float[][] frames = new float[result.Problem.Scans][];
        for (int scan = 0; scan < frames.Length; scan++)
        {
            fill(scan, frames[scan] = new float[result.Fits.Length]);
        }

        return frames;
    }
}
