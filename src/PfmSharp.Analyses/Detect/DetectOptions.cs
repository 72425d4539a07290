using PfmSharp.Analyses.Inputs;
using PfmSharp.Core.Detection;
using PfmSharp.Core.Detection.Inputs;

namespace PfmSharp.Analyses.Detect;

/// <summary>Event detection in a raw run. Names of files are as typed, with any selectors.</summary>
/// <param name="Run">The first echo, with the mask, atlas and TR of all.</param>
/// <param name="Choices">The model and the rule.</param>
internal sealed record DetectOptions(RunRequest Run, DetectionChoices Choices) : AnalysisOptions
{
    public const string DefaultHrf = "SPMG1", AutomaticHrf = "auto";

    public string[] LaterEchoes { get; init; } = [];

    /// <summary>In seconds; null for those of the sidecars.</summary>
    public double[]? EchoTimes { get; init; }

    /// <summary>Null to tell them from the data.</summary>
    public Units? Units { get; init; }

    /// <summary>A model, a text file, or <see cref="AutomaticHrf"/>.</summary>
    public string Hrf { get; init; } = DefaultHrf;

    /// <summary>A dataset that says which column of <see cref="Hrf"/> each voxel has.</summary>
    public string? HrfIndex { get; init; }

    /// <summary>A dataset with each voxel's own response.</summary>
    public string? HrfVolume { get; init; }

    public bool EstimatesHrf => Hrf == AutomaticHrf;

    /// <summary>Whether the response differs by voxel.</summary>
    public bool HrfVaries => EstimatesHrf || HrfIndex is not null || HrfVolume is not null;

    /// <summary>Null for the default.</summary>
    public Drift? Drift { get; init; }

    public string[] Lhs { get; init; } = [];

    public string? Censor { get; init; }

    /// <summary>Further scans to leave out, ascending.</summary>
    public int[] CensoredScans { get; init; } = [];

    public string? Concat { get; init; }

    /// <summary>Whether the moving signal is a confound.</summary>
    public bool Lag { get; init; }

    /// <summary>The noise's AR(1) coefficient; null to estimate it.</summary>
    public NumberOrFile? Ar { get; init; }

    public Pooling Pooling { get; init; }

    public string? Parcels { get; init; }

    /// <summary>The surfaces of a GIFTI or CIFTI run, or none.</summary>
    public string[] Meshes { get; init; } = [];

    /// <summary>Of stability selection, as are <see cref="NullMask"/> and <see cref="Auc"/>.</summary>
    public NumberOrFile? Threshold { get; init; }

    public string? NullMask { get; init; }

    public string? Auc { get; init; }

    /// <summary>The names of the outputs that are wanted beyond the usual.</summary>
    public string[] Saved { get; init; } = [];

    /// <summary>The fewest voxels of a cluster that the activation time series counts; null counts all.</summary>
    public int? SmallestCluster { get; init; }

    /// <summary>The task to fit, if any. With no file, it is the one that BIDS gives the input.</summary>
    public EventsRequest? Task { get; init; }

    /// <summary>Null where no moments are sought.</summary>
    public Core.Moments.MomentSettings? Moments { get; init; }

    public string[] Inputs => [Run.Input, .. LaterEchoes];

    /// <summary>Whether stability selection solves its subsets, and does not take their result from a file.</summary>
    public bool ComputesAuc => Choices.Rule == SelectionRule.Stability && Auc is null;

    public override Plan Prepare(AnalysisContext context) => new DetectPlan(this, context);
}

/// <summary>Which voxels share evidence.</summary>
internal enum Pooling
{
    WholeMask,

    /// <summary>Those of each parcel; without parcels, the whole mask.</summary>
    WithinParcels,

    None,
}

/// <param name="Degree">Of the polynomial in each run; -1 for not even a constant, and null for 3dDeconvolve's choice.</param>
internal sealed record Drift(int? Degree);
