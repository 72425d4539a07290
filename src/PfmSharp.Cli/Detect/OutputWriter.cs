using PfmSharp.Cli.CommandLine;
using PfmSharp.Cli.Datasets;
using PfmSharp.Core.Detection;
using PfmSharp.Core.Detection.Rules;
using PfmSharp.IO;
using PfmSharp.IO.Names;
using PfmSharp.IO.Text;
using PfmSharp.IO.Writing;

namespace PfmSharp.Cli.Detect;

/// <summary>Plans every output before any work, and writes them all after it.</summary>
internal sealed class OutputWriter
{
    private static readonly string[] EventColumns = ["onset", "duration", "amplitude", "t", "scan", "voxel"];

    private readonly RunFiles files;
    private readonly Run run;
    private readonly List<(string Name, DetectOutput Output, int Echo, PlannedDataset Dataset)> datasets = [];
    private readonly PlannedFile events, activation;
    private readonly PlannedFile? subsets;
    private readonly int smallestCluster;

    public OutputWriter(RunFiles files, Run run, DetectionSettings settings, int echoes)
    {
        (this.files, this.run) = (files, run);
        Arguments given = files.Context.Arguments;
        smallestCluster = given.Integer(DetectFlags.MinCluster, 1) ?? 1;
        if (given.Has(DetectFlags.MinCluster) && run.Grid is null)
        {
            throw new UsageException($"{DetectFlags.MinCluster} needs a volume, and the input has {run.Space.Describe()}.");
        }

        (Root, string extension) = Split(given.RequiredText(DetectFlags.Prefix));
        foreach (DetectOutput output in Chosen(given.Texts(DetectFlags.Save), settings))
        {
            int copies = output.PerEcho ? echoes : 1;
            Dense |= output.Dense;
            DenseCount += output.Dense == DenseSeries.None ? 0 : copies;
            for (int echo = 0; echo < copies; echo++)
            {
                string name = copies > 1 ? $"{output.Name}_echo{echo + 1}" : output.Name;
                datasets.Add((name, output, echo, run.PlanOutput($"{Root}_{name}{extension}", output.IsTimeSeries)));
            }
        }

        events = PlanEvents($"{Root}_events.tsv");
        activation = files.Outputs.PlanFile($"{Root}_ats.tsv");
        subsets = datasets.Exists(dataset => dataset.Name == "auc") ? files.Outputs.PlanFile($"{Root}_subsets.1D") : null;
        Record = files.Outputs.PlanFile($"{Root}.json");
    }

    /// <summary>The prefix without an extension.</summary>
    public string Root { get; }

    public DenseSeries Dense { get; }

    /// <summary>How many whole runs <see cref="Dense"/> comes to.</summary>
    public int DenseCount { get; }

    public PlannedFile Record { get; }

    /// <summary>Each output's name and path, but for the record's.</summary>
    public IEnumerable<(string Name, string Path)> Files =>
        datasets.Select(dataset => (dataset.Name, dataset.Dataset.Path)).Append(("events", events.Path)).Append(("ats", activation.Path))
            .Concat(subsets is null ? [] : [("subsets", subsets.Path)]);

    /// <summary>Writes all but the record.</summary>
    public void Write(Findings found, Parcel[] parcels)
    {
        foreach ((_, DetectOutput output, int echo, PlannedDataset dataset) in datasets)
        {
            files.Write(dataset, output.Content(found, echo));
        }

        events.WriteTable(table => WriteEvents(table, found));
        activation.WriteTable(table => new ActivationTable(found, run, parcels, smallestCluster).Write(table));
        subsets?.WriteTable(table =>
        {
            bool[][] drawn = StabilitySelection.Subsets(found.Problem.Design.Layout, found.Problem.Settings);
            for (int scan = 0; scan < found.Scans; scan++)
            {
                table.Row(Array.ConvertAll(drawn, subset => subset[scan] ? 1.0 : 0));
            }
        });
    }

    private static IEnumerable<DetectOutput> Chosen(List<string> names, DetectionSettings settings)
    {
        foreach (DetectOutput output in OutputTable.All)
        {
            bool named = names.Contains(output.Name);
            if (named && !output.Applies(settings))
            {
                throw new UsageException($"{DetectFlags.Save} {output.Name} is {output.Help}.");
            }

            if (output.Applies(settings) && (named || output.Always || names.Contains("all")))
            {
                yield return output;
            }
        }
    }

    // BIDS gives a task's timing the same name, and -overwrite is not meant for that.
    private PlannedFile PlanEvents(string path) =>
        File.Exists(path) && File.ReadLines(path).FirstOrDefault() is { } header && !header.StartsWith(string.Join('\t', EventColumns), StringComparison.Ordinal)
            ? throw new DatasetException(path, $"exists and is not a list that pfm wrote, so it may be the task's timing; choose another {DetectFlags.Prefix}")
            : files.Outputs.PlanFile(path);

    private (string Root, string Extension) Split(string prefix)
    {
        bool choosesFormat = Extensions.KindOf(prefix) is not null;
        string root = choosesFormat ? Extensions.Stem(prefix) : prefix;
        if (Path.GetFileName(root) is "" or "." or "..")
        {
            throw new DatasetException(prefix, "is a folder; an output prefix needs a file name too");
        }

        return (root, choosesFormat ? prefix[root.Length..] : run.FileName[Extensions.Stem(run.FileName).Length..]);
    }

    private void WriteEvents(TableWriter table, Findings found)
    {
        int further = found.Problem.Design.Response.Count - 1;
        string[] place = run.Grid is not null ? ["i", "j", "k"] : run.Space.Names.Count > 0 ? ["name"] : [];
        table.Row([.. EventColumns, .. place, .. Enumerable.Range(2, further).Select(b => $"weight{b}")]);
        double[] seconds = [.. Enumerable.Range(0, found.Scans + 1).Select(scans => Math.Round(scans * run.Tr, 6))];
        for (int voxel = 0; voxel < run.Count; voxel++)
        {
            files.Context.Cancellation.ThrowIfCancellationRequested();
            DetectedEvent[] list = found.Result.Events[voxel];
            for (int i = 0; i < list.Length; i++)
            {
                table.Number(seconds[list[i].Start]).Number(seconds[list[i].End - list[i].Start]).Number(list[i].Amplitude).Number(MathF.Round(list[i].T, 2));
                WritePlace(table.Number(list[i].Start), run.Voxels[voxel]);
                for (int b = 0; b < further; b++)
                {
                    table.Number(found.Result.FurtherWeights![voxel][(i * further) + b]);
                }

                table.EndRow();
            }
        }
    }

    private void WritePlace(TableWriter table, int index)
    {
        table.Number(index);
        if (run.Grid?.Coordinates(index) is var (i, j, k))
        {
            table.Number(i).Number(j).Number(k);
        }
        else if (run.Space.Names.Count > 0)
        {
            table.Text(run.Space.Names[index]);
        }
    }
}
