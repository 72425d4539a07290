using PfmSharp.Cli.Datasets;
using PfmSharp.Cli.Report.Results;
using PfmSharp.IO;
using PfmSharp.IO.Names;
using PfmSharp.IO.Spaces;

namespace PfmSharp.Cli.Report.Saved;

/// <summary>The files that a run left. Making one reads headers only, so that the page's own name can be checked before <see cref="Load"/>.</summary>
internal abstract class SavedRun(RunFiles files, string root)
{
    private readonly List<string> lacks = [];

    /// <summary>What the page's name starts with by default.</summary>
    public string Root => root;

    /// <summary>The run that was analysed; null if it is lost.</summary>
    public abstract Dataset? Input { get; }

    /// <summary>What the page must do without, and why.</summary>
    public IReadOnlyList<string> Lacks => lacks;

    protected RunFiles Files => files;

    /// <summary>From the command line, for an input that has moved.</summary>
    protected string? GivenInput => files.Context.Arguments.Text(ReportFlags.Input);

    /// <summary>Whether the run wrote its tables with time along the rows, of which they bear no mark.</summary>
    protected bool SeriesInRows { get; init; }

    public abstract ReportModel Load();

    /// <summary>Tables are written the way that the input was. Of an input that is lost, its name must tell.</summary>
    protected bool HasSeriesInRows(string input)
    {
        var name = DatasetName.Parse(GivenInput ?? input);
        try
        {
            return name.Kind == FileKind.Text && Dataset.Open(name.Text, files.Context.Cancellation).Space is TableSpace { SeriesInRows: true };
        }
        catch (DatasetException)
        {
            return name.Transposed;
        }
    }

    /// <summary>An output that is a time series, read the way that it was written.</summary>
    protected Dataset AsWritten(Dataset output) => SeriesInRows && output.Space is TableSpace { SeriesInRows: false } ? files.Open(output.Name.Path + "'") : output;

    /// <summary>A name with its selectors, as seen from here, which was noted as seen from <paramref name="folder"/>.</summary>
    protected static string From(string folder, string name) =>
        name.StartsWith(DatasetName.InlinePrefix, StringComparison.Ordinal) || Path.IsPathRooted(name) ? name : Path.Join(folder, name);

    protected static string Beside(RunRecordReader record, string name) => From(Path.GetDirectoryName(record.Path) ?? "", name);

    protected void Lack(string message)
    {
        lacks.Add(message);
        files.Context.Log.Warn(message);
    }

    /// <summary>Null, with a warning that ends in <paramref name="consequence"/>, if something that a page can do without cannot be read.</summary>
    protected T? Optional<T>(Func<T?> read, string consequence)
        where T : class
    {
        try
        {
            return read();
        }
        catch (DatasetException error)
        {
            Lack($"{error.Message.TrimEnd('.')}; {consequence}");
            return null;
        }
    }

    /// <summary>The same for the input, but one that the command line names must be readable.</summary>
    protected T? OptionalInput<T>(Func<T> open)
        where T : class => GivenInput is not null ? open() : Optional(open, $"the page shows no data. If the input has moved, name it with {ReportFlags.Input}.");

    /// <summary>Refuses a dataset that cannot belong to this run.</summary>
    protected static void CheckShape(string name, Space space, int scans, int places, int wantedScans)
    {
        if (space.Count != places || scans != wantedScans)
        {
            throw new DatasetException(name, $"has {space.Count:N0} {space.Unit} and {scans:N0} scans, but the run that was analysed had {places:N0} and {wantedScans:N0}");
        }
    }

    /// <summary>The places at which any of some maps is not 0.</summary>
    protected static int[] Marked(params float[][] maps) =>
        [.. Enumerable.Range(0, maps[0].Length).Where(place => Array.Exists(maps, map => map[place] != 0 && !float.IsNaN(map[place])))];

    protected float[] LoadMap(string name, Space space, int[]? voxels = null) => Alignment.LoadMap(files.Open(name), "map", space, voxels, files.Workers);

    protected float[][] LoadFrames(Dataset dataset, Space space, int[] voxels, int scans)
    {
        CheckShape(dataset.Name.Text, dataset.Space, dataset.FrameCount, space.Count, scans);
        return Alignment.LoadFrames(dataset, "dataset", dataset.Space.GetType() == space.GetType() ? space : dataset.Space, voxels, files.Workers);
    }
}
