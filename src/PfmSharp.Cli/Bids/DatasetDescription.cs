using System.Text.Json;
using PfmSharp.Cli.CommandLine;
using PfmSharp.IO.Writing;

namespace PfmSharp.Cli.Bids;

/// <summary>The files that make OUT a BIDS derivative dataset.</summary>
internal static class DatasetDescription
{
    /// <summary>What the sidecars' URIs call fMRIPrep's folder.</summary>
    public const string SourceLink = "preprocessed";

    private const string FileName = "dataset_description.json", Generator = "PfmSharp";

    /// <summary>BIDS has no suffixes for these yet, and asks that such files be listed.</summary>
    private const string Ignored = """
        logs/
        group.*
        *.html
        *.txt
        *_map.*
        *_info.*
        *_hist.*
        *_timeseries.*
        *_bold.func.gii
        *_bold.dtseries.nii
        *_mask.func.gii
        *_mask.dscalar.nii

        """;

    /// <summary>Refuses an OUT that is the input, or another program's dataset.</summary>
    public static void CheckFolder(Study study)
    {
        string path = Path.Join(study.Out, FileName);
        string? fault = File.Exists(study.Out) ? "is a file"
            : RealPath.Comparer.Equals(RealPath.Target(study.Out), RealPath.Target(study.Source)) ? "is the input folder"
            : File.Exists(path) && !IsOurs(path) ? "holds another dataset"
            : null;
        if (fault is not null)
        {
            throw new RunException($"{study.Arguments.Positionals[1]}: {fault}. OUT must be a folder of its own.");
        }
    }

    /// <summary>Writes what is absent, and keeps what a user may have added to.</summary>
    public static void Write(Study study)
    {
        WriteIfAbsent(Path.Join(study.Out, ".bidsignore"), Ignored);
        WriteIfAbsent(Path.Join(study.Out, FileName), JsonText.Format(json =>
        {
            json.WriteStartObject();
            json.WriteString("Name", "PfmSharp outputs");
            json.WriteString("BIDSVersion", "1.10.0");
            json.WriteString("DatasetType", "derivative");
            json.WriteStartArray("GeneratedBy");
            json.WriteStartObject();
            json.WriteString("Name", Generator);
            json.WriteString("Version", CommandContext.Version);
            json.WriteEndObject();
            json.WriteEndArray();
            json.WriteStartObject("DatasetLinks");
            json.WriteString(SourceLink, Study.Relative(study.Out, study.Source));
            json.WriteEndObject();
            json.WriteEndObject();
        }));
    }

    private static void WriteIfAbsent(string path, string text)
    {
        if (!File.Exists(path))
        {
            SharedFile.Write(path, text);
        }
    }

    private static bool IsOurs(string path)
    {
        try
        {
            return JsonElement.Parse(File.ReadAllText(path)).GetProperty("GeneratedBy").EnumerateArray().Any(step => step.GetProperty("Name").ValueEquals(Generator));
        }
        catch (Exception error) when (error is JsonException or KeyNotFoundException or InvalidOperationException)
        {
            return false;
        }
    }
}
