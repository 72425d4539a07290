using PfmSharp.Analyses;
using PfmSharp.Analyses.Results;
using PfmSharp.Analyses.Writing;
using PfmSharp.IO;
using PfmSharp.IO.Json;
using PfmSharp.IO.Names;

namespace PfmSharp.Cli.Bids.Group;

/// <summary>One run under one command.</summary>
/// <param name="Job">Which.</param>
/// <param name="Record">Null if it has not been done.</param>
/// <param name="Status">Done, failed, busy, missing or outdated.</param>
/// <param name="Note">Why it is not done.</param>
internal sealed record GroupRow(Job Job, RunRecord? Record, string Status, string Note)
{
    public const string Done = "done";

    /// <summary>The measures in which it stands out.</summary>
    public List<string> Outlying { get; } = [];

    /// <summary>NaN where it has no such figure, or none that still holds.</summary>
    public double this[string measure] => Status == Done ? Record!.Measures.GetValueOrDefault(measure, double.NaN) : double.NaN;

    /// <summary>The file by which its result can be opened: its manifest, or else a dataset that holds that.</summary>
    public string ResultFile
    {
        get
        {
            string? manifest = Job.Command.Method.Method.ManifestLabel is { } label ? Job.Name + RapidtideNaming.ManifestEnding(label) : null;
            return Path.Join(Job.Folder, manifest ?? Record!.Outputs.Keys.First(name => Extensions.KindOf(name) is not null));
        }
    }

    public JsonRecord Manifest(AnalysisContext files) =>
        Job.Command.Method.FindSaved(files, ResultFile).FirstOrDefault()?.Manifest() ?? throw new DatasetException(ResultFile, "is not a result of pfm");

    /// <summary>The common measures, and those of the rows' methods.</summary>
    public static IEnumerable<Measure> MeasuresOf(IEnumerable<GroupRow> rows) =>
        Measures.Common.Concat(rows.SelectMany(row => row.Job.Command.Method.Method.Measures)).DistinctBy(measure => measure.Name);

    /// <param name="job">The run.</param>
    /// <param name="checksSettings">Whether the command line gives settings, which the run must then have been made with.</param>
    public static GroupRow Of(Job job, bool checksSettings)
    {
        var record = RunRecord.Read(job.RecordPath);
        (string status, string note) = record switch
        {
            null or { Error: not null } when JobLock.IsHeld(job) => ("busy", "another process is working on it"),
            null => ("missing", File.Exists(job.LogPath) ? "started, but not finished" : ""),
            { Error: { } error } => ("failed", error),
            _ when checksSettings && !job.HasSettingsOf(record) => ("outdated", "made with other settings"),
            _ => job.Damage(record) is { } damage ? ("outdated", damage) : (Done, ""),
        };
        return new GroupRow(job, record, status, note);
    }
}

/// <summary>A column of the table and of the page. One without <paramref name="Text"/> is a <see cref="Measure"/>.</summary>
internal sealed record GroupColumn(string Name, string Description, Func<GroupRow, string?>? Text = null)
{
    /// <summary>Those that say which run a row is, as far as these rows have values for them.</summary>
    public static List<GroupColumn> Naming(List<GroupRow> rows) =>
    [
        new(Participants.IdColumn, "The subject", row => "sub-" + row.Job.Subject),
        .. from key in rows.SelectMany(row => row.Job.Run.First.Entities.Select(entity => entity.Key)).Append("space").Distinct().Except(["sub", "desc"])
           where rows.Exists(row => row.Job.Run.Entity(key) is not null)
           select new GroupColumn(key == "ses" ? "session" : key, $"The {key} entity of the run's name", row => row.Job.Run.Entity(key)),
        new("name", "The start of the names of the run's outputs", row => row.Job.Name),
        new("command", "What analysed it", row => row.Job.Command.Name),
    ];

    /// <summary>The others of the table of runs.</summary>
    public static List<GroupColumn> For(List<GroupRow> rows) =>
    [
        new("status", "done; failed; busy; missing, if it has not been analysed; or outdated, if its files or settings have changed", row => row.Status),
        .. from measure in GroupRow.MeasuresOf(rows)
           where rows.Exists(row => double.IsFinite(row[measure.Name]))
           select new GroupColumn(measure.Name, measure.Description),
        new("outlier", "The measures in which the run stands out", row => string.Join(',', row.Outlying)),
        new("notes", "The cause of a failure, or the warnings of a finished run",
            row => row.Status == GroupRow.Done ? string.Join(" | ", row.Record!.Warnings) : row.Note),
        new("settings", "The options that it was analysed with", row => row.Record is null ? null : "pfm bids " + row.Record.Settings),
    ];
}
