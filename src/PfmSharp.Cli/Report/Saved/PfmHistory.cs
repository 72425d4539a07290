using System.Text.RegularExpressions;
using PfmSharp.Cli.CommandLine;
using PfmSharp.Cli.Datasets;
using PfmSharp.Cli.Pfm;
using PfmSharp.IO;
using PfmSharp.IO.Names;
using PfmSharp.IO.Writing;

namespace PfmSharp.Cli.Report.Saved;

/// <summary>Plain <c>pfm</c> writes no record, but each of its outputs holds the command, and that names the others.</summary>
/// <param name="Output">The dataset that told.</param>
/// <param name="Version">Of the program that wrote it.</param>
/// <param name="Command">As it was typed.</param>
/// <param name="Given">The same, parsed.</param>
internal sealed partial record PfmHistory(Dataset Output, string Version, string Command, Arguments Given)
{
    /// <summary>Where the command was typed, as far as the output's own place tells. Of a prefix such as ../out/beta only the present folder can be tried.</summary>
    public string Folder => Path.GetFullPath(Typed) == Path.GetFullPath(Output.Name.Path) || Path.IsPathRooted(Typed) || Typed.StartsWith("..", StringComparison.Ordinal) ? ""
        : Path.Join([Path.GetDirectoryName(Output.Name.Path), .. Typed.Split(['/', Path.DirectorySeparatorChar])[..^1].Where(step => step is not ("" or ".")).Select(_ => "..")]);

    /// <summary>The path of <see cref="Output"/> as the command gave it.</summary>
    private string Typed => field ??= OutputTable.All.Select(TypedPath).FirstOrDefault(path => Path.GetFileName(path) == Path.GetFileName(Output.Header.Files[0]))
        ?? throw new DatasetException(Output.Name.Text, $"is not among the outputs of the command in its history; if it was renamed, give it its first name back ({Command})");

    /// <summary>The run that wrote the dataset <paramref name="prefix"/>; or else each that was given it as its -outALL.</summary>
    public static IEnumerable<PfmHistory> Find(RunFiles files, string prefix)
    {
        string folder = Path.GetDirectoryName(prefix) ?? "", suffix = Path.GetFileName(prefix);
        if (!Directory.Exists(folder.Length == 0 ? "." : folder))
        {
            return [];
        }

        string[] names = [.. Directory.EnumerateFiles(folder.Length == 0 ? "." : folder).Select(path => Path.GetFileName(path)).Where(NamesDataset).Order(StringComparer.Ordinal)];
        IEnumerable<PfmHistory> Read(Func<string, bool> matches) => names.Where(matches).Select(name => Of(files, TryOpen(files, Path.Join(folder, name)))).OfType<PfmHistory>();
        string start = suffix.Equals("yes", StringComparison.OrdinalIgnoreCase) ? "_" : $"_{suffix}_";
        bool InSet(string name) => name.StartsWith("beta" + start, StringComparison.Ordinal) || name.StartsWith("mean" + start, StringComparison.Ordinal);
        return Read(InSet).Where(history => (history.Given.Text(PfmFlags.OutAll) ?? history.Given.Text(PfmFlags.OutZAll)) == suffix)
            .Concat(Read(name => name == suffix || Extensions.Stem(name) == suffix || Extensions.AfniStem(name) is { } stem && stem == Extensions.AfniStem(suffix)))
            .DistinctBy(history => history.Command);
    }

    /// <summary>Another output of the same command; null if it was not asked for. It must still be that command's.</summary>
    public Dataset? Open(RunFiles files, string name)
    {
        if (TypedPath(Array.Find(OutputTable.All, output => output.Name == name)!) is not { } typed)
        {
            return null;
        }

        // Neighbours stay neighbours when a folder is moved.
        string path = Path.GetDirectoryName(typed) == Path.GetDirectoryName(Typed) ? Path.Join(Path.GetDirectoryName(Output.Name.Path), Path.GetFileName(typed)) : Path.Combine(Folder, typed);
        Dataset dataset = files.Open(path);
        return Of(files, dataset)?.Command == Command ? dataset : throw new DatasetException(path, $"was written by another command than {Output.Name.Text}");
    }

    private static bool NamesDataset(string name) => Extensions.Find(Extensions.WithoutGz(name), ".BRIK", ".BRIK.bz2", ".img", ".json", ".html") is null;

    private static Dataset? TryOpen(RunFiles files, string path)
    {
        try
        {
            return Dataset.Open(path, files.Context.Cancellation);
        }
        catch (DatasetException) when (Extensions.KindOf(path) is null or FileKind.Text)
        {
            // Such as the notes or the script of a run, under its prefix.
            return null;
        }
    }

    /// <summary>Null for a file that plain <c>pfm</c> did not write.</summary>
    private static PfmHistory? Of(RunFiles files, Dataset? dataset)
    {
        if (dataset is not { Name.Path: { } path })
        {
            return null;
        }

        string line = dataset.Header.History.Split('\n')[^1];
        if (dataset.Table is not null && File.Exists(path + ".json") && SavedRuns.Read(files, path + ".json") is var sidecar && sidecar.Has("CommandLine"))
        {
            line = new Provenance(sidecar.Text("SoftwareVersion"), sidecar.Text("CommandLine")).Line;
        }

        if (Provenance().Match(line) is not { Success: true } match)
        {
            return null;
        }

        // The inverse of ShellWords.Join.
        string[] words = [.. Word().Matches(match.Groups["words"].Value).Select(word => string.Concat(word.Groups["text"].Captures.Select(part => part.Value)))];
        try
        {
            Arguments given = ArgumentParser.Parse(Commands.Main, words);
            given.RequiredText(RunFlags.Input);
            return new PfmHistory(dataset, match.Groups["version"].Value, "pfm " + match.Groups["words"].Value, given);
        }
        catch (UsageException error)
        {
            throw new DatasetException(path, $"the command in its history cannot be read: {error.Message}");
        }
    }

    [GeneratedRegex(@"^\[PfmSharp (?<version>[^\]]+)\] pfm (?<words>-.*)$")]
    private static partial Regex Provenance();

    [GeneratedRegex(@"(?:'(?<text>[^']*)'|\\(?<text>.)|(?<text>[^ '\\]+))+")]
    private static partial Regex Word();

    private string? TypedPath(Output output)
    {
        var input = DatasetName.Parse(Given.RequiredText(RunFlags.Input));
        string fileName = Given.Has(RunFlags.Atlas) ? Extensions.Stem(input.FileName) + ".tsv" : input.FileName;
        var template = new OutputTemplate(Output.Space, null, null) { TextExtension = input.Kind == FileKind.Text && Path.GetExtension(fileName) is { Length: > 1 } own ? own : null };
        return OutputChoice.Prefix(Given, output, fileName) is { } prefix ? OutputName.From(prefix, template, output.Is(OutputTraits.TimeSeries)).Paths[^1] : null;
    }
}
