using PfmSharp.Analyses;
using PfmSharp.Cli.Bids.Finding;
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

    public string Subject => Run.First["sub"]!;

    public string Folder => Path.Join(Study.Out, Run.Folder);

    public string RecordPath => Path.Join(Study.Logs, $"{Name}_{Command.Name}.json");

    public string LogPath => Path.ChangeExtension(RecordPath, ".log");

    /// <summary>Where its files are written first. It is as deep as <see cref="Folder"/>, so that relative paths in them stay right.</summary>
    public string Stage => Path.Join(Path.GetDirectoryName(Folder), $".{Name}_{Command.Name}");

    public string ReportName => $"{Name}_desc-{Command.Name}_report.html";

    /// <summary>The run's own, unless the command's options name one.</summary>
    public string? Mask => Command.NamesMask ? null : Run.Mask;

    /// <summary>The files of the study that the results come from.</summary>
    public IEnumerable<string> Sources => Run.Images.Select(image => image.Path).Append(Mask).Append(ConfoundFile).OfType<string>();

    private string? Events => Command.WantsEvents ? RawStudy.Events(Study.Source, Run) : null;

    private bool NeedsConfounds => !Study.Confounds.IsNone || Study.Censoring.NeedsTable;

    /// <summary>Null too where it was not fetched and the run can do without.</summary>
    private string? ConfoundFile => Run.Confounds is { } file && (NeedsConfounds || !Annex.IsUnfetched(file)) ? file : null;

    /// <summary>Every file that bears on the results.</summary>
    public List<string> Inputs()
    {
        IEnumerable<string> described = Run.Images.Select(image => image.Path).Append(Study.Confounds.UsesMetadata ? ConfoundFile : null).OfType<string>();
        return [.. Sources.Concat(described.SelectMany(SidecarFiles.Of)).Concat(Command.NamedFiles).Append(Events).OfType<string>().Distinct()];
    }

    /// <summary>Checks the run's files, and gives its command.</summary>
    public Invocation Invocation(Log log)
    {
        if (Run.Images.GroupBy(image => image["echo"]).FirstOrDefault(same => same.Count() > 1) is { } twins)
        {
            throw new RunException($"{string.Join(" and ", twins.Select(twin => twin.Path))} are the same run; remove one.");
        }

        if (Inputs().FindAll(Annex.IsUnfetched) is { Count: > 0 } absent)
        {
            throw new RunException($"not fetched; run: datalad get {ShellWords.Join(absent)}");
        }

        if (Run.IsVolume && Run.Mask is null && !Command.NamesMask)
        {
            log.Warn("the run has no _desc-brain_mask, so it is analysed without a mask");
        }

        ConfoundTable? table = ReadConfounds(log);
        string[] columns = Study.Confounds.Columns(Run, table, log);
        string? selection = columns.Length == 0 ? null : $"{Run.Confounds}[{string.Join(',', columns)}]";
        return InvocationWith(selection, Study.Censoring.LeftOut(table, columns, log)) with { Displacement = table?.Displacement };
    }

    /// <summary>Its command, for a table of confounds with its selector. No file is opened.</summary>
    public Invocation InvocationWith(string? confounds, params int[] leftOut)
    {
        string extension = Run.IsVolume ? ".nii.gz" : Run.First.Extension;
        string[] images = Array.ConvertAll(Run.Images, image => image.Path);
        var inputs = new StudyInputs(images, Mask, confounds, Path.Join(Folder, Name), Command.NamesAtlas ? ".tsv" : extension)
        {
            LeftOut = leftOut,
            Events = Events,
        };
        return Command.For(inputs, Study.WritesReports ? Path.Join(Folder, ReportName) : null) with { LeftOut = leftOut.Length };
    }

    public CommandContext ContextFor(Invocation invocation, Terminal terminal, int jobs) =>
        new(Command.Spec, invocation.Arguments, invocation.Words, terminal, Study.Context.Cancellation) { Jobs = jobs };

    /// <summary>Reads its headers and small files in silence, and gives what a command would cost on so many threads.</summary>
    public Cost Plan(Invocation invocation, int jobs = 1)
    {
        Study.Context.Cancellation.ThrowIfCancellationRequested();
        using AnalysisContext context = ContextFor(invocation, Terminal.Nowhere, jobs).Begin(Study.WritesReports);
        return invocation.Options.Prepare(context).WholeCost;
    }

    /// <summary>Why it has to be done, or null if it is finished.</summary>
    public string? Outstanding() => RunRecord.Read(RecordPath) switch
    {
        _ when Study.Context.Overwrite => "to be overwritten",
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
            return InputsChanged(record) ? "inputs changed" : record.Outputs.All(IsIntact) ? null : "outputs missing or changed";
        }
        catch (DatasetException)
        {
            return "inputs changed";
        }
    }

    // A record may also list files that other settings named, which are checked all the same.
    private bool InputsChanged(RunRecord record) =>
        Inputs().Exists(input => !Annex.IsUnfetched(input) && !record.Inputs.Exists(stamp => stamp.Name == FileStamp.NameOf(input, Study.Source)))
        || !record.Inputs.TrueForAll(stamp => stamp.IsCurrent(Study.Source, Study.Context.Cancellation));

    private bool IsIntact(KeyValuePair<string, long> output) =>
        new FileInfo(Path.Join(Folder, output.Key)) is { Exists: true } file && (file.LinkTarget is not null || file.Length == output.Value);

    /// <summary>Null where the run has none, or has one that is unreadable and not needed.</summary>
    private ConfoundTable? ReadConfounds(Log log)
    {
        try
        {
            return Run.Confounds is null ? null : new ConfoundTable(Run.Confounds);
        }
        catch (DatasetException error) when (!NeedsConfounds)
        {
            log.Warn($"{error.Message.TrimEnd('.')}; the scans that it may mark are not left out, and the run's motion is not known");
            return null;
        }
    }
}
