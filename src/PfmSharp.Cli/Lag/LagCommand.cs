using PfmSharp.Analyses;
using PfmSharp.Analyses.Lag;
using PfmSharp.Analyses.Writing;
using PfmSharp.Cli.CommandLine;
using PfmSharp.Cli.Methods;

namespace PfmSharp.Cli.Lag;

/// <summary><c>pfm lag</c>: blood-arrival delays, and removal of the signal that carries them.</summary>
internal sealed class LagCommand : MethodCommand
{
    public override string Name => "lag";

    public override Method Method => LagPlan.Lag;

    public override CommandSpec Spec => new()
    {
        Name = Name,
        Summary = "Map blood-arrival delays and remove the slow signal that carries them.",
        Usage = "INPUT OUTPUTROOT [options]",
        Positionals = ["INPUT", "OUTPUTROOT"],
        Description = """
            A slow signal travels with the blood and reaches each voxel at its own time. This estimates that signal (the probe), maps its delay
            and strength, and subtracts it from each voxel at that voxel's delay. It follows rapidtide, takes its options and writes its files.

            INPUT is a run in any format that pfm reads. A MASK is cut at 0.5; MASK:1,7-9 or MASK:APARC_GRAY takes only those labels.
            """,
        Groups = LagFlags.Groups,
        Refused = RefusedFlags.All,
        Sections =
        [
            new("Outputs", """
                Names are OUTPUTROOT_desc-NAME, as .nii.gz for a volume and otherwise in the input's format. docs/lag.md lists them all.
                  maxtime_map, maxtimerefined_map   the delay in seconds, positive for later; the second is the better
                  maxcorr_map, neglog10p_map        the height of the correlation peak, and its significance
                  corrfit_mask                      the voxels whose peak could be fitted
                  lfofilterCleaned_bold             the run without the moving signal
                  runoptions_info.json              every setting, and what each pass found
                """),
            new("Examples", """
                  pfm lag bold.nii.gz out/sub-01 -mask brain.nii.gz --sharp
                  pfm lag bold.nii.gz out/sub-01 --denoising --outputlevel less
                  pfm lag bold.nii.gz out/sub-01 --CVR --regressor physio.tsv.gz:co2
                  pfm lag bold.nii.gz out/sub-01 --reuse out/sub-01
                """),
            new("Credit", "The method is that of rapidtide, by Blaise Frederick and its contributors. Please cite it too: doi:10.5281/zenodo.814990."),
        ],
        Run = Execute,
    };

    public override Flag[] SetByStudy => [LagFlags.ConfoundFile, LagFlags.MotionFile, LagFlags.NProcs];

    public override Flag[] MaskFlags => [LagFlags.Mask, LagFlags.BrainMask];

    public override Flag ConfoundFlag => LagFlags.ConfoundFile;

    protected override string ManifestEnding => RapidtideNaming.ManifestEnding(Method.ManifestLabel!);

    public override AnalysisOptions Options(Arguments given) => OptionsReader.Read(given);

    /// <summary>A range of frames is the user's own choice of where to start.</summary>
    public override Omissions CanOmit(Arguments given) => given.Has(LagFlags.TimeRange) ? Omissions.None : Omissions.FirstScans;

    public override string[] StudyWords(StudyInputs inputs, Arguments given, string[] typed)
    {
        // Unlike --timerange, a selector keeps the run's clock, and so its place against a recording.
        int first = inputs.LeftOut.Length;
        string image = first == 0 ? inputs.Images[0] : $"{inputs.Images[0]}[{first}..$]";
        string? confounds = first == 0 || inputs.Confounds is null ? inputs.Confounds : $"{inputs.Confounds}{{{first}..$}}";
        return [image, inputs.Root, .. IfAny(LagFlags.Mask, inputs.Mask), .. IfAny(ConfoundFlag, confounds), .. typed];
    }

    protected override void Configure(CommandContext context)
    {
        Arguments given = context.Arguments;
        context.Log.ProgressLines = given.Get(LagFlags.NoProgressBar) ? 0 : context.Log.ProgressLines;
        context.Jobs = given.Get(LagFlags.NProcs) is >= 1 and int jobs ? jobs : context.Jobs;
    }

    protected override Naming Naming(Arguments given)
    {
        string root = given.Positionals[1];
        if (Path.GetFileName(root) is "" or "." or "..")
        {
            throw new UsageException($"OUTPUTROOT '{root}' is a folder. It needs the start of the files' names too, as in {Path.Join(root, "sub-01")}.");
        }

        return new RapidtideNaming(root);
    }
}
