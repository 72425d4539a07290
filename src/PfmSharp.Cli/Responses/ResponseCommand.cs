using PfmSharp.Analyses;
using PfmSharp.Analyses.Responses;
using PfmSharp.Cli.CommandLine;
using PfmSharp.Cli.Detect;
using PfmSharp.Cli.Methods;
using PfmSharp.Cli.Report;

namespace PfmSharp.Cli.Responses;

/// <summary><c>pfm response</c>: each region's haemodynamic response.</summary>
internal sealed class ResponseCommand : MethodCommand
{
    private static readonly Flag<string?> Parcels = Flag.Text(
        "-parcels", "DSET",
        "An atlas of whole-number labels, each of which gets one response. Default: neighbourhoods in a volume, groups of like series on a "
        + "surface, and each series of a table alone.");

    private static readonly Flag<string[]> Events = TaskFlags.Events with
    {
        Help = TaskFlags.Events.Help + " Each condition gets its own amplitude. Default: the events are found from the data.",
    };

    private static readonly Flag<string?> Censor = DetectFlags.Censor with { Help = "One value for each scan: 1 to fit it, 0 to leave it out." };

    public override string Name => "response";

    public override Method Method => ResponsePlan.Response;

    public override CommandSpec Spec => new()
    {
        Name = Name,
        Summary = "Estimate each region's haemodynamic response, with or without the task's timing.",
        Usage = "-input DSET [-mask DSET] [-parcels DSET] [-events FILE.tsv] -prefix P [options]",
        Description = """
            Gives the time to peak and the width of the response of each parcel or neighbourhood, with standard errors, and the responses
            themselves for -hrf_vol and -idx_hrf. Where the data cannot tell, there is no figure and the response is the canonical one.

            Without -events it needs strong, brief and separate events, and it finds a shape but never a pure delay: the peak is that of the
            canonical response stretched to the width found. docs/response.md has the method, its accuracy and its limits.
            """,
        Groups =
        [
            new("Data", RunFlags.Input, RunFlags.Mask, RunFlags.Atlas, RunFlags.Tr, Parcels, Events, TaskFlags.Condition),
            new("Confounds", DetectFlags.Polort, DetectFlags.Lhs, Censor, DetectFlags.CensorScans, DetectFlags.Concat),
            new("Output", RunFlags.Prefix, CommonFlags.Overwrite, ReportFlags.Report, ReportFlags.Anatomy, ReportFlags.Mesh),
            new("Running", CommonFlags.Jobs, CommonFlags.Segments, CommonFlags.Verbosity),
        ],
        Sections =
        [
            new("Outputs", """
                  P_peak.EXT        the time to peak in seconds; 0 where the data cannot tell
                  P_fwhm.EXT        the full width at half maximum, likewise
                  P_peak_se.EXT     their standard errors
                  P_fwhm_se.EXT
                  P_hrf.EXT         each voxel's response, for -hrf_vol
                  P_hrfs.1D         the same as a table and an index into it, for -hrf P_hrfs.1D -idx_hrf P_idx.EXT
                  P_idx.EXT
                  P_responses.tsv   with -parcels, or for a table: a row for each region, with n/a and the reason where the data cannot tell
                  P.json            the settings, warnings and files of the run
                """),
            new("Examples", """
                  pfm response -input bold.nii.gz -mask brain.nii.gz -parcels atlas.nii.gz -events events.tsv -prefix task
                  pfm response -input bold.nii.gz -mask brain.nii.gz -prefix blind
                  pfm detect -input bold.nii.gz -mask brain.nii.gz -hrf_vol blind_hrf.nii.gz -prefix found
                """),
        ],
        Run = Execute,
    };

    public override AnalysisOptions Options(Arguments given) => new ResponseOptions(RunFlags.Request(given))
    {
        Parcels = given.Get(Parcels),
        Events = TaskFlags.Read(given, Events),
        Drift = given.Get(DetectFlags.Polort),
        Lhs = given.Get(DetectFlags.Lhs),
        Censor = given.Get(Censor),
        CensoredScans = given.Get(DetectFlags.CensorScans),
        Concat = given.Get(DetectFlags.Concat),
    };

    public override Omissions CanOmit(Arguments given) => Omissions.AnyScans;

    public override bool WantsEvents(Arguments given) => !given.Has(Events);

    public override string[] StudyWords(StudyInputs inputs, Arguments given, string[] typed) =>
        base.StudyWords(inputs, given, [.. IfAny(DetectFlags.CensorScans, ScanList.Format(inputs.LeftOut)), .. IfAny(Events, inputs.Events), .. typed]);
}
