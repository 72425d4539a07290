using PfmSharp.Core.Voxels;
using PfmSharp.IO;
using PfmSharp.IO.Bids;
using PfmSharp.IO.Json;
using PfmSharp.IO.Text;
using PfmSharp.IO.Writing;

namespace PfmSharp.Analyses;

/// <summary>
/// The threads, diagnostics and files of one analysis. An input that is opened here is safe from its outputs, and disposing before
/// <see cref="OutputSet.Commit"/> leaves no file.
/// </summary>
internal sealed class AnalysisContext(IListener listener, Provenance provenance, Workers workers, bool overwrite) : IDisposable
{
    private readonly List<Diagnostic> diagnostics = [];

    public int Jobs => workers.Jobs;

    public CancellationToken Cancellation => workers.Cancellation;

    public Workers Workers => workers;

    public Provenance Provenance => provenance;

    public OutputSet Outputs { get; } = new(overwrite, provenance, workers.Cancellation);

    public Results.Fingerprints Fingerprints { get; } = new();

    /// <summary>Whether the result will be asked for its view, which may need more to be kept.</summary>
    public bool WantsView { get; init; }

    /// <summary>The notes and warnings so far, each once, with their settings spelled.</summary>
    public IReadOnlyList<Diagnostic> Diagnostics => diagnostics;

    public IReadOnlyList<string> Warnings => diagnostics.FindAll(said => said.Severity == Severity.Warning).ConvertAll(said => said.Message);

    /// <inheritdoc cref="IListener.Transcript"/>
    public IReadOnlyList<string> Transcript => listener.Transcript;

    /// <summary>With each <see cref="Setting.Named"/> as the user gives it.</summary>
    public string Spell(string text) => Setting.Spell(text, listener.Spell);

    /// <summary>Any thread may call it.</summary>
    public void Report(Diagnostic diagnostic)
    {
        Diagnostic spelled = diagnostic.Spelled(listener.Spell);
        lock (diagnostics)
        {
            if (spelled.Severity != Severity.Detail && !diagnostics.Exists(said => said.Message == spelled.Message))
            {
                diagnostics.Add(spelled);
            }
        }

        listener.Tell(spelled);
    }

    /// <inheritdoc cref="Diagnostic.Warning"/>
    public void Warn(string code, string text, string? remedy = null, long? count = null) => Report(Diagnostic.Warning(code, text, remedy, count));

    /// <inheritdoc cref="Diagnostic.Note"/>
    public void Note(string code, string text, long? count = null) => Report(Diagnostic.Note(code, text, count));

    public void Detail(string text) => Report(Diagnostic.Detail(text));

    /// <summary>For work whose progress is not shown.</summary>
    public VoxelLoop Loop() => new(Jobs, null, Cancellation);

    /// <summary>Runs work on a loop that shows its progress through <paramref name="total"/> items.</summary>
    public T WithProgress<T>(string label, long total, Func<VoxelLoop, T> work)
    {
        using IStage stage = listener.Begin(label, total);
        return work(new VoxelLoop(Jobs, stage.Advance, Cancellation));
    }

    /// <summary>Reads a header, and reports its warnings.</summary>
    /// <param name="name">As typed, with any selectors.</param>
    /// <param name="use">What is wanted of it, if it is a table.</param>
    public Dataset Open(string name, TableUse? use = null)
    {
        Fingerprints.Check(name);
        var dataset = Dataset.Open(name, use ?? TableUse.Any, Cancellation);
        foreach (string file in dataset.Header.Files)
        {
            Outputs.Protect(file);
        }

        foreach (string warning in dataset.Header.Warnings)
        {
            Warn("doubtful-file", $"{name}: {warning}");
        }

        return dataset;
    }

    /// <summary>Keeps the outputs off a sidecar's files.</summary>
    public Sidecar Protected(Sidecar sidecar)
    {
        foreach (string file in sidecar.Files)
        {
            Outputs.Protect(file);
        }

        return sidecar;
    }

    public JsonRecord OpenJson(string path)
    {
        Use(path);
        return JsonRecord.Read(path);
    }

    /// <summary>Announces an input that is no dataset: no output may replace it, and it must be what a saved result was made from.</summary>
    public void Use(string path)
    {
        Outputs.Protect(path);
        Fingerprints.Check(path);
    }

    /// <summary>Opens a mask, an atlas or another map for a run in <paramref name="space"/>.</summary>
    public Dataset OpenMap(string name, IO.Spaces.Space space)
    {
        Dataset map = Open(name);
        if (Alignment.Lacking(map, space) is > 0 and int lacking)
        {
            Warn("places-lacking", $"{name}: has no value for {lacking:N0} of the run's {space.Unit}, which it leaves out", count: lacking);
        }

        return map;
    }

    /// <summary>A text table, with missing values read as 0 and a warning that says so.</summary>
    public TextTable TableOf(Dataset dataset)
    {
        if (dataset.Table is not { } table)
        {
            throw new DatasetException(dataset.Name.Text, $"is {dataset.Header.Format}, but a text table is needed here");
        }

        if (table.Hole is { } hole)
        {
            throw new DatasetException(dataset.Name.Text, $"{hole}; a regressor needs a number there, or n/a, which is read as 0");
        }

        if (table.MissingCells > 0)
        {
            Warn("missing-cells", $"{dataset.Name.Text}: {table.DescribeMissing()}, read as 0", count: table.MissingCells);
            return table.WithZeros();
        }

        return table;
    }

    /// <summary>Writes a dataset under its temporary name.</summary>
    public void Write(PlannedDataset output, OutputContent content)
    {
        if (!output.Write(content, Workers))
        {
            WarnOfReplacedValues(output);
        }
    }

    public void WarnOfReplacedValues(PlannedDataset output) => Warn(
        "values-replaced", $"{output.Path}: some values were undefined or too large for float32, and were written as 0 or the largest float32");

    public void Dispose() => Outputs.Dispose();
}
