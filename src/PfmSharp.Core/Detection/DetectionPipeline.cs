using PfmSharp.Core.Deconvolution;
using PfmSharp.Core.Detection.Inputs;
using PfmSharp.Core.Detection.Model;
using PfmSharp.Core.Detection.Screen;
using PfmSharp.Core.Diagnostics;
using PfmSharp.Core.Regression;
using PfmSharp.Core.Signals;
using PfmSharp.Core.Space;
using PfmSharp.Core.Voxels;

namespace PfmSharp.Core.Detection;

/// <summary>What all voxels of a run share.</summary>
/// <param name="Layout">Its runs and censored scans.</param>
/// <param name="Kernels">The basis functions of the response, scaled so that the first has a peak of 1.</param>
/// <param name="Regressors">The confounds.</param>
internal sealed record RunDescription(ScanLayout Layout, double[][] Kernels, Regressor[] Regressors)
{
    /// <summary>Null for the default.</summary>
    public int? DriftDegree { get; init; }

    /// <summary>Those of a task to fit, if any.</summary>
    public Responses.Trial[]? Trials { get; init; }

    /// <summary>What the series are called, in the plural.</summary>
    public string Unit { get; init; } = "series";
}

/// <summary>A run's values, and what is known of each voxel.</summary>
/// <param name="Echoes">[echo][scan][voxel].</param>
internal sealed record RunData(float[][][] Echoes)
{
    /// <summary>Those of the echoes, for messages.</summary>
    public string[] Names { get; init; } = [];

    /// <inheritdoc cref="DetectionInput.EchoTimes"/>
    public double[] EchoTimes { get; init; } = [];

    /// <summary>Null to tell them from the data.</summary>
    public Units? Units { get; init; }

    /// <summary>Gives, for the scans that are fitted, each regressor that differs by voxel.</summary>
    public Func<ScanLayout, VoxelConfound[]> Confounds { get; init; } = _ => [];

    /// <summary>Gives, for the screened run, a response for each voxel in place of the one that all share.</summary>
    public Func<DetectionProblem, KernelBank>? Responses { get; init; }

    /// <inheritdoc cref="DetectionInput.Phis"/>
    public float[]? Phis { get; init; }

    /// <inheritdoc cref="DetectionInput.Groups"/>
    public int[][] Groups { get; init; } = [];

    /// <inheritdoc cref="DetectionInput.Space"/>
    public VoxelSet? Space { get; init; }
}

/// <summary>
/// Event detection from settings to a result and its diagnostics, for the command and the library alike. Making it
/// needs no data.
/// </summary>
internal sealed class DetectionPipeline
{
    private readonly DetectionSettings settings;
    private readonly RunDescription run;
    private readonly Action<Diagnostic> report;

    public DetectionPipeline(DetectionSettings settings, RunDescription run, Action<Diagnostic> report)
    {
        (this.settings, this.run, this.report) = (settings, run, report);
        DriftDegree = run.DriftDegree ?? run.Layout.DefaultDriftDegree(settings.Tr);
        Design = MakeDesign();
        if (settings.Band?.Low >= 0.5 / settings.Tr)
        {
            throw new RunException($"{Setting.Named("band")} starts at or above {0.5 / settings.Tr:0.###} Hz, the "
                + "highest frequency of this TR.");
        }
    }

    public int DriftDegree { get; }

    public Design Design { get; }

    /// <summary>Settles a run's units, spoilt scans, filter and noise. The data are not changed.</summary>
    public DetectionProblem Screen(RunData data, VoxelLoop loop)
    {
        ScanLayout measured = Design.Layout.Without(BlankScans.Empty(data.Echoes, Design.Layout));
        var input = new DetectionInput(data.Echoes, UnitChoice.Decide(data, measured, loop, report))
        {
            EchoTimes = data.EchoTimes,
            Phis = data.Phis,
            Groups = data.Groups,
            Space = data.Space,
        };
        DetectionProblem problem = Screening.Apply(new DetectionProblem(input, Design, settings), loop, data.Confounds);
        int freedom = problem.Design.Observations - Design.VoxelwiseConfounds;
        report(Diagnostic.Detail(
            $"drift of degree {DriftDegree}; {freedom} degrees of freedom left for events and noise"));
        return problem;
    }

    /// <param name="data">It is not changed.</param>
    /// <param name="dense">The series to keep.</param>
    /// <param name="loop">Its progress is told of each voxel once.</param>
    public DetectionResult Run(RunData data, DenseSeries dense, VoxelLoop loop)
    {
        DetectionProblem problem = Screen(data, loop);
        KernelBank? kernels = data.Responses?.Invoke(problem);
        ResponseClasses? classes = kernels is null ? null : ResponseClasses.Of(kernels, problem.Input.Voxels);
        DetectionResult result = Detector.Run(problem, dense, loop, classes, run.Trials);
        new DetectionReview(result, run.Unit, report).Diagnose();
        return result;
    }

    private Design MakeDesign()
    {
        Response response = MakeResponse();
        List<double[]> drifts = run.Layout.Drifts(DriftDegree);
        List<double[]> shared = [.. run.Regressors.Select(regressor => regressor.Values).OfType<double[]>()];
        var design = new Design(run.Layout, response, [.. drifts, .. shared], run.Regressors.Length - shared.Count);
        CheckRoom(design);

        int idle = design.DependentColumns.Count(column => column >= drifts.Count);
        if (idle > 0)
        {
            string columns = Words.Count(idle, $"{Setting.Named("LHS")} column");
            string text = $"{columns} left out: zero, or a combination of the drift and earlier columns";
            report(Diagnostic.Warning("dependent-regressors", text, count: idle));
        }

        return design;
    }

    private Response MakeResponse()
    {
        int longest = run.Layout.LongestRun;
        if (Response.Within(longest, run.Kernels) is not { } response)
        {
            throw new RunException(
                $"the response does not reach half its peak within a run of {Words.Count(longest, "scan")}.");
        }

        int idle = run.Kernels.Length - response.Count;
        if (idle > 0)
        {
            string text = $"{Words.Count(idle, "basis function")} of the response left out: at this TR, a combination "
                + "of the others";
            report(Diagnostic.Warning("dependent-basis-functions", text, count: idle));
        }

        return response;
    }

    private static void CheckRoom(Design design)
    {
        int kept = design.Layout.KeptCount;
        int terms = design.Nuisance.Count + design.VoxelwiseConfounds;
        int needed = design.NeededObservations;
        if (kept - terms < needed)
        {
            string censored = kept < design.Scans ? $" of {design.Scans} after censoring" : "";
            throw new RunException(
                $"too few scans left: {kept}{censored}, less {terms} for drift and confounds, and the events need at "
                    + $"least {needed}.");
        }
    }
}
