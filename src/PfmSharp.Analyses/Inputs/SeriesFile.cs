using PfmSharp.IO;
using PfmSharp.IO.Names;
using PfmSharp.IO.Text;

namespace PfmSharp.Analyses.Inputs;

/// <summary>Columns of a text file given as FILE[:COLUMNS]. A BIDS recording may be named by its table or its sidecar.</summary>
internal static class SeriesFile
{
    /// <summary>Only the chosen columns are read.</summary>
    /// <param name="context">For the files.</param>
    /// <param name="text">As typed.</param>
    /// <param name="use">Its choice of columns holds where the text makes none.</param>
    public static Dataset Open(AnalysisContext context, string text, TableUse use)
    {
        (string file, string? selection) = NamedPart.Parse(text);
        string name = TableName(file);
        int[] Choose(string[] names, int count) => [.. selection.Split(',').SelectMany(item => Find(name, item, names, count))];
        Dataset dataset = context.Open(name, selection is null ? use : use with { Choose = Choose });
        if (dataset.Table is null)
        {
            throw new DatasetException(name, $"is {dataset.Header.Format}, but a text table is needed here");
        }

        if (selection is not null && dataset.Name.Transposed)
        {
            throw new DatasetException(text, "choose the rows of a file that is transposed with {..}, before the '");
        }

        return dataset;
    }

    /// <summary>The series of a list that may lack no value.</summary>
    public static double[][] Whole(AnalysisContext context, string text)
    {
        Dataset dataset = Open(context, text, TableUse.Any);
        dataset.RefuseMissing();
        return Series(dataset.Table!);
    }

    /// <summary>The columns; but a table of one row is one series.</summary>
    public static double[][] Series(TextTable table) =>
        table.Rows == 1 ? [table.Values.ToArray()] : Array.ConvertAll(Selector.All(table.Columns), table.Column);

    private static string TableName(string name)
    {
        string? table = Extensions.Has(name, ".json") ? Extensions.Existing(name[..^".json".Length], ".tsv.gz", ".tsv") : name;
        return table ?? throw new DatasetException(name, "there is no .tsv.gz or .tsv file beside this sidecar");
    }

    private static IEnumerable<int> Find(string file, string item, string[] names, int count)
    {
        if (Array.IndexOf(names, item) is >= 0 and int named)
        {
            return [named];
        }

        if (Array.FindAll(Selector.All(names.Length), n => names[n].Equals(item, StringComparison.OrdinalIgnoreCase)) is [int alike])
        {
            return [alike];
        }

        if (NamedPart.ParseRange(item) is var (low, high) && high < count)
        {
            return Enumerable.Range(low, high - low + 1);
        }

        string known = names.Length > 0 ? $" ({string.Join(", ", names.Take(20))})" : "";
        throw new RunException($"{file}: has no column '{item}'; its columns are 0 to {count - 1}{known}.");
    }
}
