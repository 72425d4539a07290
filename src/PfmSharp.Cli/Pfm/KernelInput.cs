using PfmSharp.Cli.CommandLine;
using PfmSharp.Cli.Datasets;
using PfmSharp.Cli.Hrf;
using PfmSharp.Core.Deconvolution;
using PfmSharp.Core.Hrf;
using PfmSharp.IO;

namespace PfmSharp.Cli.Pfm;

/// <summary>Turns -hrf, -idx_hrf and -hrf_vol into each voxel's kernel.</summary>
internal static class KernelInput
{
    private const string DefaultModel = "GAM";

    /// <summary>An index stored with a scale factor is whole only to within this.</summary>
    private const double WholeTolerance = 0.01;

    public static void Check(Arguments arguments)
    {
        arguments.AtMostOne(PfmFlags.HrfVolume, PfmFlags.Hrf);
        arguments.AtMostOne(PfmFlags.HrfVolume, PfmFlags.HrfIndex);
        if (arguments.Has(PfmFlags.HrfIndex) && ResponseModel.IsModel(arguments.Text(PfmFlags.Hrf) ?? DefaultModel))
        {
            throw new UsageException($"{PfmFlags.HrfIndex} needs {PfmFlags.Hrf} with a text file that has one response in each column.");
        }
    }

    public static KernelBank Load(RunFiles files, Run run)
    {
        Arguments arguments = files.Context.Arguments;
        if (arguments.Text(PfmFlags.HrfVolume) is { } volume)
        {
            float[][] frames = run.LoadFrames(volume, $"{PfmFlags.HrfVolume} dataset");
            return frames.Length <= Kernel.MaxLength ? new KernelBank(frames)
                : throw new DatasetException(volume, $"the responses have {frames.Length} samples, and at most {Kernel.MaxLength} are allowed");
        }

        string name = arguments.Text(PfmFlags.Hrf) ?? DefaultModel;
        if (ResponseModel.IsModel(name))
        {
            return new KernelBank([Responses.Kernel(name, run.Tr, files.Context.Log)]);
        }

        double[][] kernels = Array.ConvertAll(files.ReadKernels(name), samples => Responses.FromSamples(samples, name));
        if (arguments.Text(PfmFlags.HrfIndex) is { } index)
        {
            return new KernelBank(kernels, Choices(index, run.LoadMap(index, $"{PfmFlags.HrfIndex} dataset"), name, kernels.Length));
        }

        return kernels.Length == 1 ? new KernelBank(kernels)
            : throw new DatasetException(name, $"has {kernels.Length} columns; choose one, as in '{name}[0]', or give {PfmFlags.HrfIndex}");
    }

    private static int[] Choices(string name, float[] indices, string table, int columns) => Array.ConvertAll(indices, value =>
    {
        float index = MathF.Round(value);
        return float.IsNaN(value) ? KernelBank.None
            : Math.Abs(value - index) <= WholeTolerance && index >= 0 && index <= columns ? (int)index - 1
            : throw new DatasetException(name, $"holds the index {Numbers.Brief(value)}, but {table} has columns 1 to {columns} (0 skips a voxel)");
    });
}
