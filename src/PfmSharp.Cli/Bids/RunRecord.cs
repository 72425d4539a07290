using PfmSharp.Cli.CommandLine;
using PfmSharp.IO;
using PfmSharp.IO.Json;

namespace PfmSharp.Cli.Bids;

/// <summary>What became of one <see cref="Job"/>. Resuming and the group level read nothing else.</summary>
/// <param name="Version">Of the program.</param>
/// <param name="Settings">See <see cref="Study.Settings"/>.</param>
/// <param name="Error">Null for a finished run.</param>
/// <param name="Warnings">Those of the command.</param>
/// <param name="Inputs">As they were before the run.</param>
/// <param name="Outputs">The size of each file, by its name in the run's folder. After a failure, those of the attempt before.</param>
/// <param name="Measures">The run's row of the group table.</param>
internal sealed record RunRecord(
    string Version,
    string Settings,
    string? Error,
    List<string> Warnings,
    List<FileStamp> Inputs,
    Dictionary<string, long> Outputs,
    Dictionary<string, double> Measures)
{
    /// <summary>Raised when a field is removed or changes its meaning.</summary>
    private const int Format = 1;

    public static RunRecord Failure(Study study, string error, Dictionary<string, long> outputs) =>
        new(CommandContext.Version, ShellWords.Join(study.Settings), error, [], [], outputs, []);

    /// <summary>Null where there is none that can be trusted, so that the run is done again.</summary>
    public static RunRecord? Read(string path)
    {
        try
        {
            JsonRecord? json = File.Exists(path) ? JsonRecord.Read(path) : null;
            RunRecord? record = json?.Whole("Format") == Format ? From(json) : null;

            // Stale outputs are deleted by these names, so none may lead out of the run's folder.
            return record is not null && record.Outputs.Keys.All(name => name == Path.GetFileName(name)) ? record : null;
        }
        catch (DatasetException)
        {
            return null;
        }
    }

    public void Write(string path)
    {
        var fields = new Fields
        {
            ["Format"] = Format,
            ["Version"] = Version,
            ["Settings"] = Settings,
            ["Error"] = Error,
            ["Warnings"] = Warnings,
            ["Inputs"] = Inputs.ConvertAll(stamp => stamp.ToFields()),
            ["Outputs"] = Fields.Of(Outputs),
            ["Measures"] = Fields.Of(Measures),
        };
        SharedFile.Write(path, JsonText.Format(fields, path));
    }

    private static RunRecord From(JsonRecord json) => new(
        json.Text("Version"),
        json.Text("Settings"),
        json.OptionalText("Error"),
        [.. json.Texts("Warnings")],
        [.. json.Items("Inputs").Select(FileStamp.From)],
        json["Outputs"].Keys.Distinct().ToDictionary(name => name, json["Outputs"].LargeWhole),
        json["Measures"].Keys.Distinct().ToDictionary(name => name, json["Measures"].Number));
}
