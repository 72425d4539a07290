using PfmSharp.IO;
using PfmSharp.IO.Text;

namespace PfmSharp.Cli.Bids;

/// <summary>fMRIPrep's table of confounds for one run, with <c>n/a</c> as 0.</summary>
internal sealed class ConfoundTable(string path)
{
    public const string DisplacementColumn = "framewise_displacement";

    private readonly TextTable table = Dataset.Open(path).Table!;

    public string Path => path;

    public IReadOnlyList<string> Names => table.Names;

    public int Scans => table.Rows;

    /// <summary>The framewise displacement in mm, or null where the run has none. The first scan's is 0.</summary>
    public double[]? Displacement => Names.ToList().IndexOf(DisplacementColumn) is >= 0 and int column ? table.Column(column) : null;

    /// <summary>The scans at which any column of a family is not 0, ascending.</summary>
    public int[] Marked(string family)
    {
        int[] columns = [.. Enumerable.Range(0, Names.Count).Where(column => Names[column].StartsWith(family, StringComparison.Ordinal))];
        return [.. Enumerable.Range(0, Scans).Where(scan => Array.Exists(columns, column => table[scan, column] != 0))];
    }
}
