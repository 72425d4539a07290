using PfmSharp.Cli.CommandLine;
using PfmSharp.Cli.Datasets;
using PfmSharp.Cli.Reporting;
using PfmSharp.Core.Detection.Model;
using PfmSharp.Core.Hrf;
using PfmSharp.IO;

namespace PfmSharp.Cli.Detect;

/// <summary>Reads what all voxels share: the runs, the censored scans, the response, the drift and the regressors.</summary>
internal sealed class DesignReader
{
    public const string DefaultHrf = "SPMG1";

    /// <summary>With fewer degrees of freedom than this the noise level is a guess.</summary>
    private const int FewestObservations = 10;

    /// <summary>3dDeconvolve adds a degree of drift for each such stretch of a run.</summary>
    private const double SecondsPerDegree = 150;

    /// <summary>Lower degrees leave enough of a one-cycle drift to pass for a block.</summary>
    private const int LowestDefaultDegree = 4;

    private const int ScansPerDegree = 10;
    private const int HighestDegree = 200;

    private readonly RunFiles files;
    private readonly Run run;

    public DesignReader(RunFiles files, Run run)
    {
        (this.files, this.run) = (files, run);
        var layout = new ScanLayout(run.FrameCount, ReadRunStarts(), ReadCensor());
        Polort = ReadPolort(layout);
        Kernels = ReadKernels();
        Regressors = Datasets.Regressors.Load(files, run, Given.Texts(DetectFlags.Lhs));
        List<double[]> drifts = layout.Drifts(Polort), tables = [.. Regressors.Select(regressor => regressor.Values).OfType<double[]>()];
        int voxelwise = Regressors.Count - tables.Count + (Given.Has(DetectFlags.Lag) ? 1 : 0);
        Design = new Design(layout, MakeResponse(layout), [.. drifts, .. tables], voxelwise);
        CheckRoom();
        int idle = tables.Count - (Design.Nuisance.Count - (tables.Count == 0 ? Design.Nuisance.Count : new Design(layout, Design.Response, drifts).Nuisance.Count));
        if (idle > 0)
        {
            Log.Warn($"{Log.Count(idle, $"{DetectFlags.Lhs} column")} left out: zero, or a combination of the drift and earlier columns");
        }
    }

    public Design Design { get; }

    public int Polort { get; }

    /// <summary>The basis functions as given, scaled so that the first has a peak of 1.</summary>
    public double[][] Kernels { get; }

    public List<Regressor> Regressors { get; }

    private Arguments Given => files.Context.Arguments;

    private Log Log => files.Context.Log;

    private double[] ReadList(string name)
    {
        var dataset = files.Open(name);
        dataset.RefuseMissing();
        var table = files.TableOf(dataset);
        return table.Rows == 1 || table.Columns == 1 ? table.Values.ToArray()
            : throw new DatasetException(name, $"has {table.Rows} rows and {table.Columns} columns, but one row or column is needed; choose one, as in '{name}[0]'");
    }

    private int[]? ReadRunStarts()
    {
        if (Given.Text(DetectFlags.Concat) is not { } name)
        {
            return null;
        }

        double[] starts = ReadList(name);
        for (int i = 0; i < starts.Length; i++)
        {
            if (starts[i] != Math.Floor(starts[i]) || starts[i] >= run.FrameCount || (i == 0 ? starts[i] != 0 : starts[i] <= starts[i - 1]))
            {
                throw new DatasetException(
                    name, $"{DetectFlags.Concat} needs whole numbers that rise from 0 and stay below the {run.FrameCount} scans, but number {i + 1} is {Numbers.Brief(starts[i])}");
            }
        }

        return Array.ConvertAll(starts, start => (int)start);
    }

    private bool[]? ReadCensor()
    {
        if (Given.Text(DetectFlags.Censor) is not { } name)
        {
            return null;
        }

        double[] values = ReadList(name);
        return values.Length != run.FrameCount
            ? throw new DatasetException(name, $"the censor file has {Log.Count(values.Length, "value")}, but the input has {run.FrameCount} time points")
            : Array.ConvertAll(values, value => value is 0 or 1 ? value == 1
                : throw new DatasetException(name, $"a censor file holds 1 (keep) and 0 (leave out), but this has {Numbers.Brief(value)}"));
    }

    private int ReadPolort(ScanLayout layout)
    {
        int automatic = 1 + (int)Math.Min(HighestDegree - 1, layout.LongestRun * run.Tr / SecondsPerDegree);
        return Given.Text(DetectFlags.Polort) switch
        {
            null => Math.Min(Math.Max(LowestDefaultDegree, automatic), layout.LongestRun / ScansPerDegree),
            "A" or "a" => automatic,
            _ => Given.Integer(DetectFlags.Polort, -1, HighestDegree)!.Value,
        };
    }

    private double[][] ReadKernels()
    {
        string name = Given.Text(DetectFlags.Hrf) ?? DefaultHrf;
        try
        {
            if (ResponseModel.IsModel(name))
            {
                SampledBasis basis = ResponseModel.Parse(name).SampleBasis(run.Tr);
                basis.Warnings.ToList().ForEach(Log.Warn);
                return basis.Functions;
            }

            double[][] columns = files.ReadKernels(name);
            double peak = Kernel.Peak(columns[0]);
            Array.ForEach(columns, column => Kernel.FromSamples(column));
            return Array.ConvertAll(columns, column => Array.ConvertAll(column, sample => sample / peak));
        }
        catch (FormatException error)
        {
            throw ResponseModel.IsModel(name) ? new UsageException($"{DetectFlags.Hrf} {name}: {error.Message}") : new DatasetException(name, error.Message);
        }
    }

    // Samples past the longest run, and zeros at the end, would only widen the band.
    private Response MakeResponse(ScanLayout layout)
    {
        int length = Math.Min(layout.LongestRun, Kernels.Max(kernel => Array.FindLastIndex(kernel, sample => sample != 0) + 1));
        if (Kernel.Peak(Kernels[0].AsSpan(0, length)) < 0.5)
        {
            throw new RunException($"the response does not reach half its peak within a run of {Log.Count(layout.LongestRun, "scan")}.");
        }

        var response = new Response(Array.ConvertAll(Kernels, kernel => kernel[..length]));
        if (response.Count < Kernels.Length)
        {
            Log.Warn($"{Log.Count(Kernels.Length - response.Count, "basis function")} of the response left out: at this TR, a combination of the others");
        }

        return response;
    }

    private void CheckRoom()
    {
        int terms = Design.Nuisance.Count + Design.VoxelwiseConfounds, needed = FewestObservations + (3 * (Design.Response.Count - 1));
        if (Design.Layout.KeptCount - terms < needed)
        {
            string censored = Design.Layout.KeptCount < Design.Scans ? $" of {Design.Scans} after censoring" : "";
            throw new RunException(
                $"too few scans left: {Design.Layout.KeptCount}{censored}, less {terms} for drift and confounds, and the events need at least {needed}.");
        }
    }
}
