using PfmSharp.Core.Hrf;
using PfmSharp.IO;

namespace PfmSharp.Analyses.Inputs;

/// <summary>Turns a response model, or a file of samples, into kernels.</summary>
internal static class Kernels
{
    private const int LongestShown = 80;

    /// <summary>How the names of the bases start that have no leading response.</summary>
    private static readonly string[] Shapeless = ["TENT", "CSPLIN", "POLY", "SIN", "TRIG"];

    private static string Hrf => Setting.Named("hrf");

    /// <summary>Refuses a model that is wrong at any TR. A file's name passes.</summary>
    public static void Check(string hrf)
    {
        if (ResponseModel.IsModel(hrf))
        {
            Refusing(Subject(hrf, Hrf), () => ResponseModel.Parse(hrf));
        }
    }

    /// <summary>The one kernel of a model or a file, as 3dPFM would use it.</summary>
    /// <param name="context">For files and warnings.</param>
    /// <param name="hrf">The model, or the file's name.</param>
    /// <param name="tr">In seconds.</param>
    /// <param name="otherwise">Another way out for a file of several columns.</param>
    public static double[] One(AnalysisContext context, string hrf, double tr, string otherwise = "")
    {
        if (ResponseModel.IsModel(hrf))
        {
            return OfModel(context, hrf, tr, Hrf);
        }

        double[][] kernels = EachOfFile(context, hrf, tr);
        if (kernels.Length > 1)
        {
            throw new DatasetException(hrf, $"has {kernels.Length} columns; choose one, as in '{hrf}[0]'{otherwise}");
        }

        return kernels[0];
    }

    /// <summary>Every basis function of a model, or column of a file, scaled so that the first has a peak of 1.</summary>
    public static double[][] Basis(AnalysisContext context, string hrf, double tr)
    {
        if (ResponseModel.IsModel(hrf))
        {
            double[][] basis = BasisOfModel(context, hrf, tr, Hrf);
            if (basis.Length > 1 && Array.Exists(Shapeless, model => hrf.TrimStart().StartsWith(model, StringComparison.OrdinalIgnoreCase)))
            {
                throw new UsageException($"{Subject(hrf, Hrf)}: an event's onset and amplitude are those of the first basis function, "
                    + "which here is not a response. SPMG2 and SPMG3 allow for other shapes, and 'pfm response' estimates one.");
            }

            return basis;
        }

        double[][] columns = Read(context, hrf, tr);
        Array.ForEach(columns, column => Normalised(column, hrf));
        double peak = Kernel.Peak(columns[0]);
        return Array.ConvertAll(columns, column => Array.ConvertAll(column, sample => sample / peak));
    }

    /// <summary>The columns of a file, each with a peak of 1.</summary>
    public static double[][] EachOfFile(AnalysisContext context, string name, double tr) =>
        Array.ConvertAll(Read(context, name, tr), column => Normalised(column, name));

    /// <summary><paramref name="setting"/> is what named the model, for messages; it may be empty.</summary>
    public static double[] OfModel(AnalysisContext context, string model, double tr, string setting)
    {
        string subject = Subject(model, setting);
        SampledKernel kernel = Refusing(subject, () => ResponseModel.Parse(model).SampleKernel(tr));
        Warn(context, subject, kernel.Warnings);
        return kernel.Samples;
    }

    /// <inheritdoc cref="OfModel"/>
    public static double[][] BasisOfModel(AnalysisContext context, string model, double tr, string setting)
    {
        string subject = Subject(model, setting);
        SampledBasis basis = Refusing(subject, () => ResponseModel.Parse(model).SampleBasis(tr));
        Warn(context, subject, basis.Warnings);
        return basis.Functions;
    }

    private static double[][] Read(AnalysisContext context, string name, double tr)
    {
        if (name.All(char.IsAsciiLetterOrDigit) && !File.Exists(name))
        {
            throw new RunException($"{Hrf} {name}: neither a response model nor a file; 'pfm hrf {Setting.Named("help")}' lists the models");
        }

        return new KernelFile(context, name, tr).Read();
    }

    private static double[] Normalised(double[] samples, string name)
    {
        try
        {
            return Kernel.FromSamples(samples);
        }
        catch (FormatException error)
        {
            throw new RunException($"{name}: {error.Message}.");
        }
    }

    private static string Subject(string model, string setting) =>
        $"{setting} '{(model.Length > LongestShown ? model[..LongestShown] + "..." : model)}'".TrimStart();

    private static void Warn(AnalysisContext context, string subject, IReadOnlyList<string> warnings)
    {
        foreach (string warning in warnings)
        {
            context.Warn("response-model", $"{subject}: {warning}.");
        }
    }

    private static T Refusing<T>(string subject, Func<T> sample)
    {
        try
        {
            return sample();
        }
        catch (FormatException error)
        {
            throw new UsageException($"{subject}: {error.Message}.");
        }
    }
}
