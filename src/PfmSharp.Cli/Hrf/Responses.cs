using PfmSharp.Cli.CommandLine;
using PfmSharp.Cli.Messages;
using PfmSharp.Core.Hrf;

namespace PfmSharp.Cli.Hrf;

/// <summary>Samples a response model for a command: warnings go to the log, and a bad model is a wrong command line.</summary>
internal static class Responses
{
    private const int LongestShown = 80;

    /// <summary>The kernel as 3dPFM would use it. <paramref name="flag"/> is the option that named the model, if any.</summary>
    public static double[] Kernel(string model, double tr, Log log, string flag = "-hrf") => Sample(model, flag, log, parsed =>
    {
        SampledKernel kernel = parsed.SampleKernel(tr);
        return (kernel.Samples, kernel.Warnings);
    });

    /// <summary>Every basis function, on one length.</summary>
    public static double[][] Basis(string model, double tr, Log log, string flag = "-hrf") => Sample(model, flag, log, parsed =>
    {
        SampledBasis basis = parsed.SampleBasis(tr);
        return (basis.Functions, basis.Warnings);
    });

    /// <summary>The kernel from a column of the file <paramref name="name"/>.</summary>
    public static double[] FromSamples(double[] samples, string name)
    {
        try
        {
            return Core.Hrf.Kernel.FromSamples(samples);
        }
        catch (FormatException error)
        {
            throw new RunException($"{name}: {error.Message}.");
        }
    }

    private static T Sample<T>(string model, string flag, Log log, Func<ResponseModel, (T Samples, IReadOnlyList<string> Warnings)> sample)
    {
        string subject = $"{flag} '{(model.Length > LongestShown ? model[..LongestShown] + "..." : model)}'".TrimStart();
        try
        {
            (T samples, IReadOnlyList<string> warnings) = sample(ResponseModel.Parse(model));
            foreach (string warning in warnings)
            {
                log.Warn($"{subject}: {warning}.");
            }

            return samples;
        }
        catch (FormatException error)
        {
            throw new UsageException($"{subject}: {error.Message}.");
        }
    }
}
