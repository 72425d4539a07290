using System.Text;
using PfmSharp.Cli.CommandLine;
using PfmSharp.Cli.Datasets;
using PfmSharp.Cli.Messages;
using PfmSharp.Cli.Report;
using PfmSharp.IO;

namespace PfmSharp.Cli.Bids.Analyses;

/// <summary>What one run gives its command.</summary>
/// <param name="Run">For its images.</param>
/// <param name="Mask">If it has one.</param>
/// <param name="Confounds">The table with its selector, if any columns are chosen.</param>
/// <param name="Root">The folder and the entities with which the outputs' names start.</param>
internal sealed record CommandInputs(BoldRun Run, string? Mask, string? Confounds, string Root);

/// <summary>How big a run is, for estimates of memory and time.</summary>
internal sealed record RunSize(double Voxels, double VoxelsInMask, double Scans, int Echoes);

/// <summary>One of the commands that a study can run, with the user's options for it.</summary>
internal abstract class Analysis
{
    public static readonly string[] Names = ["detect", "lag", "pfm"];

    protected Analysis(string name, string[] options, params Flag[] setByStudy)
    {
        (Name, Options, Spec) = (name, options, Commands.Find([name]).Spec);
        try
        {
            Given = ArgumentParser.Parse(Spec, [.. Spec.Positionals, .. options]);
        }
        catch (UsageException error)
        {
            throw new UsageException($"{BidsFlags.Command}: {error.Message}");
        }

        Flag[] reserved = [.. setByStudy, ReportFlags.Report, CommonFlags.Jobs, CommonFlags.Overwrite, CommonFlags.Help];
        if (Array.Find(reserved, Given.Has) is { } flag)
        {
            throw new UsageException($"{BidsFlags.Command}: {flag} cannot be given here, since pfm bids decides it for each run. See pfm bids -help.");
        }
    }

    public string Name { get; }

    public CommandSpec Spec { get; }

    public bool HasOptions => Options.Length > 0;

    /// <summary>The value of --command, in one spelling.</summary>
    public string Text => string.Join(' ', Options.Select(Quote).Prepend(Name));

    /// <summary>Whether it takes all the echoes of a run at once.</summary>
    public virtual bool JoinsEchoes => false;

    /// <summary>Whether the options name a mask, in place of each run's own.</summary>
    public virtual bool NamesMask => Given.Has(RunFlags.Mask);

    /// <summary>Whether the series that it writes are zero outside the mask.</summary>
    public virtual bool MasksSeries => true;

    /// <summary>The files that the options name, such as a response or an atlas.</summary>
    public List<string> NamedFiles => field ??= [.. Given.Uses.SelectMany(use => use.Values).SelectMany(FilesOf)];

    /// <summary>The user's options as typed.</summary>
    protected string[] Options { get; }

    /// <summary>The same, parsed.</summary>
    protected Arguments Given { get; }

    /// <param name="text">The value of --command.</param>
    public static Analysis Parse(string text) => Split(text) switch
    {
        ["detect", .. var options] => new DetectAnalysis(options),
        ["lag", .. var options] => new LagAnalysis(options),
        ["pfm", .. var options] => new PfmAnalysis(options),
        _ => throw new UsageException($"{BidsFlags.Command} starts with one of {string.Join(", ", Names)}, not '{text}'."),
    };

    /// <summary>All that follows <c>pfm</c> for one run.</summary>
    public abstract string[] Words(CommandInputs inputs);

    /// <summary>For what follows the run's entities in the name that the command gives a file, what follows them in BIDS.</summary>
    public virtual string BidsEnding(string ending) => ending;

    /// <summary>What an output holds, for a sidecar that does not say so yet.</summary>
    public abstract string Describe(BidsName output);

    /// <summary>The run's row of the group table, from the outputs whose BIDS names start with <paramref name="root"/>.</summary>
    public abstract Dictionary<string, double> Measure(Job job, string root, Log log);

    /// <summary>The most memory, and the time on one core, that the work itself is expected to take.</summary>
    public abstract (double Bytes, double Seconds) Cost(RunSize size);

    /// <summary>The run's header, TR and mask, as its command sees them.</summary>
    public Run OpenInput(Job job)
    {
        using var files = new RunFiles(new CommandContext(Given, [], JobRunner.Nowhere, job.Study.Context.Cancellation));
        return Run.Open(files, new RunRequest(job.Run.First.Path, Given.Text(RunFlags.Mask) ?? job.Mask, Tr: Given.Positive(RunFlags.Tr)));
    }

    protected static string[] IfAny(Flag flag, string? value) => value is null ? [] : [flag.Name, value];

    /// <summary>The BIDS suffix of an output dataset.</summary>
    protected string Suffix(bool isTimeSeries) => !isTimeSeries ? "map" : Given.Has(RunFlags.Atlas) ? "timeseries" : "bold";

    /// <summary>The one image or table whose name starts so, whatever its format.</summary>
    protected static string? Output(string stem) => Directory.EnumerateFiles(Path.GetDirectoryName(stem)!)
        .FirstOrDefault(path => IO.Names.Extensions.Stem(path) == stem);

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

    private static string Quote(string word) => word.Length > 0 && !word.Any(letter => char.IsWhiteSpace(letter) || letter is '"' or '\'') ? word
        : $"\"{word.Replace("\"", "\"'\"'\"")}\"";

    /// <summary>Splits at blanks outside quotes. Nothing is expanded, and a backslash is itself, as Windows paths need.</summary>
    private static string[] Split(string text)
    {
        var words = new List<string>();
        StringBuilder? word = null;
        char? quote = null;
        foreach (char letter in text + " ")
        {
            if (quote is null && char.IsWhiteSpace(letter))
            {
                words.AddRange(word is null ? [] : [word.ToString()]);
                word = null;
            }
            else if (letter == quote || (quote is null && letter is '"' or '\''))
            {
                (quote, word) = (quote is null ? letter : null, word ?? new StringBuilder());
            }
            else
            {
                (word ??= new StringBuilder()).Append(letter);
            }
        }

        return quote is null ? [.. words] : throw new UsageException($"{BidsFlags.Command}: a {quote} is not closed.");
    }
}
