using System.Text.Json;
using PfmSharp.Cli.CommandLine;
using PfmSharp.Cli.Datasets;
using PfmSharp.Cli.Report.Results;
using PfmSharp.IO;
using PfmSharp.IO.Binary;
using PfmSharp.IO.Names;

namespace PfmSharp.Cli.Report.Saved;

/// <summary>Finds the one run that a PREFIX stands for.</summary>
internal static class SavedRuns
{
    private const string DetectSuffix = ".json", LagSuffix = "_desc-runoptions_info.json";

    public static SavedRun Find(RunFiles files, string prefix)
    {
        List<(string File, Func<SavedRun> Open)> found = [];
        string[] roots = [.. new[] { prefix, Extensions.Stem(prefix) }.Distinct()];
        foreach (string path in Extensions.Has(prefix, ".json") && File.Exists(prefix) ? [prefix] : roots.SelectMany(root => new[] { root + DetectSuffix, root + LagSuffix }).Where(File.Exists))
        {
            RunRecordReader record = Read(files, path);
            string root = path[..^(path.EndsWith(LagSuffix, StringComparison.Ordinal) ? LagSuffix : DetectSuffix).Length];
            switch (record.OptionalText("format"))
            {
                case "pfm detect": found.Add((path, () => new SavedDetect(files, root, Current(record, Detect.RunRecord.FormatVersion)))); break;
                case "pfm lag": found.Add((path, () => new SavedLag(files, root, Current(record, Lag.RunOptions.FormatVersion)))); break;
            }
        }

        found.AddRange(PfmHistory.Find(files, prefix).Select(history => (history.Output.Name.Text, (Func<SavedRun>)(() => new SavedPfm(files, Extensions.Stem(prefix), history)))));
        return found.Count == 1 ? found[0].Open()
            : found.Count > 1 ? throw new RunException($"{prefix}: several runs have this prefix; name one by its file: {string.Join(", ", found.Select(run => run.File))}")
            : throw new RunException(
                $"{prefix}: no run has this prefix. There is no record of pfm detect ({roots[^1]}{DetectSuffix}) or of pfm lag ({prefix}{LagSuffix}), "
                + $"no output of pfm -outALL ({Path.Join(Path.GetDirectoryName(prefix), $"beta_{Path.GetFileName(prefix)}_*")}), and no dataset of this name that pfm wrote.");
    }

    public static RunRecordReader Read(RunFiles files, string path)
    {
        files.Outputs.Protect(path);
        try
        {
            using var text = new StreamReader(new MemoryStream(FileErrors.WhileReading(path, () => InputFile.Inspect(path).ReadHeaderFile())));
            return new RunRecordReader(path, JsonElement.Parse(text.ReadToEnd()));
        }
        catch (JsonException error)
        {
            throw new DatasetException(path, "is not valid JSON", error);
        }
    }

    private static RunRecordReader Current(RunRecordReader record, int version) => record.Whole("format_version") <= version ? record
        : throw new DatasetException(record.Path, $"was written by the later PfmSharp {record.Text("pfm_version")}, in a format that this one cannot read");
}
