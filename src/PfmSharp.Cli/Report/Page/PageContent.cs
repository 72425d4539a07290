using PfmSharp.Analyses.Anatomy;
using PfmSharp.Analyses.Inputs;
using PfmSharp.Analyses.Views;
using PfmSharp.IO;

namespace PfmSharp.Cli.Report.Page;

/// <summary>A result, and what its page shows beside it.</summary>
internal sealed record PageContent(ResultView Model, Timeline Timeline)
{
    /// <summary>The members whose series the page must hold.</summary>
    public int[] Named { get; init; } = [];

    /// <summary>What the millimetres refer to; null where no file tells.</summary>
    public string? SpaceName { get; init; }

    public AnatomyData? Anatomy { get; init; }

    public Hemisphere[] Meshes { get; init; } = [];

    /// <summary>Each member's, by an atlas; or none.</summary>
    public string?[] Regions { get; init; } = [];

    /// <summary>The relative address of the study's front page.</summary>
    public string? Index { get; init; }
}

/// <summary>What is known of the scans' times, in seconds on the clock of the result's tables.</summary>
/// <param name="Start">That of the first scan.</param>
internal sealed record Timeline(double Start)
{
    /// <summary>That of each scan, where they are not a TR apart.</summary>
    public double[]? Times { get; init; }

    public SliceTimes? Slices { get; init; }

    public IReadOnlyList<Trial> Trials { get; init; } = [];

    /// <summary>In mm, at each scan.</summary>
    public double[]? Displacement { get; init; }
}
