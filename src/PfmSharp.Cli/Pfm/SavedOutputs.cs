using PfmSharp.Analyses;
using PfmSharp.Analyses.Deconvolve;
using PfmSharp.Analyses.Results;
using PfmSharp.Analyses.Writing;
using PfmSharp.Cli.Methods;
using PfmSharp.IO;
using PfmSharp.IO.Json;
using PfmSharp.IO.Names;
using PfmSharp.IO.Writing;

namespace PfmSharp.Cli.Pfm;

/// <summary>Finds the results of plain <c>pfm</c>. It writes no record, but each of its outputs holds the manifest.</summary>
internal static class SavedOutputs
{
    /// <summary>The run that wrote the dataset <paramref name="prefix"/>; or else each that was given it as its -outALL.</summary>
    public static IEnumerable<FoundResult> Find(PfmCommand command, AnalysisContext context, string prefix)
    {
        (string folder, string name) = (Path.GetDirectoryName(prefix) ?? "", Path.GetFileName(prefix));
        string[] files = Datasets(folder);
        IEnumerable<Candidate> Read(Func<string, bool> matches) =>
            files.Where(matches).Select(file => Open(command, context, Path.Join(folder, file))).OfType<Candidate>();

        // Of a whole set, at least one of these two is there.
        bool IsOfSet(string file) =>
            file.StartsWith(AfniNaming.Start(PfmOutputs.Beta, name), StringComparison.Ordinal)
            || file.StartsWith(AfniNaming.Start("mean", name), StringComparison.Ordinal);
        bool IsNamed(string file) =>
            file == name || Extensions.Stem(file) == name || (Extensions.AfniStem(file) is { } stem && stem == Extensions.AfniStem(name));

        return Read(IsOfSet).Where(found => found.SetName == name).Concat(Read(IsNamed))
            .DistinctBy(found => found.Command)
            .Select(found => new FoundResult(found.File, Extensions.Stem(prefix), found.Manifest));
    }

    private static string[] Datasets(string folder)
    {
        string place = folder.Length == 0 ? "." : folder;
        IEnumerable<string> names = Directory.Exists(place) ? Directory.EnumerateFiles(place).Select(path => Path.GetFileName(path)) : [];
        return [.. names.Where(NamesDataset).Order(StringComparer.Ordinal)];
    }

    private static bool NamesDataset(string name) => Extensions.Find(Extensions.WithoutGz(name), ".BRIK", ".BRIK.bz2", ".img", ".json", ".html") is null;

    /// <summary>Null for a file that plain <c>pfm</c> did not write.</summary>
    private static Candidate? Open(PfmCommand command, AnalysisContext context, string path)
    {
        Dataset dataset;
        try
        {
            dataset = Dataset.Open(path, context.Cancellation);
        }
        catch (DatasetException) when (Extensions.KindOf(path) is null or FileKind.Text)
        {
            // Such as the notes or the script of a run, under its prefix.
            return null;
        }

        if (Manifest.EmbeddedIn(dataset) is { } manifest)
        {
            return new Candidate(path, manifest.Text("command"), manifest["settings"].OptionalText("outALL"), () => OfListed(dataset, manifest));
        }

        if (Provenance.Of(dataset) is { } made && made.CommandLine.StartsWith("pfm -", StringComparison.Ordinal))
        {
            var history = new PfmHistory(command, dataset, made);
            return new Candidate(path, made.CommandLine, history.SetName, history.ToManifest);
        }

        return null;
    }

    /// <summary>The manifest of a copy under another name would show the files of the original in its place.</summary>
    private static JsonRecord OfListed(Dataset dataset, JsonRecord manifest)
    {
        JsonRecord outputs = manifest["outputs"];
        bool isListed = outputs.Keys.Any(output => Path.GetFileName(outputs.Text(output)) == Path.GetFileName(dataset.Header.Files[0]));
        return isListed ? manifest : throw PfmHistory.Renamed(dataset, manifest.Text("command"));
    }

    private sealed record Candidate(string File, string Command, string? SetName, Func<JsonRecord> Manifest);
}
