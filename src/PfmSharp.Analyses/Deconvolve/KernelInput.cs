using PfmSharp.Analyses.Inputs;
using PfmSharp.Core.Deconvolution;
using PfmSharp.Core.Hrf;
using PfmSharp.IO;

namespace PfmSharp.Analyses.Deconvolve;

/// <summary>Where each voxel's response comes from.</summary>
/// <param name="Hrf">A model, or a text file with a response in each column.</param>
/// <param name="Index">A dataset that says which column each voxel has.</param>
/// <param name="Volume">A dataset with each voxel's own response, in place of both.</param>
internal sealed record ResponseChoice(string Hrf, string? Index = null, string? Volume = null);

/// <summary>Each voxel's kernel. A model and small files are read at once, and a dataset of responses when it is needed.</summary>
internal sealed class KernelInput
{
    /// <summary>An index stored with a scale factor is whole only to within this.</summary>
    private const double WholeTolerance = 0.01;

    private readonly Func<KernelBank> load;

    public KernelInput(AnalysisContext context, Run run, ResponseChoice choice)
    {
        if (choice.Volume is null)
        {
            KernelBank bank = ReadTable(context, run, choice);
            (Length, Cost, load) = (bank.Length, new Cost(0, 0), () => bank);
            return;
        }

        Dataset volume = context.Open(choice.Volume);
        if (volume.FrameCount > Kernel.MaxLength)
        {
            throw new DatasetException(choice.Volume, $"the responses have {volume.FrameCount} samples, and at most {Kernel.MaxLength} are allowed");
        }

        Length = volume.FrameCount;
        Cost = run.CostOfCopies((double)Length / run.FrameCount);
        load = () => new KernelBank(run.LoadFrames(volume, $"{Setting.Named("hrf_vol")} dataset"));
    }

    /// <summary>The samples of a kernel.</summary>
    public int Length { get; }

    public Cost Cost { get; }

    public KernelBank Load() => load();

    private static KernelBank ReadTable(AnalysisContext context, Run run, ResponseChoice choice)
    {
        string indexSetting = Setting.Named("idx_hrf");
        if (choice.Index is not { } index)
        {
            return new KernelBank([Kernels.One(context, choice.Hrf, run.Tr, $", or give {indexSetting}")]);
        }

        double[][] kernels = Kernels.EachOfFile(context, choice.Hrf, run.Tr);
        float[] indices = run.LoadMap(index, $"{indexSetting} dataset");
        return new KernelBank(kernels, Array.ConvertAll(indices, value => Column(value, kernels.Length, choice)));
    }

    private static int Column(float value, int columns, ResponseChoice choice)
    {
        if (float.IsNaN(value))
        {
            return KernelBank.None;
        }

        float index = MathF.Round(value);
        if (!(Math.Abs(value - index) <= WholeTolerance) || index < 0 || index > columns)
        {
            throw new DatasetException(
                choice.Index!, $"holds the index {Numbers.Brief(value)}, but {choice.Hrf} has columns 1 to {columns} (0 skips a voxel)");
        }

        return (int)index - 1;
    }
}
