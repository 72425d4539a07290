using PfmSharp.Analyses;
using PfmSharp.Cli.CommandLine;
using PfmSharp.Cli.Messages;
using PfmSharp.Cli.Methods;
using PfmSharp.IO;
using PfmSharp.IO.Bids;

namespace PfmSharp.Cli.Bids;

/// <summary>One command on one run: where its files go, and whether it still has to be done.</summary>
internal sealed record Job(Study Study, StudyCommand Command, BoldRun Run)
{
    public string Name => Run.Name;

    public string Folder => Path.Join(Study.Out, Run.Folder);

    public string RecordPath => Path.Join(Study.Logs, $"{Name}_{Command.Name}.json");

    public string LogPath => Path.ChangeExtension(RecordPath, ".log");

    public string ReportName => $"{Name}_desc-{Command.Name}_report.html";

    /// <summary>The run's own, unless the command's options name one.</summary>
    public string? Mask => Command.NamesMask ? null : Run.Mask;

    /// <summary>The files of the study that the results come from.</summary>
    public IEnumerable<string> Sources => Run.Images.Select(image => image.Path).Append(Mask).Append(Run.Confounds).OfType<string>();

    /// <summary>Every file that bears on the results.</summary>
    public List<string> Inputs() => [.. Sources.Concat(Run.Images.SelectMany(image => Sidecar.Of(image.Path).Files)).Concat(Command.NamedFiles).Distinct()];

    /// <summary>Checks the run's files, and gives its command.</summary>
    public Invocation Invocation(Log log)
    {
        if (Run.Images.GroupBy(image => image["echo"]).FirstOrDefault(same => same.Count() > 1) is { } twins)
        {
            throw new RunException($"{string.Join(" and ", twins.Select(twin => twin.Path))} are the same run; remove one.");
        }

        if (Run.IsVolume && Run.Mask is null && !Command.NamesMask)
        {
            log.Warn("the run has no _desc-brain_mask, so it is analysed without a mask");
        }

        return InvocationWith(Study.Confounds.Selection(Run, log));
    }

    /// <summary>Its command, for a table of confounds with its selector. No file is opened.</summary>
    public Invocation InvocationWith(string? confounds)
    {
        string extension = Run.IsVolume ? ".nii.gz" : Run.First.Extension;
        string[] images = Array.ConvertAll(Run.Images, image => image.Path);
        var inputs = new StudyInputs(images, Mask, confounds, Path.Join(Folder, Name), Command.NamesAtlas ? ".tsv" : extension);
        return Command.For(inputs, Study.WritesReports ? Path.Join(Folder, ReportName) : null);
    }

    public CommandContext ContextFor(Invocation invocation, Terminal terminal, int jobs) =>
        new(Command.Spec, invocation.Arguments, invocation.Words, terminal, Study.Context.Cancellation) { Jobs = jobs };

    /// <summary>Reads its headers and small files in silence, and gives what a command would cost on so many threads.</summary>
    public Cost Plan(Invocation invocation, int jobs = 1)
    {
        using AnalysisContext context = ContextFor(invocation, Terminal.Nowhere, jobs).Begin(Study.WritesReports);
        return invocation.Options.Prepare(context).Cost;
    }

    /// <summary>Why it has to be done, or null if it is finished.</summary>
    public string? Outstanding() => RunRecord.Read(RecordPath) switch
    {
        null => "not done yet",
        { Error: not null } => "failed before",
        { } record when record.Version != CommandContext.Version => "made by another version",
        { } record when !HasSettingsOf(record) => "settings changed",
        { } record => Damage(record),
    };

    public bool HasSettingsOf(RunRecord record) => record.Settings == ShellWords.Join(Study.Settings);

    /// <summary>What has happened to a finished run's files since, or null if nothing has.</summary>
    public string? Damage(RunRecord record)
    {
        try
        {
            // A record may also list files that other settings named, which are checked all the same.
            return Inputs().Exists(input => !record.Inputs.Exists(stamp => stamp.Name == FileStamp.NameOf(input, Study.Source)))
                || !record.Inputs.TrueForAll(stamp => stamp.IsCurrent(Study.Source, Study.Context.Cancellation)) ? "inputs changed"
                : !record.Outputs.All(output => new FileInfo(Path.Join(Folder, output.Key)) is { Exists: true } file && (file.LinkTarget is not null || file.Length == output.Value))
                ? "outputs missing or changed"
                : null;
        }
        catch (DatasetException)
        {
            return "inputs changed";
        }
    }
}
