using PfmSharp.Analyses;
using PfmSharp.Analyses.Results;
using PfmSharp.Analyses.Writing;
using PfmSharp.Cli.CommandLine;
using PfmSharp.Cli.Report;
using PfmSharp.IO.Json;
using PfmSharp.IO.Names;

namespace PfmSharp.Cli.Methods;

/// <summary>What one run of a study gives its command.</summary>
/// <param name="Images">One, or one for each echo.</param>
/// <param name="Mask">If it has one, and the options name no other.</param>
/// <param name="Confounds">The table with its selector, if any columns are chosen.</param>
/// <param name="Root">The folder and the entities with which the outputs' names start.</param>
/// <param name="Extension">That of the datasets that it will get.</param>
internal sealed record StudyInputs(string[] Images, string? Mask, string? Confounds, string Root, string Extension)
{
    /// <summary>The scans to leave out, ascending, as far as <see cref="MethodCommand.CanOmit"/> allows.</summary>
    public int[] LeftOut { get; init; } = [];

    /// <summary>Its events file, if it has one and the command <see cref="MethodCommand.WantsEvents"/>.</summary>
    public string? Events { get; init; }
}

/// <summary>The scans that a method can do without.</summary>
internal enum Omissions
{
    None,
    FirstScans,
    AnyScans,
}

/// <summary>A saved result.</summary>
/// <param name="File">By which a user can name it.</param>
/// <param name="Root">What the name of its page starts with.</param>
/// <param name="Manifest">Reads it, which is done only for the one that is chosen.</param>
internal sealed record FoundResult(string File, string Root, Func<JsonRecord> Manifest);

/// <summary>
/// The command line of one method. A new one declares its flags and turns them into options; the defaults here suit any command that
/// takes <c>-input</c>, <c>-mask</c> and <c>-prefix</c>.
/// </summary>
internal abstract class MethodCommand
{
    /// <summary>The word after <c>pfm</c>, and in <c>--command</c>.</summary>
    public abstract string Name { get; }

    public abstract Method Method { get; }

    /// <summary>Its <see cref="CommandSpec.Run"/> is <see cref="Execute"/>.</summary>
    public abstract CommandSpec Spec { get; }

    /// <summary>Whether <c>pfm bids</c> can run it on each run.</summary>
    public virtual bool RunsInStudy => true;

    /// <summary>Whether it takes all the echoes of a run at once.</summary>
    public virtual bool JoinsEchoes => false;

    /// <summary>Its own flags that a study sets for each run.</summary>
    public virtual Flag[] SetByStudy => [RunFlags.Input, RunFlags.Prefix];

    /// <summary>Those that name a mask, in place of each run's own.</summary>
    public virtual Flag[] MaskFlags => [RunFlags.Mask];

    /// <summary>The one that takes a study's confounds; null if it has none.</summary>
    public virtual Flag? ConfoundFlag => Spec.Flags().Find(flag => flag.Name == RunFlags.Lhs.Name);

    /// <summary>Whether the analysis itself uses the surfaces, and not just its page.</summary>
    protected virtual bool UsesMesh => false;

    /// <summary>What follows the prefix in the name of its manifest.</summary>
    protected virtual string ManifestEnding => ".json";

    /// <summary>Refuses flags that contradict each other. It opens no file.</summary>
    public abstract AnalysisOptions Options(Arguments given);

    /// <summary>With these options of the user's.</summary>
    public virtual Omissions CanOmit(Arguments given) => Omissions.None;

    /// <summary>Whether, with these options of the user's, a study should find each run's events file.</summary>
    public virtual bool WantsEvents(Arguments given) => false;

    /// <summary>What follows the command's name for one run of a study, given the user's options both parsed and as typed.</summary>
    public virtual string[] StudyWords(StudyInputs inputs, Arguments given, string[] typed) =>
    [
        RunFlags.Input.Name, .. inputs.Images, .. IfAny(RunFlags.Mask, inputs.Mask), .. IfAny(ConfoundFlag, inputs.Confounds),

        // The extension is given even where it is the input's, since a run's name may itself end like one.
        RunFlags.Prefix.Name, inputs.Root + inputs.Extension,
        .. typed,
    ];

    /// <summary>Its saved results that have this prefix, or this file.</summary>
    public virtual IEnumerable<FoundResult> FindSaved(AnalysisContext context, string prefix)
    {
        bool namesFile = Extensions.Has(prefix, ".json") && File.Exists(prefix);
        string[] paths = namesFile ? [prefix] : [prefix + ManifestEnding, Extensions.Stem(prefix) + ManifestEnding];
        foreach (string path in paths.Distinct().Where(File.Exists))
        {
            JsonRecord manifest = context.OpenJson(path);
            if (manifest.OptionalText("format") == Method.Format)
            {
                string ending = path.EndsWith(ManifestEnding, StringComparison.Ordinal) ? ManifestEnding : ".json";
                yield return new FoundResult(path, path[..^ending.Length], () => manifest);
            }
        }
    }

    /// <summary>Where <see cref="FindSaved"/> looks, for a message.</summary>
    public virtual string Sought(string prefix) => $"record of pfm {Name} ({Extensions.Stem(prefix)}{ManifestEnding})";

    /// <summary>Prepares, runs and writes an analysis, and any page. All its files appear together.</summary>
    /// <param name="context">Of the command.</param>
    /// <param name="options">What to do.</param>
    /// <param name="naming">Where the outputs go.</param>
    /// <param name="page">The report's name; null for none.</param>
    /// <param name="study">What the page shows of the run's study, if it has one.</param>
    public Result Analyse(CommandContext context, AnalysisOptions options, Naming naming, string? page, StudyLink? study = null)
    {
        Configure(context);
        using AnalysisContext analysis = context.Begin(wantsView: page is not null);
        Plan plan = options.Prepare(analysis);
        ReportPlan? report = page is null ? null : new ReportPlan(analysis, ReportRequest.Of(page, context.Arguments) with { Study = study }, plan.Run.Dataset);
        report?.Check(plan.Run);
        using var writer = new ResultWriter(plan, naming);

        Result result = plan.Execute();
        Fields manifest = writer.Write(report?.Recorded(result) ?? result);
        report?.Write(result, writer.AsRead(manifest));
        int count = analysis.Outputs.Commit().Count;

        string first = writer.FirstPath is { } path ? $" ({path}{(count > 1 ? ", ..." : "")})" : "";
        context.Log.Info($"{result.Summary}; {Words.Count(count, "file")} written{first}; {context.Log.Elapsed.TotalSeconds:0.00} s");
        return result;
    }

    protected static string[] IfAny(Flag? flag, string? value) => flag is null || value is null ? [] : [flag.Name, value];

    /// <summary>For a command with flags of its own for threads or progress.</summary>
    protected virtual void Configure(CommandContext context)
    {
    }

    protected virtual Naming Naming(Arguments given) => new PrefixNaming(given.Required(RunFlags.Prefix));

    protected virtual int Execute(CommandContext context)
    {
        Arguments given = context.Arguments;

        // A method may have a flag of the same name for its own use.
        foreach (Flag flag in ReportFlags.Contents.Except(UsesMesh ? [ReportFlags.Mesh] : []).Where(flag => given.Uses.Any(use => ReferenceEquals(use.Flag, flag))))
        {
            given.Needs(flag, ReportFlags.Report);
        }

        Analyse(context, Options(given), Naming(given), given.Get(ReportFlags.Report));
        return ExitCode.Done;
    }
}
