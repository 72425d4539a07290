using PfmSharp.Cli.CommandLine;

namespace PfmSharp.Cli.Pfm;

internal static class PfmCommand
{
    public static CommandSpec Spec => new()
    {
        Name = "",
        Summary = "sparse deconvolution of an fMRI run, in place of AFNI's 3dPFM",
        Usage = "-input DSET [options]",
        Description = "Finds when each voxel was active.",
        Groups = [new("Running", CommonFlags.Jobs, CommonFlags.Segments, CommonFlags.Verbosity, CommonFlags.Overwrite)],
        Run = _ => throw new UsageException("-input DSET is required."),
    };
}
