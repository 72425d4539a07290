using PfmSharp.Core.Detection;
using PfmSharp.Core.Signals;
using PfmSharp.IO;
using PfmSharp.IO.Text;

namespace PfmSharp.Analyses.Detect;

/// <summary>Reads back the table of <see cref="EventList"/>.</summary>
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
        using var table = StringTable.Open(path);
        int[] columns = Array.ConvertAll(["voxel", "scan", "duration", "amplitude", "t", .. EventList.WeightColumns(further)], table.Require);
        var rows = new List<Row>?[voxels.Length];
        int count = 0;
        foreach (StringTable.Row line in table.Rows())
        {
            double[] cells = Array.ConvertAll(columns, column => Numbers.Finite(line[column]) ?? double.NaN);
            if (Parse(cells, layout, tr) is not { } row || Array.BinarySearch(voxels, row.Voxel) is not (>= 0 and int member))
            {
                throw new DatasetException(path, $"line {line.Line} is not an event of this run");
            }

            (rows[member] ??= []).Add(row);
            count++;
        }

        if (count != total)
        {
            throw new DatasetException(path, $"lists {count:N0} events, but the run found {total:N0}; the table has changed since");
        }

        Row[][] ordered = Array.ConvertAll(rows, own => own?.OrderBy(row => row.Event.Start).ToArray() ?? []);
        Events = Array.ConvertAll(ordered, own => Array.ConvertAll(own, row => row.Event));
        FurtherWeights = further == 0 ? null : Array.ConvertAll(ordered, own => own.SelectMany(row => row.Weights).ToArray());
    }

    public DetectedEvent[][] Events { get; }

    public float[][]? FurtherWeights { get; }

    /// <summary>Null for what cannot be an event of these scans.</summary>
    private static Row? Parse(double[] cells, ScanLayout layout, double tr)
    {
        (double voxel, double start, double seconds, double amplitude, double t) = (cells[0], cells[1], cells[2], cells[3], cells[4]);
        double end = start + Math.Round(seconds / tr);
        bool fits = start >= 0 && start < layout.Scans && end > start && end <= layout.RunAt((int)start).End;
        if (!fits || Array.Exists(cells, double.IsNaN))
        {
            return null;
        }

        var found = new DetectedEvent((int)start, (int)end, (float)amplitude, (float)t);
        return new Row((int)voxel, found, Array.ConvertAll(cells[5..], weight => (float)weight));
    }

    private sealed record Row(int Voxel, DetectedEvent Event, float[] Weights);
}
