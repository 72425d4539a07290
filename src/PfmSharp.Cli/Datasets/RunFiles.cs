using PfmSharp.Cli.CommandLine;
using PfmSharp.IO;
using PfmSharp.IO.Text;
using PfmSharp.IO.Writing;

namespace PfmSharp.Cli.Datasets;

/// <summary>
/// The inputs and outputs of one command. Inputs opened here are safe from its outputs, and disposing before <see cref="Commit"/> leaves no file.
/// <code>
/// using var files = new RunFiles(context);
/// Run run = Run.Open(files, RunRequest.From(context.Arguments));
/// PlannedDataset beta = run.PlanOutput(prefix, isTimeSeries: true);
/// float[][] frames = run.Load();
/// files.Write(beta, new OutputContent(run.FrameCount, (t, values) => ...));
/// files.Commit();
/// </code>
/// </summary>
internal sealed class RunFiles(CommandContext context) : IDisposable
{
    public CommandContext Context => context;

    public OutputSet Outputs { get; } = new(context.Overwrite, new Provenance(CommandContext.Version, context.CommandLine), context.Cancellation);

    public Workers Workers => new(context.Jobs, context.Cancellation);

    /// <summary>Reads a header, and shows its warnings.</summary>
    public Dataset Open(string name) => Open(name, isRecording: false);

    /// <inheritdoc cref="Dataset.Open(string, bool, CancellationToken)"/>
    public Dataset Open(string name, bool isRecording)
    {
        var dataset = Dataset.Open(name, isRecording, context.Cancellation);
        foreach (string file in dataset.Header.Files)
        {
            Outputs.Protect(file);
        }

        foreach (string warning in dataset.Header.Warnings)
        {
            context.Log.Warn($"{name}: {warning}");
        }

        return dataset;
    }

    /// <summary>A text table, with <c>n/a</c> read as 0 and a warning that says so.</summary>
    public TextTable TableOf(Dataset dataset)
    {
        var table = dataset.Table ?? throw new DatasetException(dataset.Name.Text, $"is {dataset.Header.Format}, but a text table is needed here");
        if (table.MissingCells > 0)
        {
            context.Log.Warn($"{dataset.Name.Text}: {table.DescribeMissing()}, read as 0");
        }

        return table;
    }

    /// <summary>The kernels of a text file: its columns, or its one row. None is all zeros.</summary>
    public double[][] ReadKernels(string name)
    {
        if (name.All(char.IsAsciiLetterOrDigit) && !File.Exists(name))
        {
            throw new RunException($"-hrf {name}: neither a response model nor a file; 'pfm hrf -help' lists the models");
        }

        var dataset = Open(name);
        dataset.RefuseMissing();
        var table = TableOf(dataset);
        var kernels = new double[table.Rows == 1 ? 1 : table.Columns][];
        for (int k = 0; k < kernels.Length; k++)
        {
            kernels[k] = table.Rows == 1 ? table.Values.ToArray() : table.Column(k);
            if (Array.TrueForAll(kernels[k], value => value == 0))
            {
                throw new DatasetException(name, $"the HRF{(kernels.Length > 1 ? $" in column {k}" : "")} is all zeros");
            }
        }

        return kernels;
    }

    public void Write(PlannedDataset output, OutputContent content)
    {
        if (!output.Write(content, Workers))
        {
            context.Log.Warn($"{output.Path}: some values were undefined or too large for float32, and were written as 0 or the largest float32");
        }
    }

    /// <summary>Gives all outputs their final names, and returns those.</summary>
    public IReadOnlyList<string> Commit() => Outputs.Commit();

    public void Dispose() => Outputs.Dispose();
}
