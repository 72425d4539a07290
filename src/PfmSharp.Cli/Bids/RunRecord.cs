using System.Text.Json;
using System.Text.Json.Serialization;
using PfmSharp.Cli.CommandLine;
using PfmSharp.IO;
using PfmSharp.IO.Writing;

namespace PfmSharp.Cli.Bids;

/// <summary>What became of one <see cref="Job"/>. Resuming and the group level read nothing else.</summary>
/// <param name="Format">See <see cref="CurrentFormat"/>.</param>
/// <param name="Version">Of the program.</param>
/// <param name="Settings">See <see cref="Study.Settings"/>.</param>
/// <param name="Error">Null for a finished run.</param>
/// <param name="Warnings">Those of the command.</param>
/// <param name="Inputs">As they were before the run.</param>
/// <param name="Outputs">The size of each file, by its name in the run's folder. After a failure, those of the attempt before.</param>
/// <param name="Measures">The run's row of the group table.</param>
internal sealed record RunRecord(
    int Format, string Version, string Settings, string? Error, List<string> Warnings, List<FileStamp> Inputs, Dictionary<string, long> Outputs, Dictionary<string, double> Measures)
{
    /// <summary>Raised when a field is removed or changes its meaning.</summary>
    public const int CurrentFormat = 1;

    public static RunRecord Failure(Study study, string error, Dictionary<string, long> outputs) =>
        new(CurrentFormat, CommandContext.Version, ShellWords.Join(study.Settings), error, [], [], outputs, []);

    /// <summary>Null where there is none that can be trusted, so that the run is done again.</summary>
    public static RunRecord? Read(string path)
    {
        try
        {
            RunRecord? record = File.Exists(path) ? JsonSerializer.Deserialize(File.ReadAllText(path), RunRecordJson.Default.RunRecord) : null;

            // Stale outputs are deleted by these names, so none may lead out of the run's folder.
            return record?.Format == CurrentFormat && !record.Inputs.Contains(null!) && record.Outputs.Keys.All(name => name == Path.GetFileName(name)) ? record : null;
        }
        catch (Exception error) when (error is JsonException || FileErrors.IsSystemFailure(error))
        {
            return null;
        }
    }

    public void Write(string path) => SharedFile.Write(path, JsonText.Format(json => JsonSerializer.Serialize(json, this, RunRecordJson.Default.RunRecord)));
}

[JsonSourceGenerationOptions(RespectNullableAnnotations = true, RespectRequiredConstructorParameters = true, GenerationMode = JsonSourceGenerationMode.Metadata)]
[JsonSerializable(typeof(RunRecord))]
internal sealed partial class RunRecordJson : JsonSerializerContext;
