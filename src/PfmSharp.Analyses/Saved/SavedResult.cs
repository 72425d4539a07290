using PfmSharp.Analyses.Inputs;
using PfmSharp.Analyses.Views;
using PfmSharp.IO;
using PfmSharp.IO.Json;
using PfmSharp.IO.Names;
using PfmSharp.IO.Spaces;
using PfmSharp.IO.Text;
using PfmSharp.IO.Writing;

namespace PfmSharp.Analyses.Saved;

/// <summary>A result on disk.</summary>
/// <param name="Method">Which made it.</param>
/// <param name="Manifest">It names the files.</param>
/// <param name="Context">Of the reader.</param>
/// <param name="MovedInput">The run that was analysed, if it is no longer where the manifest says.</param>
internal sealed record SavedSource(Method Method, JsonRecord Manifest, AnalysisContext Context, string? MovedInput = null);

/// <summary>The files that an analysis left. Making one reads headers only, so that a reader can check its own outputs before <see cref="Load"/>.</summary>
internal abstract class SavedResult
{
    private readonly SavedSource source;
    private readonly List<string> lacks = [];

    protected SavedResult(SavedSource source)
    {
        this.source = source;
        Context.Fingerprints.Expect(Manifest);
    }

    /// <summary>The run that was analysed; null if it is lost.</summary>
    public abstract Dataset? Input { get; }

    protected Method Method => source.Method;

    protected JsonRecord Manifest => source.Manifest;

    protected AnalysisContext Context => source.Context;

    protected string? MovedInput => source.MovedInput;

    /// <summary>Whether the run wrote its tables with time along the rows, of which they bear no mark.</summary>
    protected bool SeriesInRows { get; init; }

    /// <summary>The memory that <see cref="Load"/> and a page take.</summary>
    protected abstract double Bytes { get; }

    /// <summary>Refuses a result that is too large to show, before any of it is read.</summary>
    public void RequireMemory()
    {
        // What an analysis before it has left behind must not count.
        GC.Collect();
        MemoryCheck.Require(Manifest.Path, Bytes);
    }

    /// <summary>All that can be shown, with what is missing and why.</summary>
    public ResultView View()
    {
        RequireMemory();
        ResultView view = Load();
        view = Method.Illustrate?.Invoke(view, Outputs(view.Space, view.Voxels)) ?? view;
        return view with { Account = view.Account with { Lacks = [.. view.Account.Lacks, .. lacks] } };
    }

    /// <summary>Refuses a dataset that cannot belong to this run.</summary>
    protected static void CheckShape(string name, Space space, int scans, int places, int wantedScans)
    {
        if (space.Count != places || scans != wantedScans)
        {
            throw new DatasetException(
                name, $"has {space.Count:N0} {space.Unit} and {scans:N0} scans, but the run that was analysed had {places:N0} and {wantedScans:N0}");
        }
    }

    /// <summary>For a page, the input if it is loaded as a <paramref name="run"/>, and some <paramref name="copies"/> of the members' series.</summary>
    protected static double BytesFor(Run? run, int members, int scans, double copies) =>
        (run?.CostOfCopies(1).Bytes ?? 0) + (copies * sizeof(float) * members * scans) + ViewCost.Of(members, scans).Bytes;

    /// <summary>The places at which any of some maps is not 0.</summary>
    protected static int[] Marked(params float[][] maps) =>
        [.. Enumerable.Range(0, maps[0].Length).Where(place => Array.Exists(maps, map => Math.Abs(map[place]) > 0))];

    protected abstract ResultView Load();

    /// <summary>The name by which to open an output.</summary>
    protected string Output(string name) => Manifest["outputs"].File(name);

    /// <summary>The names by which to open the inputs.</summary>
    protected string[] Inputs() => Manifest.Files("inputs") is { Length: > 0 } inputs ? inputs : throw Manifest.Damaged("inputs");

