using PfmSharp.Analyses.Inputs;
using PfmSharp.Cli.CommandLine;
using PfmSharp.IO;

namespace PfmSharp.Cli.Methods;

/// <summary>The options that say which data to analyse and where results go, the same in every command that lists them.</summary>
internal static class RunFlags
{
    public static readonly Flag<string?> Input = Flag.Text(
        "-input", "DSET",
        "The run: NIfTI, AFNI, GIFTI, CIFTI, or a text table with one series per column. Selectors such as 'run.nii[4..$]' choose volumes, "
        + "and a trailing ' transposes a table.");

    public static readonly Flag<string?> Mask = Flag.Text(
        "-mask", "DSET",
        "Analyse only the voxels where this dataset is not 0; outputs are 0 elsewhere. It must be on the input's grid. Default: all voxels.");

    public static readonly Flag<string?> Atlas = Flag.Text(
        "-atlas", "DSET", "Analyse the mean series of each non-zero label of this dataset, and write tables with one column per label.");

    public static readonly Flag<double?> Tr = Flag.Number(
        "-TR", "SECONDS", Bounds.Positive(),
        "The time between scans. Default: the BIDS sidecar's, else the header's. An error if it differs from a plausible TR in the header "
        + "that no sidecar disputes.");

    public static readonly Flag<string[]> Lhs = Flag.Texts(
        "-LHS", "SET...",
        "Extra regressors, in command-line order. A text table gives all its columns, or those chosen as in "
        + "'confounds.tsv[trans_x,a_comp_cor_0*]', with n/a read as 0. A 3D+time dataset gives one regressor that differs by voxel.");

    public static readonly Flag<string?> Prefix = Flag.Text(
        "-prefix", "P",
        "Starts the name of every output. They take the input's format, unless P ends in the extension of another, such as .nii.gz.");

    /// <summary>The run of these flags; <paramref name="input"/> stands in for -input.</summary>
    public static RunRequest Request(Arguments given, string? input = null) =>
        new(input ?? given.Required(Input), given.Get(Mask), given.Get(Atlas), given.Get(Tr));

    /// <summary>A response model, which must be well formed, or the name of a file.</summary>
    public static Flag<string> Hrf(string help, string usual) => Flag.Custom("-hrf", "MODEL|FILE", help, (_, word) =>
    {
        Kernels.Check(word);
        return word;
    }).Or(usual);

    /// <summary>One number for all voxels, or the name of a dataset.</summary>
    public static Flag<NumberOrFile?> NumberOrDataset(string name, string value, Bounds bounds, string help) => Flag.Custom(
        name, value, bounds.Fill(help),
        (flag, word) => Numbers.Finite(word) is null ? new NumberOrFile(null, word) : new NumberOrFile(bounds.Number(flag, word), null));
}
