using PfmSharp.IO;
using PfmSharp.IO.Bids;
using PfmSharp.IO.Names;
using PfmSharp.IO.Text;

namespace PfmSharp.Analyses.Anatomy;

/// <summary>Finds the names of an atlas's labels: in the file itself, or in a table beside it.</summary>
internal static class LabelNames
{
    private const string FreeSurferTable = "FreeSurferColorLUT.txt";

    /// <summary>The label, the name, three colours, and often an opacity.</summary>
    private const int ColourColumns = 5;

    public static IReadOnlyDictionary<int, string> Of(AnalysisContext context, Dataset atlas)
    {
        if (atlas.Header.LabelNames.Count > 0 || atlas.Name.IsInline)
        {
            return atlas.Header.LabelNames;
        }

        foreach (string file in Tables(atlas.Name.Path).Where(file => file != atlas.Name.Path && File.Exists(file)))
        {
            var names = new Dictionary<int, string>();
            foreach ((string? label, string? name) in Extensions.Has(file, ".tsv") ? ReadBids(file) : ReadColours(file))
            {
                if (Numbers.Finite(label) is { } number && number == (int)number && name is not null && !names.TryAdd((int)number, name))
                {
                    throw new DatasetException(file, $"names the label {number} twice");
                }
            }

            if (names.Count > 0)
            {
                context.Use(file);
                context.Note("label-names", $"the labels of {atlas.Name.FileName} have their names from {file}");
                return names;
            }

            context.Warn("no-label-names", $"{file}: gives no names; it needs the columns index and name, or those of a FreeSurfer colour table");
        }

        return atlas.Header.LabelNames;
    }

    private static IEnumerable<string> Tables(string atlas)
    {
        (string stem, string folder) = (Extensions.Stem(atlas), Path.GetDirectoryName(atlas) is { Length: > 0 } given ? given : ".");
        var name = BidsName.Of(atlas);
        IEnumerable<string> inherited = Directory.EnumerateFiles(folder, "*dseg.tsv").Select(BidsName.Of)
            .Where(table => name.Suffix == table.Suffix && table.AppliesTo(name))
            .OrderByDescending(table => table.Parts.Length).Select(table => table.Path);
        string?[] homes = Extensions.IsMgh(atlas) ? [folder, Environment.GetEnvironmentVariable("FREESURFER_HOME")] : [];
        return
        [
            .. ((string[])[".tsv", ".ctab", ".lut", "_LUT.txt", ".txt"]).Select(ending => stem + ending),
            .. inherited,
            .. homes.OfType<string>().Select(home => Path.Join(home, FreeSurferTable)),
        ];
    }

    private static List<(string?, string?)> ReadBids(string file)
    {
        using var table = StringTable.Open(file, key: "index");
        (int index, int name) = (table.Find("index"), table.Find("name") is >= 0 and int found ? found : table.Find("label"));
        return [.. table.Rows().Select(row => (row[index], row[name]))];
    }

    private static List<(string?, string?)> ReadColours(string file) => FileErrors.WhileReading<List<(string?, string?)>>(file, () =>
    [
        .. from line in File.ReadLines(file)
           let words = line.Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries)
           where words.Length >= ColourColumns
           select (words[0], words[1]),
    ]);
}
