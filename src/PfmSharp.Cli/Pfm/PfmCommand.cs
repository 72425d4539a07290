using PfmSharp.Analyses;
using PfmSharp.Analyses.Deconvolve;
using PfmSharp.Analyses.Writing;
using PfmSharp.Cli.CommandLine;
using PfmSharp.Cli.Methods;
using PfmSharp.Cli.Report;
using PfmSharp.Core.Deconvolution;
using PfmSharp.Core.Hrf;
using static PfmSharp.Cli.Pfm.PfmFlags;

namespace PfmSharp.Cli.Pfm;

/// <summary>The main command, which stands in for 3dPFM.</summary>
internal sealed class PfmCommand : MethodCommand
{
    public override string Name => "pfm";

    public override Method Method => PfmPlan.Pfm;

    public override CommandSpec Spec => new()
    {
        Name = "",
        Summary = "Find when an fMRI run was active, in place of AFNI's 3dPFM.",
        Usage = "-input DSET [options]",
        Description = PfmManual.Description,
        Groups =
        [
            new("Data", RunFlags.Input, RunFlags.Mask, RunFlags.Atlas, RunFlags.Tr),
            new("Response", PfmFlags.Hrf, HrfIndex, HrfVolume),
            new("Path and selection", PfmFlags.Algorithm, Criteria, Nonzeros, Events, MaxDf, MaxIter, MaxIterFactor, Quick),
            new("Final fit", RunFlags.Lhs, NoCondition, NoSvd),
            new("Outputs", [.. OutputChoice.Flags, CommonFlags.Overwrite]),
            ReportFlags.Group,
            new("Running", CommonFlags.Jobs, CommonFlags.Segments, CommonFlags.Verbosity, ShowOptions, PfmFlags.Version),
        ],
        Sections = PfmManual.Sections,
        Run = Execute,
    };

    public override Flag[] SetByStudy => [RunFlags.Input, PfmFlags.Version, ShowOptions];

    public override PfmOptions Options(Arguments given)
    {
        (DeconvolutionSettings settings, ResponseChoice response, var outputs) = (Settings(given), Response(given), new OutputChoice(given));
        return new PfmOptions(RunFlags.Request(given), response, settings, given.Get(RunFlags.Lhs), outputs.Wanted) { SetName = outputs.SetName };
    }

    public override string[] StudyWords(StudyInputs inputs, Arguments given, string[] typed) =>
    [
        RunFlags.Input.Name, inputs.Images[0], .. IfAny(RunFlags.Mask, inputs.Mask), .. IfAny(RunFlags.Lhs, inputs.Confounds),
        .. given.Typed(flag => !Array.Exists(OutputChoice.Flags, own => own.Name == flag.Name)),
        .. OutputChoice.ForStudy(inputs, given),
    ];

    public override IEnumerable<FoundResult> FindSaved(AnalysisContext context, string prefix) => SavedOutputs.Find(this, context, prefix);

    public override string Sought(string prefix) =>
        $"output of pfm {OutAll} ({Path.Join(Path.GetDirectoryName(prefix), $"beta_{Path.GetFileName(prefix)}_*")}), "
        + "and no dataset of this name that pfm wrote";

    protected override Naming Naming(Arguments given) => new OutputChoice(given).Naming;

    protected override int Execute(CommandContext context)
    {
        if (context.Arguments.Has(PfmFlags.Version))
        {
            context.Out.WriteLine($"pfm {CommandContext.Version}");
            return ExitCode.Done;
        }

        if (context.Arguments.Has(ShowOptions))
        {
            Spec.Flags().ForEach(flag => context.Out.WriteLine(flag.Name));
            return ExitCode.Done;
        }

        AfniEnvironment.Apply(context);
        return base.Execute(context);
    }

    private static DeconvolutionSettings Settings(Arguments given)
    {
        given.AtMostOne(Criteria, Nonzeros, Events);
        given.AtMostOne(MaxDf, Nonzeros, Events);
        given.AtMostOne(Quick, Nonzeros, Events);
        given.AtMostOne(MaxIter, MaxIterFactor);
        return new DeconvolutionSettings
        {
            Algorithm = given.Get(PfmFlags.Algorithm),
            Criterion = given.Get(Criteria),
            Nonzeros = given.Get(Nonzeros),
            Events = given.Get(Events),
            MaxDf = given.Get(MaxDf),
            MaxSteps = given.Get(MaxIter),
            StepsPerScan = given.Get(MaxIterFactor),
            Quick = given.Has(Quick),
            PseudoInverse = !given.Has(NoSvd),
            ReportsCondition = !given.Has(NoCondition),
        };
    }

    private static ResponseChoice Response(Arguments given)
    {
        given.AtMostOne(HrfVolume, PfmFlags.Hrf);
        given.AtMostOne(HrfVolume, HrfIndex);
        if (given.Has(HrfIndex) && ResponseModel.IsModel(given.Get(PfmFlags.Hrf)))
        {
            throw new UsageException($"{HrfIndex} needs {PfmFlags.Hrf} with a text file that has one response in each column.");
        }

        return new ResponseChoice(given.Get(PfmFlags.Hrf), given.Get(HrfIndex), given.Get(HrfVolume));
    }
}
