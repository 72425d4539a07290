using PfmSharp.Core.Signals;
using PfmSharp.IO;
using PfmSharp.IO.Bids;
using PfmSharp.IO.Json;
using PfmSharp.IO.Text;

namespace PfmSharp.Analyses.Inputs;

/// <summary>One row of an events file, in seconds.</summary>
internal readonly record struct Trial(double Onset, double Duration, string Type)
{
    /// <summary>Its further cells, by the names of their columns.</summary>
    public IReadOnlyDictionary<string, string?>? Cells { get; init; }
}

/// <summary>The files that hold a task's timing.</summary>
/// <param name="Files">One, or one for each condition.</param>
/// <param name="Condition">The column that tells conditions apart; null for trial_type.</param>
internal sealed record EventsRequest(string[] Files, string? Condition = null)
{
    /// <summary>For a manifest, where "events" has always been one file.</summary>
    public Fields Recorded => new()
    {
        ["events"] = new FileReference(Files[0]),
        ["further_events"] = Array.ConvertAll(Files[1..], file => new FileReference(file)),
        ["condition"] = Condition,
    };
}

/// <summary>The trials of a task, in the order of their files.</summary>
/// <param name="File">The first of those, for messages.</param>
/// <param name="Trials">On the run's clock.</param>
internal sealed record Stimulus(string File, IReadOnlyList<Trial> Trials)
{
    /// <summary>Far more than can be told apart on a plot; it bounds the page's size.</summary>
    private const int MostTrials = 20_000;

    private const string Suffix = "_events.tsv";

    /// <summary>How the list of pfm detect starts, which has the name of a stimulus but is none.</summary>
    public static string[] DetectedColumns => ["onset", "duration", "amplitude", "t", "scan", "voxel"];

    /// <summary>The names of the trials' further cells.</summary>
    public string[] Columns { get; private init; } = [];

    /// <summary>For an analysis that rests on the trials: protects the files, and says what was assumed in reading them.</summary>
    /// <param name="request">The files.</param>
    /// <param name="context">For the warnings.</param>
    /// <param name="layout">The runs, from whose starts AFNI's rows of onsets count.</param>
    /// <param name="tr">In seconds.</param>
    /// <param name="usesTypes">Whether the analysis gives the trials of a type one size.</param>
    public static Stimulus Read(EventsRequest request, AnalysisContext context, ScanLayout layout, double tr, bool usesTypes = true)
    {
        Array.ForEach(request.Files, context.Outputs.Protect);
        double[] starts = Array.ConvertAll(layout.Runs, run => run.Start * tr);
        Stimulus stimulus = Read(request, starts, context.Report);
        stimulus.CheckDurations(layout.LongestRun * tr, context);
        if (usesTypes)
        {
            stimulus.WarnOfUnusedColumns(context);
        }

        return stimulus;
    }

    /// <summary>For drawing alone, and so in silence.</summary>
    public static Stimulus Read(EventsRequest request, double[] runStarts) => Read(request, runStarts, _ => { });

    /// <summary>The events file that applies to a run by BIDS's inheritance: in the nearest folder, the one with most of its entities.</summary>
    public static string? Beside(string run)
    {
        var image = BidsName.Of(run);
        string own = Path.GetDirectoryName(Path.GetFullPath(run))!;
        List<string> above = image.IsOfSubject ? SidecarFiles.Folders(own).FindAll(folder => folder != own) : [];
        return above.Append(Path.GetDirectoryName(run) ?? "").Reverse().Select(folder => In(folder, image)).FirstOrDefault(path => path is not null);
    }

    /// <summary>The names under which the further columns follow some of a table's own.</summary>
    public IEnumerable<string> ColumnsAfter(string[] own) => Columns.Select(name => own.Contains(name) ? $"event_{name}" : name);

    public void WriteCells(TableWriter table, Trial trial) => Array.ForEach(Columns, name => table.Cell(trial.Cells?.GetValueOrDefault(name)));

