using PfmSharp.Analyses.Results;
using PfmSharp.IO;
using PfmSharp.IO.Json;
using PfmSharp.IO.Names;
using PfmSharp.IO.Writing;

namespace PfmSharp.Analyses.Writing;

/// <summary>The one writer of results. Making it checks that every file can be written; none has its name until the context's outputs are committed.</summary>
internal sealed class ResultWriter : IDisposable
{
    private readonly Plan plan;
    private readonly Naming naming;
    private readonly List<Target> targets = [];
    private readonly List<Target> texts = [];
    private readonly PlannedFile? manifestFile;
    private readonly FileStream? runningMarker;

    public ResultWriter(Plan plan, Naming naming)
    {
        (this.plan, this.naming) = (plan, naming);

        // Files get their names in the order in which they are planned.
        PlanAll(targets, output => output.Role != OutputRole.Text);
        manifestFile = naming.ManifestPath(plan) is { } path ? Files.PlanFile(path) : null;
        PlanAll(texts, output => output.Role == OutputRole.Text);

        // The marker goes however the run ends, unless it is killed; the next run then takes it over.
        if (naming.RunningMarker is { } marker)
        {
            runningMarker = new FileStream(marker, FileMode.OpenOrCreate, FileAccess.Write, FileShare.None, 0, FileOptions.DeleteOnClose);
            Files.Adopt(marker);
        }
    }

    /// <summary>That of the first output; null if there is none.</summary>
    public string? FirstPath => targets.Count > 0 ? targets[0].Path : null;

    private AnalysisContext Context => plan.Context;

    private OutputSet Files => Context.Outputs;

    /// <summary>Writes every output under its temporary name, and gives the manifest.</summary>
    public Fields Write(Result result)
    {
        Fields? embedded = manifestFile is null ? ManifestOf(result) : null;
        WriteData(result, embedded);

        Fields manifest = ManifestOf(result);
        manifestFile?.WriteJson(manifest);
        texts.ForEach(text => Write(text, result.ContentOf(text.Output), null));
        return manifest;
    }

    /// <summary>The manifest as whoever opens the result will read it.</summary>
    public JsonRecord AsRead(Fields manifest) => JsonRecord.Of(manifest, manifestFile?.Path ?? FirstPath ?? plan.Run.FileName);

    public void Dispose() => runningMarker?.Dispose();

    private static void CheckSignature(string path, string signature)
    {
        if (File.Exists(path) && File.ReadLines(path).FirstOrDefault() is { } header && !header.StartsWith(signature, StringComparison.Ordinal))
        {
            throw new DatasetException(
                path, $"exists and is not a list that pfm wrote, so it may be the task's timing; choose another {Setting.Named("prefix")}");
        }
    }

    private void PlanAll(List<Target> list, Predicate<Output> belongs)
    {
        foreach (Output output in plan.Outputs)
        {
            if (belongs(output))
            {
                list.Add(PlanOne(output));
            }
        }
    }

    private Target PlanOne(Output output)
    {
        string path = naming.PathOf(output, plan);
        if (output.Signature is { } signature)
        {
            CheckSignature(path, signature);
        }

        PlannedDataset? dataset = output.IsDataset ? Files.PlanDataset(path, plan.Template, output.IsTimeSeries, !naming.DescribesAll) : null;
        PlannedFile? file = output.IsDataset ? null : Files.PlanFile(path);
        path = dataset?.Path ?? path;
        bool described = output.HasSidecar || (naming.DescribesAll && output.Role != OutputRole.Text);
        return new Target(output, path, dataset, file, described ? Files.PlanFile(Extensions.Stem(path) + ".json") : null);
    }

    private Fields ManifestOf(Result result) => Manifest.Of(
        result,
        targets.FindAll(target => !target.IsLeftOut).ConvertAll(target => new WrittenOutput(target.Output, target.Path)),
        isEmbedded: manifestFile is null,
        keepsRoots: manifestFile is null && !naming.MovesWithInputs);

    private void WriteData(Result result, Fields? manifest)
    {
        // A series is compressed by all threads at once. The small files take a thread each.
        List<Target> small = targets.FindAll(target => !target.Output.IsTimeSeries);
        targets.FindAll(target => target.Output.IsTimeSeries).ForEach(target => Write(target, result.ContentOf(target.Output), manifest));
        if (small.Count > 0)
        {
            Context.Loop().Run(small.Count, 1, tile => Write(small[tile.Start], result.ContentOf(small[tile.Start].Output), manifest));
        }

        // Afterwards, so that the order does not depend on the threads.
        foreach (Target target in targets)
        {
            if (target is { HadReplacedValues: true, Dataset: { } dataset })
            {
                Context.WarnOfReplacedValues(dataset);
            }

            if (target.IsLeftOut)
            {
                Files.Withdraw((target.Dataset?.Files ?? []).Append(target.File).Append(target.Sidecar).OfType<PlannedFile>());
            }
        }
    }

    private void Write(Target target, Content? content, Fields? manifest)
    {
        Fields? ofFormat = null;
        switch (content)
        {
            case DatasetContent { Values: var values }:
                values = values with { Manifest = manifest };
                target.HadReplacedValues = !target.Dataset!.Write(values, Context.Workers);
                ofFormat = naming.DescribesAll ? target.Dataset.Sidecar(values) : null;
                break;
            case TableContent table:
                target.File!.WriteTable(naming.DescribesAll ? table.WriteByOnset ?? table.Write : table.Write);
                break;
            case TextContent text:
                target.File!.WriteText(text.Text);
                break;
            default:
                target.IsLeftOut = true;
                return;
        }

        target.Sidecar?.WriteJson(naming.Sidecar(target.Output, plan, new Fields().With(ofFormat).With(content.Sidecar)));
    }

    /// <summary>An output with its files: a dataset's, or else one of its own.</summary>
    private sealed record Target(Output Output, string Path, PlannedDataset? Dataset, PlannedFile? File, PlannedFile? Sidecar)
    {
        public bool HadReplacedValues { get; set; }

        public bool IsLeftOut { get; set; }
    }
}
