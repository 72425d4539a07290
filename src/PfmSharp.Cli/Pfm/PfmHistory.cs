using PfmSharp.Analyses.Deconvolve;
using PfmSharp.Cli.CommandLine;
using PfmSharp.IO;
using PfmSharp.IO.Json;
using PfmSharp.IO.Names;
using PfmSharp.IO.Writing;

namespace PfmSharp.Cli.Pfm;

/// <summary>The migration for results of release 1.0, whose outputs hold only the command line: it makes their manifest from that.</summary>
internal sealed class PfmHistory
{
    private readonly Dataset dataset;
    private readonly Provenance made;
    private readonly PfmOptions options;
    private readonly OutputChoice outputs;

    /// <param name="command">For its flags.</param>
    /// <param name="dataset">Any output of the run.</param>
    /// <param name="made">From its history.</param>
    public PfmHistory(PfmCommand command, Dataset dataset, Provenance made)
    {
        (this.dataset, this.made) = (dataset, made);
        try
        {
            Arguments given = ArgumentParser.Parse(command.Spec, ShellWords.Split(made.CommandLine)[1..]);
            (options, outputs) = (command.Options(given), new OutputChoice(given));
        }
        catch (UsageException error)
        {
            throw new DatasetException(dataset.Name.Path, $"the command in its history cannot be read: {error.Message}");
        }
    }

    public string? SetName => options.SetName;

    private string OwnPath => dataset.Header.Files[0];

    public static DatasetException Renamed(Dataset dataset, string command) => new(
        dataset.Name.Text, $"is not among the outputs of the command in its history; if it was renamed, give it its first name back ({command})");

    public JsonRecord ToManifest()
    {
        string own = options.Outputs.Select(TypedPath).FirstOrDefault(path => SameName(Path.GetFileName(path), Path.GetFileName(OwnPath)))
            ?? throw Renamed(dataset, made.CommandLine);
        string folder = WorkingFolder(own);
        FileReference? From(string? typed) => FileReference.To(typed is null ? null : FileReference.Resolve(Path.Join(folder, "."), typed));

        var files = new Fields();
        foreach (PfmOutput output in options.Outputs)
        {
            // Neighbours stay neighbours when a folder is moved.
            string typed = TypedPath(output);
            files[output.Name] = Path.GetDirectoryName(typed) == Path.GetDirectoryName(own) ? Neighbour(Path.GetFileName(typed)) : From(typed);
        }

        double tr = options.Run.Tr ?? dataset.Header.Tr ?? StoredTr(files, From(options.Run.Input)!);
        var manifest = new Fields
        {
            ["format_version"] = 1,
            ["pfm_version"] = made.Version,
            ["command"] = made.CommandLine,
            ["warnings"] = Array.Empty<string>(),
            ["inputs"] = new[] { From(options.Run.Input) },
            ["mask"] = From(options.Run.Mask),
            ["atlas"] = From(options.Run.Atlas),
            ["tr"] = tr,
            ["outputs"] = files,
            ["methods"] = PfmMethods.Of(options, made.Version, tr).ToFields(),
        };
        return JsonRecord.Of(manifest, OwnPath);
    }

    // AFNI's format has '*' for '~' in a history.
    private static bool SameName(string inHistory, string onDisk) => inHistory.Replace('~', '*') == onDisk.Replace('~', '*');

    private static double? TrOf(string name)
    {
        try
        {
            var stored = Dataset.Open(name);
            return Provenance.TableSidecar(stored)?.OptionalNumber("RepetitionTime")
                ?? RepetitionTime.Decide(stored, IO.Bids.Sidecar.Of(stored), given: null, flag: "").Seconds;
        }
        catch (DatasetException)
        {
            return null;
        }
    }

    /// <summary>For an output that is not itself a time series.</summary>
    private double StoredTr(Fields files, FileReference input)
    {
        string? beta = files[PfmOutputs.Beta] switch
        {
            FileReference file => file.Name,
            string neighbour => FileReference.Resolve(OwnPath, neighbour),
            _ => null,
        };
        return TrOf(input.Name) ?? TrOf(beta ?? OwnPath) ?? throw new DatasetException(OwnPath, "holds no TR, and the input that had it is missing");
    }

    private string Neighbour(string name)
    {
        string folder = Path.GetDirectoryName(Path.GetFullPath(OwnPath))!;
        IEnumerable<string> present = name.Contains('*') ? Directory.EnumerateFiles(folder).Select(path => Path.GetFileName(path)) : [];
        return present.FirstOrDefault(other => SameName(name, other)) ?? name;
    }

    /// <summary>Where the command was typed, as far as the output's place tells. Of a prefix such as ../out/beta only this folder can be tried.</summary>
    private string WorkingFolder(string typed)
    {
        if (Path.GetFullPath(typed) == Path.GetFullPath(OwnPath) || Path.IsPathRooted(typed) || typed.StartsWith("..", StringComparison.Ordinal))
        {
            return "";
        }

        string[] steps = typed.Split(['/', Path.DirectorySeparatorChar])[..^1];
        return Path.Join([Path.GetDirectoryName(OwnPath), .. steps.Where(step => step is not ("" or ".")).Select(_ => "..")]);
    }

    private string TypedPath(PfmOutput output)
    {
        var input = DatasetName.Parse(options.Run.Input);
        string fileName = options.Run.Atlas is null ? input.FileName : Extensions.Stem(input.FileName) + ".tsv";
        string? extension = input.Kind == FileKind.Text && Path.GetExtension(fileName) is { Length: > 1 } own ? own : null;
        var template = new OutputTemplate(dataset.Space, null, null) { TextExtension = extension };
        return OutputName.From(outputs.Naming.PathOf(output.Name, fileName), template, output.Is(OutputTraits.TimeSeries)).Paths[^1];
    }
}