    private static Stimulus Read(EventsRequest request, double[] runStarts, Action<Diagnostic> report)
    {
        (Trial[] Trials, string[] Columns)[] files = Array.ConvertAll(request.Files, path =>
            TimingFile.Read(path, runStarts, request.Condition, report) ?? EventsTable.Read(path, request.Condition, report));
        Trial[] trials = [.. files.SelectMany(file => file.Trials)];
        if (trials.Length > MostTrials)
        {
            throw new DatasetException(request.Files[0], $"has {trials.Length:N0} trials, and at most {MostTrials:N0} can be used");
        }

        return new Stimulus(request.Files[0], trials) { Columns = [.. files.SelectMany(file => file.Columns).Distinct()] };
    }

    // Outside BIDS, run_events.tsv may as well be a list of the events found in run.nii.
    private static string? In(string folder, BidsName image) => folder.Length > 0 && !Directory.Exists(folder) ? null
        : Directory.EnumerateFiles(folder.Length == 0 ? "." : folder, "*" + Suffix, new EnumerationOptions { MatchCasing = MatchCasing.CaseSensitive })
            .Select(path => BidsName.Of(Path.Join(folder, Path.GetFileName(path))))
            .Where(events => events.AppliesTo(image) && (image.Suffix == "bold" || events["task"] is not null))
            .OrderBy(events => events.Path, StringComparer.Ordinal)
            .MaxBy(events => events.Parts.Length)?.Path;

    // Trials of one type hardly lie many deep, as they do when their durations are in milliseconds.
    private void CheckDurations(double runSeconds, AnalysisContext context)
    {
        const int MostDeep = 3;
        foreach (IGrouping<string, Trial> type in Trials.GroupBy(trial => trial.Type))
        {
            double duration = type.Select(trial => trial.Duration).Order().ElementAt(type.Count() / 2);
            double span = type.Max(trial => trial.Onset) - type.Min(trial => trial.Onset);
            string text = $"the trials of {InertText.Excerpt(type.Key)} have a duration of {Numbers.Brief(duration)} s";
            if (duration > runSeconds && span > 0)
            {
                throw new DatasetException(File, $"{text}, in a run of {Numbers.Brief(runSeconds)} s; give durations in seconds, not milliseconds");
            }

            if (span > 0 && duration * (type.Count() - 1) > MostDeep * span)
            {
                context.Warn("trials-overlap", $"{File}: {text}, so that many run at once", "give durations in seconds, not milliseconds");
            }
        }
    }

    private void WarnOfUnusedColumns(AnalysisContext context)
    {
        string[] Values(string column) => [.. Trials.Select(trial => trial.Cells?.GetValueOrDefault(column)).OfType<string>().Distinct()];
        foreach (string column in Columns.Where(name => name.ToLowerInvariant() is "modulation" or "weight" or "amplitude"))
        {
            if (Values(column).Length > 1)
            {
                string remedy = "pfm detect gives each trial of a task its own size";
                context.Warn("weights-unused", $"{File}: the column {column} is not used, so all trials of a type count alike", remedy);
            }
        }

        static string Plain(string type) => type.Normalize(System.Text.NormalizationForm.FormKC).TrimEnd('.').ToLowerInvariant();
        if (Trials.Select(trial => trial.Type).Distinct().GroupBy(Plain).FirstOrDefault(alike => alike.Count() > 1) is { } twins)
        {
            string names = string.Join(" and ", twins.Select(type => InertText.Excerpt(type)));
            context.Warn("twin-conditions", $"{File}: {names} are taken as different conditions", "if they are one, spell them alike");
        }

        bool MayBeCondition(string column) =>
            Values(column) is { Length: > 1 } values && values.Length < Trials.Count && !values.Any(value => Numbers.Finite(value) is not null);
        if (Trials.All(trial => trial.Type == EventsTable.OneType) && Columns.FirstOrDefault(MayBeCondition) is { } other)
        {
            string remedy = $"if {InertText.Excerpt(other)} holds the conditions, name it with {Setting.Named("condition")}";
            context.Warn("one-condition", $"{File}: has no trial_type, so all trials are taken as one condition", remedy);
        }
    }
}
