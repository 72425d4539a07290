using PfmSharp.Cli.CommandLine;

namespace PfmSharp.Cli.Report;

/// <summary>All that was asked of a page.</summary>
/// <param name="Path">Of the page.</param>
/// <param name="Events">The file of the stimulus; null for the run's own.</param>
/// <param name="Displacement">The file of the framewise displacement; likewise.</param>
/// <param name="Voxels">The members that it must hold, as they were typed.</param>
internal sealed record ReportRequest(string Path, string? Events, string? Displacement, string[] Voxels)
{
    /// <summary>Null outside a study.</summary>
    public StudyLink? Study { get; init; }

    /// <summary>The image behind the maps; null for the run's own mean, or the one in its record.</summary>
    public string? Anatomy { get; init; }

    /// <summary>None for those in the run's record.</summary>
    public string[] Meshes { get; init; } = [];

    /// <summary>The atlas that names the places; null for the one in the run's record.</summary>
    public string? Parcels { get; init; }

    public static ReportRequest Of(string path, Arguments given) =>
        new(path, given.Uses.Any(use => ReferenceEquals(use.Flag, ReportFlags.Events)) ? given.Get(ReportFlags.Events) : null, given.Get(ReportFlags.Displacement), given.Get(ReportFlags.Voxel))
        {
            Anatomy = given.Get(ReportFlags.Anatomy),
            Meshes = given.Get(ReportFlags.Mesh),
            Parcels = given.Get(ReportFlags.Parcels),
        };
}

/// <summary>What a study knows of one run, and its command does not.</summary>
/// <param name="Index">The study's front page, as seen from the run's folder.</param>
/// <param name="Warnings">Those that the study gave for the run.</param>
/// <param name="Confounds">Its table of confounds, if it has one.</param>
internal sealed record StudyLink(string Index, IReadOnlyList<string> Warnings, string? Confounds);
