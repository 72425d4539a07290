using PfmSharp.Cli.CommandLine;

namespace PfmSharp.Cli.Datasets;

/// <summary>The options that say which data to analyse, the same in every command that lists them.</summary>
internal static class RunFlags
{
    public static readonly Flag Input = new(
        "-input",
        "DSET",
        "The run: NIfTI, AFNI, GIFTI, CIFTI, or a text table with one series per column. Selectors such as 'run.nii[4..$]' choose volumes, "
        + "and a trailing ' transposes a table.");

    public static readonly Flag Mask = new(
        "-mask", "DSET", "Analyse only the voxels where this dataset is not 0; outputs are 0 elsewhere. It must be on the input's grid. Default: all voxels.");

    public static readonly Flag Atlas = new(
        "-atlas", "DSET", "Analyse the mean series of each non-zero label of this dataset, and write tables with one column per label.");

    public static readonly Flag Tr = new(
        "-TR",
        "SECONDS",
        "The time between scans. Default: the BIDS sidecar's, else the header's. An error if it differs from a plausible TR in the header that no sidecar disputes.");

    public static readonly Flag Lhs = new(
        "-LHS",
        "SET...",
        "Extra regressors, in command-line order. A text table gives all its columns, or those chosen as in 'confounds.tsv[trans_x,a_comp_cor_0*]', "
        + "with n/a read as 0. A 3D+time dataset gives one regressor that differs by voxel.")
    {
        Repeatable = true,
    };
}
