using PfmSharp.Core.Detection;
using PfmSharp.Core.Signals;
using PfmSharp.IO;

namespace PfmSharp.Cli.Report.Saved;

/// <summary>Reads back the table of events of <c>pfm detect</c>.</summary>
internal sealed class SavedEvents
{
    /// <param name="path">Of the table.</param>
    /// <param name="voxels">The places that were analysed, ascending.</param>
    /// <param name="layout">The scans.</param>
    /// <param name="tr">In seconds.</param>
    /// <param name="further">The basis functions after the first.</param>
    /// <param name="total">How many events the record counts.</param>
    public SavedEvents(string path, int[] voxels, ScanLayout layout, double tr, int further, double total)
    {
        var rows = new List<double[]>?[voxels.Length];
        string[] wanted = ["voxel", "scan", "duration", "amplitude", .. Enumerable.Range(2, further).Select(b => $"weight{b}")];
        int End(double[] row) => (int)(row[1] + Math.Round(row[2] / tr));
        int count = FileErrors.WhileReading(path, () => ReadRows(path, wanted, row =>
        {
            int member = Array.BinarySearch(voxels, (int)row[0]);
            bool fits = member >= 0 && row[1] >= 0 && row[1] < layout.Scans && End(row) > row[1] && End(row) <= layout.RunAt((int)row[1]).End;
            (fits ? rows[member] ??= [] : null)?.Add(row);
            return fits;
        }));
        if (count != total)
        {
            throw new DatasetException(path, $"lists {count:N0} events, but the run found {total:N0}; the table has changed since");
        }

        double[][][] ordered = Array.ConvertAll(rows, own => own?.OrderBy(row => row[1]).ToArray() ?? []);
        Events = Array.ConvertAll(ordered, own => Array.ConvertAll(own, row => new DetectedEvent((int)row[1], End(row), (float)row[3], T: 0)));
        FurtherWeights = further == 0 ? null : Array.ConvertAll(ordered, own => own.SelectMany(row => row[^further..]).Select(weight => (float)weight).ToArray());
    }

    public DetectedEvent[][] Events { get; }

    public float[][]? FurtherWeights { get; }

    /// <summary>The table may have a column of names, which the reader of numeric tables would refuse.</summary>
    private static int ReadRows(string path, string[] wanted, Predicate<double[]> take)
    {
        using var text = new StreamReader(path);
        string[] names = (text.ReadLine() ?? "").Split('\t');
        int[] columns = Array.ConvertAll(wanted, name => Array.IndexOf(names, name) is >= 0 and int column ? column : throw new DatasetException(path, $"has no column '{name}'"));
        int count = 0;
        while (text.ReadLine()?.Split('\t') is { } cells)
        {
            double[] row = Array.ConvertAll(columns, column => column < cells.Length ? Numbers.Finite(cells[column]) ?? double.NaN : double.NaN);
            count += !Array.Exists(row, double.IsNaN) && take(row) ? 1 : throw new DatasetException(path, $"line {count + 2} is not an event of this run");
        }

        return count;
    }
}
