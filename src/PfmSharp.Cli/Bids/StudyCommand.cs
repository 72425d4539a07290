using PfmSharp.Analyses;
using PfmSharp.Cli.CommandLine;
using PfmSharp.Cli.Methods;
using PfmSharp.Cli.Report;
using PfmSharp.IO;

namespace PfmSharp.Cli.Bids;

/// <summary>The value of <c>--command</c>: a method, and the user's options for it.</summary>
internal sealed class StudyCommand
{
    private readonly string[] typed;
    private readonly Arguments given;

    public StudyCommand(MethodCommand method, params string[] typed)
    {
        (Method, Spec, this.typed) = (method, method.Spec, typed);
        given = Blaming(() => ArgumentParser.Parse(Spec, [.. Spec.Positionals, .. typed]), Spec);
        Flag[] reserved = [.. method.SetByStudy, ReportFlags.Report, CommonFlags.Jobs, CommonFlags.Overwrite, CommonFlags.Help];
        if (Array.Find(reserved, given.Has) is { } flag)
        {
            throw new UsageException($"{BidsFlags.Command}: {flag} cannot be given here, since pfm bids decides it for each run. See pfm bids -help.");
        }
    }

    public MethodCommand Method { get; }

    public CommandSpec Spec { get; }

    public string Name => Method.Name;

    public bool HasOptions => typed.Length > 0;

    /// <summary>The value of --command, in one spelling.</summary>
    public string Text => ShellWords.JoinWithin([Name, .. typed]);

    /// <summary>Whether the options name a mask, in place of each run's own.</summary>
    public bool NamesMask => Array.Exists(Method.MaskFlags, given.Has);

    public bool WantsEvents => Method.WantsEvents(given);

    public Omissions Omissions => Method.CanOmit(given);

    /// <summary>Whether its results are tables of regions.</summary>
    public bool NamesAtlas => given.Has(RunFlags.Atlas);

    /// <summary>The files that the options name, such as a response or an atlas.</summary>
    public List<string> NamedFiles => field ??= [.. given.Uses.SelectMany(use => use.Values).SelectMany(FilesOf)];

    public static StudyCommand Parse(string text, MethodCommand[] methods)
    {
        string[] words = Blaming(() => ShellWords.Split(text), null);
        if (Array.Find(methods, method => method.Name == words.FirstOrDefault()) is not { } named)
        {
            throw new UsageException($"{BidsFlags.Command} starts with one of {string.Join(", ", methods.Select(method => method.Name))}, not '{text}'.");
        }

        return new StudyCommand(named, words[1..]);
    }

    /// <summary>The command for one run, parsed. No file is opened.</summary>
    /// <param name="inputs">The run's.</param>
    /// <param name="page">The name of its report; null for none.</param>
    public Invocation For(StudyInputs inputs, string? page)
    {
        bool takesPage = page is not null && Spec.Flags().Exists(flag => flag.Name == ReportFlags.Report.Name);
        string[] words = [.. Method.StudyWords(inputs, given, typed), .. takesPage ? [ReportFlags.Report.Name, page!] : Array.Empty<string>()];
        Arguments arguments = ArgumentParser.Parse(Spec, words);
        return new Invocation(Spec.Name.Length == 0 ? words : [Spec.Name, .. words], arguments, Method.Options(arguments));
    }

    private static T Blaming<T>(Func<T> parse, CommandSpec? spec)
    {
        try
        {
            return parse();
        }
        catch (UsageException error)
        {
            throw new UsageException($"{BidsFlags.Command}: {(spec is null ? error.Message : Failure.Of(error, spec).Message)}");
        }
    }

    private static IEnumerable<string> FilesOf(string value)
    {
        // pfm lag writes FILE:COLUMN and MASK:LABELS.
        foreach (string name in (string[])[value, value[..Math.Max(0, value.LastIndexOf(':'))]])
        {
            try
            {
                return Dataset.Open(name).Header.Files.Select(Path.GetFullPath);
            }
            catch (DatasetException) when (File.Exists(name))
            {
                return [Path.GetFullPath(name)];
            }
            catch (DatasetException)
            {
                // Most values are numbers or choices.
            }
        }

        return [];
    }
}

/// <summary>The command that a user would type for one run of a study.</summary>
/// <param name="Words">All that follows <c>pfm</c>.</param>
/// <param name="Arguments">The same, parsed.</param>
/// <param name="Options">What they ask of the method.</param>
internal sealed record Invocation(string[] Words, Arguments Arguments, AnalysisOptions Options)
{
    /// <summary>How many scans the study leaves out.</summary>
    public int LeftOut { get; init; }

    /// <summary>The run's framewise displacement in mm, where it is known.</summary>
    public double[]? Displacement { get; init; }
}
