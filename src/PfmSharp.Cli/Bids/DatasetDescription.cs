using PfmSharp.Cli.CommandLine;
using PfmSharp.IO;
using PfmSharp.IO.Bids;
using PfmSharp.IO.Json;
using PfmSharp.IO.Writing;

namespace PfmSharp.Cli.Bids;

/// <summary>The files that make OUT a BIDS derivative dataset.</summary>
internal static class DatasetDescription
{
    /// <summary>What the sidecars' URIs call fMRIPrep's folder.</summary>
    private const string SourceLink = "preprocessed";

    private const string FileName = "dataset_description.json", Generator = "PfmSharp";

    /// <summary>BIDS has no suffixes for these yet, and asks that such files be listed.</summary>
    private static readonly string[] Ignored =
    [
        "logs", "group.*", "group_*", "group", "*.html", "*.txt", "*_map.*", "*_info.*", "*_hist.*", "*_timeseries.*", "*_events.*",
        "*_bold.func.gii", "*_bold.dtseries.nii", "*_mask.func.gii", "*_mask.dscalar.nii",

        // The sidecars of those four.
        "*_hemi-*.json", "*_den-*.json", "*_space-fsLR_*.json",
    ];

    /// <summary>Refuses an OUT that is the input, or another program's dataset.</summary>
    public static void CheckFolder(Study study)
    {
        string path = Path.Join(study.Out, FileName);
        string? fault = study switch
        {
            _ when File.Exists(study.Out) => "is a file",
            _ when RealPath.Comparer.Equals(RealPath.Target(study.Out), RealPath.Target(study.Source)) => "is the input folder",
            _ when Annex.IsUnfetched(path) => $"its {FileName} was not fetched, so whose it is cannot be told",
            _ when File.Exists(path) && !IsOurs(path) => "holds another dataset",
            _ => null,
        };
        if (fault is not null)
        {
            throw new RunException($"{study.Arguments.Positionals[1]}: {fault}. OUT must be a folder of its own.");
        }
    }

    /// <summary>Writes what is absent, and keeps what a user may have added to.</summary>
    public static void Write(Study study)
    {
        AddIgnored(Path.Join(study.Out, ".bidsignore"));
        var description = new Fields
        {
            ["Name"] = "PfmSharp outputs",
            ["BIDSVersion"] = "1.10.0",
            ["DatasetType"] = "derivative",
            ["GeneratedBy"] = new[] { new Fields { ["Name"] = Generator, ["Version"] = CommandContext.Version } },
            ["DatasetLinks"] = new Fields { [SourceLink] = FileReference.Relative(RealPath.Target(study.Out), RealPath.Target(study.Source)) },
        };
        string path = Path.Join(study.Out, FileName);
        WriteIfAbsent(path, JsonText.Format(description, path));
    }

    /// <summary>How a sidecar names a file of fMRIPrep's.</summary>
    public static string Uri(Study study, string source) => $"bids:{SourceLink}:{FileReference.Relative(study.Source, source)}";

    private static void AddIgnored(string path)
    {
        if (Annex.IsUnfetched(path))
        {
            return;
        }

        string[] lines = File.Exists(path) ? File.ReadAllLines(path) : [];
        if (Ignored.Except(lines).Any())
        {
            SharedFile.Write(path, string.Concat(lines.Concat(Ignored.Except(lines)).Select(line => line + "\n")));
        }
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
            return Array.Exists(JsonRecord.Read(path).Items("GeneratedBy"), step => step.OptionalText("Name") == Generator);
        }
        catch (DatasetException)
        {
            return false;
        }
    }
}
