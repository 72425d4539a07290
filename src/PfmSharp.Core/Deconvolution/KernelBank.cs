using PfmSharp.Core.Hrf;
using PfmSharp.Core.Voxels;

namespace PfmSharp.Core.Deconvolution;

/// <summary>Each voxel's response kernel. All have one length and a largest absolute value of 1.</summary>
internal sealed class KernelBank
{
    /// <summary>What <see cref="Choice"/> gives for a voxel that has no usable kernel.</summary>
    public const int None = -1;

    private readonly double[][] kernels = [];
    private readonly int[]? choices;
    private readonly float[][]? frames;
    private readonly double[] peaks = [];

    /// <param name="kernels">Normalised kernels.</param>
    /// <param name="choices">For each voxel the index of its kernel, or <see cref="None"/>. Null gives every voxel the first.</param>
    public KernelBank(double[][] kernels, int[]? choices = null) =>
        (this.kernels, this.choices, Length) = (kernels, choices, kernels[0].Length);

    /// <summary>A kernel of its own for each voxel, at any scale, with one frame for each sample.</summary>
    public KernelBank(float[][] frames)
    {
        (this.frames, Length) = (frames, frames.Length);
        peaks = new double[frames[0].Length];
        var samples = new double[Length];
        for (int voxel = 0; voxel < peaks.Length; voxel++)
        {
            peaks[voxel] = Series.Gather(frames, voxel, samples) == SeriesKind.NotFinite ? 0 : Kernel.Peak(samples);
        }
    }

    public int Length { get; }

    /// <summary>The kernel of all voxels, or null if they differ.</summary>
    public double[]? Shared => frames is null && choices is null ? kernels[0] : null;

    /// <summary>A number that is equal for voxels with the same kernel.</summary>
    public int Choice(int voxel) => frames is null ? choices?[voxel] ?? 0 : peaks[voxel] > 0 ? voxel : None;

    public double Sample(int voxel, int lag) => frames is null ? kernels[Choice(voxel)][lag] : frames[lag][voxel] / peaks[voxel];
}
