using PfmSharp.Cli.CommandLine;
using PfmSharp.IO.Names;

namespace PfmSharp.Cli.Report;

/// <summary>The options that ask for a page, the same in every command that can write one.</summary>
internal static class ReportFlags
{
    public static readonly Flag<string?> Report = Flag.Custom(
        "-report", "FILE.html",
        "Also write a page on which to judge the result by eye. It is one file, and needs no network. 'pfm report' makes it afterwards.",
        PageName);

    public static readonly Flag<string?> Events = Flag.Text(
        "-events", "FILE.tsv",
        "A BIDS events file, whose stimulus the page draws behind its curves. It changes no result. Default: the one that the run was "
        + "given, or else the one beside the input.");

    public static readonly Flag<string?> Displacement = Flag.Text(
        "-displacement", "FILE",
        "The framewise displacement in mm, for the page to draw: one column, or a table with the column framewise_displacement. It changes "
        + "no result. Default: that column of a table of confounds that the run was given, or of fMRIPrep's beside the input.");

    public static readonly Flag<string[]> Voxel = Flag.Texts(
        "-voxel", "I,J,K",
        "A voxel whose series the page must hold, however large the run; it opens at the first. For other inputs, a column's name or its "
        + "place from 0. It may be repeated.");

    public static readonly Flag<string?> Anatomy = Flag.Text(
        "-anat", "DSET", "A T1 image or a template in the run's space, on any grid, over which the page draws its maps.");

    public static readonly Flag<string[]> Mesh = new(
        "-mesh", "SURFACE...",
        "The left and the right surface of a GIFTI or CIFTI run, as .surf.gii or in FreeSurfer's format; one is enough for one hemisphere. "
        + "The page draws its maps on them, and they give pfm detect its neighbours and clusters their extent.",
        (flag, words) => words.Length <= 2 ? words : throw new UsageException($"{flag} takes the left and the right surface, and no more."))
    {
        Default = Array.Empty<string>(),
    };

    public static readonly Flag<string?> Parcels = Flag.Text(
        "-parcels", "DSET", "An atlas by which the page names each place. Default: the one that the run was given.");

    /// <summary>The same option in <c>pfm report</c>.</summary>
    public static readonly Flag<string?> Page = Report with { Help = "The page's name. Default: PREFIX_report.html." };

    public static readonly Flag<string?> Input = Flag.Text(
        "-input", "DSET",
        "The run that was analysed, if it has moved since; of several echoes, the middle one (the later of two). Default: where the run found it.");

    /// <summary>Those that say what a page shows.</summary>
    public static Flag[] Contents => [Events, Displacement, Voxel, Anatomy, Mesh];

    public static FlagGroup Group => new("Report", [Report, .. Contents]);

    private static string PageName(Flag flag, string path)
    {
        if (Extensions.Find(path, ".html", ".htm") is null)
        {
            throw new UsageException($"{flag} takes a name that ends in .html, not '{path}'.");
        }

        return path;
    }
}
