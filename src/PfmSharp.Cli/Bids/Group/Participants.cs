using PfmSharp.Cli.Bids.Finding;
using PfmSharp.IO.Bids;
using PfmSharp.IO.Text;

namespace PfmSharp.Cli.Bids.Group;

/// <summary>The study's participants.tsv, whose columns join each table of the group level.</summary>
internal sealed class Participants
{
    public const string IdColumn = "participant_id";

    private const string FileName = "participants.tsv";

    private readonly string[] names = [];
    private readonly bool isBySession;
    private readonly Dictionary<(string Subject, string? Session), StringTable.Row> rows = [];

    public Participants(Study study, IEnumerable<string> subjects)
    {
        if ((study.Arguments.Get(BidsFlags.ParticipantsFile) ?? Find(study)) is not { } path)
        {
            study.Log.Info($"found no {FileName} in or above {study.Source}; {BidsFlags.ParticipantsFile} adds its columns to the tables");
            return;
        }

        using var table = StringTable.Open(path);
        (int id, int session) = (table.Require(IdColumn), Math.Max(table.Find("session_id"), table.Find("session")));
        names = table.Names;
        StringTable.Row[] listed = [.. table.Rows().Where(row => row[id] is not null)];
        isBySession = session >= 0 && listed.DistinctBy(row => row[id]).Count() < listed.Length;
        foreach (StringTable.Row row in listed)
        {
            if (row[id] is { } label && !rows.TryAdd((Bare(label, "sub-")!, isBySession ? Bare(row[session], "ses-") : null), row))
            {
                throw new IO.DatasetException(path, $"line {row.Line}: {IO.InertText.Excerpt(label)} is listed twice");
            }
        }

        study.Log.Info($"the participants' columns are those of {path}");
        if (subjects.Distinct().Except(rows.Keys.Select(key => key.Subject)).ToList() is { Count: > 0 } absent)
        {
            study.Log.Warn($"{path} does not list {Words.Count(absent.Count, "participant")}, such as sub-{absent[0]}; their columns are n/a");
        }
    }

    /// <param name="taken">The table's other columns. One of the same name gains a prefix here.</param>
    public IEnumerable<GroupColumn> Columns(IEnumerable<string> taken) =>
        from column in names.Index()
        where column.Item is not (IdColumn or "")
        select new GroupColumn(
            taken.Contains(column.Item) ? $"participant_{column.Item}" : column.Item,
            $"The column of this name in {FileName}",
            row => RowOf(row.Job)?[column.Index]);

    private static string? Bare(string? label, string key) => label?.StartsWith(key, StringComparison.Ordinal) == true ? label[key.Length..] : label;

    // A table that lists each participant once holds for all their sessions.
    private StringTable.Row? RowOf(Job job)
    {
        string? session = isBySession ? job.Run.Entity("ses") : null;

        // A spreadsheet turns 01 into 1.
        return rows.TryGetValue((job.Subject, session), out StringTable.Row row) || rows.TryGetValue((job.Subject, session?.TrimStart('0')), out row) ? row : null;
    }

    private static string? Find(Study study)
    {
        string? path = RawStudy.Folders(study.Source).Select(folder => Path.Join(folder, FileName)).FirstOrDefault(File.Exists);
        if (path is not null && Annex.IsUnfetched(path))
        {
            study.Log.Warn($"{path} was not fetched, so the tables lack its columns");
            return null;
        }

        return path;
    }
}
