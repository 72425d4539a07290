using System.Globalization;
using PfmSharp.IO.Names;

namespace PfmSharp.Cli.Tests.Datasets;

/// <summary>One row of the format corpus's <c>expected.tsv</c>.</summary>
internal sealed class CorpusRow(string folder, Dictionary<string, string> cells)
{
    /// <summary>A word that our message must have for each cause that the corpus lists, by a word of that cause.</summary>
    private static readonly (string Cause, string Ours)[] Wording =
    [
        ("gzip", "gzip"), ("data shorter", "shorter than the header"), ("too short", "too short"), ("file is empty", "empty"), ("not a NIfTI", "not a NIfTI"),
        ("is 0", "is 0"), ("negative", "negative"), ("complex", "complex"), ("RGB", "RGB"), ("5th", "5th dimension"), ("one time point", "one time point"),
        (".img", ".img file"), (".BRIK", ".BRIK file"), (".HEAD", ".HEAD file"), ("incomplete", "incomplete"), ("differ in length", "differ in length"),
        ("XML", "XML is cut short"), ("7x5x4", "7x5x4"), ("5x6x4", "5x6x4"), ("position", "another position"), ("voxel size", "another voxel size"),
        ("no voxels", "no voxels"), ("3 volumes", "3 volumes"), ("5 values", "line 21 has 5 values, not 6"), ("7 values", "line 21 has 7 values, not 6"),
        ("oops", "line 12: 'oops'"), ("line 31", "line 31"), ("no numbers", "no numbers"), ("59 rows", "59 rows, but the input has 60"), ("all zeros", "all zeros"),
        ("index 60", "60 is outside 0..59"), ("not a time series", "not a time series"), ("bzip2", "bzip2"), ("72 voxels", "72 voxels"), ("3 voxels", "3 voxels"),
        ("no TR", "no TR"), ("sidecar TR", "TR of 1 s and its sidecar"), ("implausible", "2000 s in its header is implausible"),
        ("no qform", "no qform or sform"), ("handedness", "handedness"), ("ANALYZE", "ANALYZE"),
    ];

    public string File => cells["file"];

    public string Name => System.IO.Path.Join(folder, File);

    /// <summary>What a message must hold to name the file.</summary>
    public string Stem => Extensions.Stem(DatasetName.Parse(Name).FileName);

    public string Role => cells["role"];

    public bool IsRefused => cells["outcome"] is "refuse" or "ok_or_refuse";

    public bool Warns => cells["outcome"] == "warn";

    public string Cause => Wording.First(pair => cells["cause"].Contains(pair.Cause)).Ours;

    public static string Path(string relative) => Repository.Data("formats/" + relative);

    /// <summary>The synthetic files, or else those from other people's tools, which need the reference data.</summary>
    public static CorpusRow[] All(bool real = false)
    {
        string folder = real ? Repository.Reference("formats") : Repository.Data("formats");
        var lines = System.IO.File.ReadAllLines(System.IO.Path.Join(folder, "expected.tsv")).Select(line => line.Split('\t')).ToArray();
        var rows = lines[1..].Select(line => new CorpusRow(folder, lines[0].Zip(line).ToDictionary()));
        return [.. rows.Where(row => row.File.StartsWith("real/", StringComparison.Ordinal) == real)];
    }

    /// <summary>Checks every row, and reports all that fail by name.</summary>
    public static void Check(IEnumerable<CorpusRow> rows, int atLeast, Action<CorpusRow> check)
    {
        Assert.InRange(rows.Count(), atLeast, int.MaxValue);
        Assert.All(rows, check);
    }

    /// <summary>Empty for "-".</summary>
    public double[] Numbers(string column) => cells[column] == "-" ? [] : [.. cells[column].Split(' ').Select(text => double.Parse(text, CultureInfo.InvariantCulture))];

    public override string ToString() => File;
}
