using PfmSharp.Cli.CommandLine;
using PfmSharp.Cli.Datasets;
using PfmSharp.Cli.Hrf;
using PfmSharp.Cli.Messages;
using PfmSharp.Core.Detection.Model;
using PfmSharp.Core.Hrf;
using PfmSharp.Core.Signals;
using PfmSharp.IO;

namespace PfmSharp.Cli.Detect;

/// <summary>Reads what all voxels share: the runs, the censored scans, the response, the drift and the regressors.</summary>
internal sealed class DesignReader
{
    public const string DefaultHrf = "SPMG1";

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

    private int ReadPolort(ScanLayout layout) => Given.Text(DetectFlags.Polort) switch
    {
        null => layout.DefaultDriftDegree(run.Tr),
        "A" or "a" => layout.AutomaticDriftDegree(run.Tr),
        _ => Given.Integer(DetectFlags.Polort, -1, ScanLayout.HighestDriftDegree)!.Value,
    };

    private double[][] ReadKernels()
    {
        string name = Given.Text(DetectFlags.Hrf) ?? DefaultHrf;
        if (ResponseModel.IsModel(name))
        {
            return Responses.Basis(name, run.Tr, Log);
        }

        double[][] columns = files.ReadKernels(name);
        double peak = Kernel.Peak(columns[0]);
        Array.ForEach(columns, column => Responses.FromSamples(column, name));
        return Array.ConvertAll(columns, column => Array.ConvertAll(column, sample => sample / peak));
    }

    private Response MakeResponse(ScanLayout layout)
    {
        Response response = Response.Within(layout.LongestRun, Kernels)
            ?? throw new RunException($"the response does not reach half its peak within a run of {Log.Count(layout.LongestRun, "scan")}.");
        if (response.Count < Kernels.Length)
        {
            Log.Warn($"{Log.Count(Kernels.Length - response.Count, "basis function")} of the response left out: at this TR, a combination of the others");
        }

        return response;
    }

    private void CheckRoom()
    {
        int terms = Design.Nuisance.Count + Design.VoxelwiseConfounds, needed = Design.FewestObservations + (3 * (Design.Response.Count - 1));
        if (Design.Layout.KeptCount - terms < needed)
        {
            string censored = Design.Layout.KeptCount < Design.Scans ? $" of {Design.Scans} after censoring" : "";
            throw new RunException(
                $"too few scans left: {Design.Layout.KeptCount}{censored}, less {terms} for drift and confounds, and the events need at least {needed}.");
        }
    }
}
