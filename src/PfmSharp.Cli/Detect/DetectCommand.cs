using PfmSharp.Analyses;
using PfmSharp.Analyses.Detect;
using PfmSharp.Cli.CommandLine;
using PfmSharp.Cli.Methods;

namespace PfmSharp.Cli.Detect;

/// <summary><c>pfm detect</c>: events from a raw run, with defaults that need no tuning.</summary>
internal sealed class DetectCommand : MethodCommand
{
    public override string Name => "detect";

    public override Method Method => DetectPlan.Detect;

    public override bool JoinsEchoes => true;

    protected override bool UsesMesh => true;

    public override CommandSpec Spec => new()
    {
        Name = Name,
        Summary = "Find when each voxel was active, at a known false-positive rate.",
        Usage = "-input DSET [DSET ...] -prefix P [options]",
        Description = """
            Finds when each voxel was active, without knowing the paradigm. P_activity holds the events that are clear. P_neural is the best
            estimate of the neural signal at every scan, and the one to use where activity is dense.

            The units, spoilt scans, any filter and the noise are learnt from the run.

              pfm detect -input bold.nii.gz -mask brain.nii.gz -LHS motion.1D -prefix sub-01

            docs/detect.md says which options suit which data.
            """,
        Groups = DetectFlags.Groups,
        Refused = DetectFlags.Refused,
        Brief = (
            [
                DetectFlags.Input, RunFlags.Prefix, RunFlags.Mask, DetectFlags.Lhs, RunFlags.Tr, TaskFlags.Task,
                Moments.MomentFlags.Group.Flags[0], DetectFlags.Parcels, DetectFlags.Alpha, Report.ReportFlags.Report,
            ],
            new("Outputs", """
                  P_neural, P_activity   the neural signal and the events, as images
                  P_events.tsv           a row for each event
                  P.json                 the settings, warnings and a methods paragraph
                """)),
        Sections =
        [
            new("Rules", """
                Below, s is the noise s.d. from the finest wavelet details, a the largest norm of a column of the design, and F is -factor.
                  bic, aic, aicc, mdl   the knot of least cost, by the formulas of plain pfm
                  ebic                  BIC plus 2 gamma ln(the number of models of that size)
                  ut, lut               lambda = s a sqrt(2 ln N), or s a sqrt(2 ln N - ln(1 + 4 ln N))
                  factor                lambda = F s a; pySPFM calls F = 1 mad
                  pcg                   lambda = F times the largest lambda
                  mad, mad2             as in 3dMEPFM: the last knot with a residual s.d. of at least F s, or the nearest to it
                  mad_update            the lambda at which the residual s.d. is F s
                  stability             the scans that stay chosen over random subsets of the run
                  l21                   the LASSO over the mask, or each of -parcels, with a further penalty on every scan that any voxel uses
                """),
            new("Outputs", $"""
                {Outputs(always: true)}
                  P_subsets.1D    with -criteria stability: a column for each subset, with 1 at its scans
                  P_events.tsv    a row for each event: onset and duration in seconds, amplitude, t and voxel
                  P_ats.tsv       the activation time series: active voxels and their squared amplitudes at each scan
                  P_trial_maps.EXT     with -task: a volume for each trial; P_trial_delay.EXT has each voxel's delay
                  P_trial_regions.tsv  with -task, for -parcels or a table: each trial's amplitude and latency in each region
                  P_moments.tsv   with -moments: a row for each, with its onset, sign, voxels, corrected p and peak
                  P_moments.EXT   their maps of t; P_surrogate_moments.EXT has those of a surrogate
                  P_clusters.tsv  their clusters, with size, side, region and place in mm; P_foci.tsv has those that recur
                  P_rates.tsv     with -moments and -parcels: each parcel's events a minute, and the surrogates'
                  P.json          the settings, warnings and files of the run

                With -save, as P_NAME.EXT:
                {Outputs(always: false)}
                """),
            new("Examples", """
                  pfm detect -input bold.nii.gz -mask brain.nii.gz -prefix out/sub-01
                  pfm detect -input bold.nii.gz -mask brain.nii.gz -model block -LHS motion.1D -censor keep.1D -save fit ar -prefix out/sub-01
                  pfm detect -input e1.nii.gz e2.nii.gz e3.nii.gz -TE 15 30 45 -mask brain.nii.gz -prefix out/sub-01
                """),
        ],
        Run = Execute,
    };

    public override AnalysisOptions Options(Arguments given) => OptionsReader.Read(given);

    public override Omissions CanOmit(Arguments given) => Omissions.AnyScans;

    public override string[] StudyWords(StudyInputs inputs, Arguments given, string[] typed) =>
        base.StudyWords(inputs, given, [.. IfAny(DetectFlags.CensorScans, ScanList.Format(inputs.LeftOut)), .. typed, .. IfAny(TaskFlags.Task, inputs.Events)]);

    public override bool WantsEvents(Arguments given) => given.Has(TaskFlags.Task) && given.Get(TaskFlags.Task).Length == 0;

    /// <summary>Lines for the help.</summary>
    private static string Outputs(bool always) => string.Join(
        '\n',
        from output in DetectOutputs.Datasets
        where output.Always == always
        select $"  {(always ? $"P_{output.Name}.EXT" : output.Name),-16}{Setting.Spell(output.Help, key => "-" + key)}");
}