    /// <summary>Opens an input with the run's mask, atlas and TR, and checks it against the places of an output.</summary>
    protected Run OpenRun(string input, int places, int scans)
    {
        var request = new RunRequest(MovedInput ?? input, Manifest.OptionalFile("mask"), Manifest.OptionalFile("atlas"), Manifest.OptionalNumber("tr"));
        var run = Run.Open(Context, request with { TrSetting = "the record's TR" });
        CheckShape(run.Dataset.Name.Text, run.Space, run.FrameCount, places, scans);
        if (MovedInput is not null && Context.Fingerprints.Differs(input, MovedInput))
        {
            Context.Warn("input-changed", $"{MovedInput}: differs from the file that was analysed, and is shown as you asked");
        }

        return run;
    }

    /// <summary>Tables are written the way that the input was. Of an input that is lost, its name must tell.</summary>
    protected bool HasSeriesInRows(string input)
    {
        var name = DatasetName.Parse(MovedInput ?? input);
        if (Manifest.Has("atlas"))
        {
            return false;
        }

        try
        {
            return name.Kind == FileKind.Text && Dataset.Open(name.Text, Context.Cancellation).Space is TableSpace { SeriesInRows: true };
        }
        catch (DatasetException)
        {
            return name.Transposed;
        }
    }

    /// <summary>An output that is a time series, read the way that it was written.</summary>
    protected Dataset AsWritten(Dataset output) =>
        SeriesInRows && output.Space is TableSpace { SeriesInRows: false } ? Context.Open(output.Name.Path + "'") : output;

    /// <summary>A table's map is one row, which by itself would read as one series.</summary>
    protected Space SpaceOfMap(string output)
    {
        Dataset map = Context.Open(Output(output));
        return map is { Table: { } table, Space: TableSpace }
            ? new TableSpace(table.Values.Length, SeriesInRows: false, ".1D") { Names = table.Names }
            : map.Space;
    }

    protected void Lack(string message)
    {
        lacks.Add(Context.Spell(message));
        Context.Warn("missing-file", message);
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

    /// <summary>The same for the input, but one that the user names must be readable.</summary>
    protected T? OptionalInput<T>(Func<T> open)
        where T : class =>
        MovedInput is not null ? open() : Optional(open, $"the page shows no data. If the input has moved, name it with {Setting.Named("input")}.");

    /// <summary>The outputs, for these members of the space that they lie in.</summary>
    protected OutputReader Outputs(Space space, int[] voxels) =>
        new(Manifest, voxels.Length, name => ReadValues(name, space, voxels), ReadTable) { Has = IsStillThere };

    protected float[] LoadMap(string name, Space space, int[]? voxels = null) =>
        Alignment.LoadMap(Context.Open(name), "map", space, voxels, Context.Workers);

    protected float[][] LoadFrames(Dataset dataset, Space space, int[] voxels, int scans)
    {
        CheckShape(dataset.Name.Text, dataset.Space, dataset.FrameCount, space.Count, scans);
        Space own = dataset.Space.GetType() == space.GetType() ? space : dataset.Space;
        return Alignment.LoadFrames(dataset, "dataset", own, voxels, Context.Workers);
    }

    /// <summary>Release 1.0 recorded no roles. Of its outputs, only maps are read by name.</summary>
    private string RoleOf(string name) => Manifest.Has("contents") ? Manifest["contents"][name].Text("role") : "map";

    private bool IsStillThere(string name)
    {
        if (!Manifest["outputs"].Has(name))
        {
            return false;
        }

        bool isTable = RoleOf(name) is "table" or "events";
        return Optional<object>(() => isTable ? ReadTable(name) : Context.Open(Output(name)), "the page does without it.") is not null;
    }

    private OutputContent ReadValues(string name, Space space, int[] voxels)
    {
        Dataset dataset = Context.Open(Output(name));
        if (RoleOf(name) == "activity")
        {
            return OutputContent.Frames(LoadFrames(AsWritten(dataset), space, voxels, Manifest.Whole("frames")));
        }

        if (RoleOf(name) == "map" && Alignment.IsList(dataset, space))
        {
            return OutputContent.Map(name, LoadMap(Output(name), space, voxels));
        }

        dataset = AsWritten(dataset);
        return OutputContent.Frames(LoadFrames(dataset, space, voxels, dataset.FrameCount));
    }

    private OutputTable ReadTable(string name)
    {
        Context.Outputs.Protect(Output(name));
        using var table = StringTable.Open(Output(name));
        return OutputTable.Read(table);
    }
}
