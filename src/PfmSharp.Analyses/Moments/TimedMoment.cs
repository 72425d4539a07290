using PfmSharp.Core.Moments;
using PfmSharp.IO;
using PfmSharp.IO.Spaces;
using PfmSharp.IO.Text;

namespace PfmSharp.Analyses.Moments;

/// <summary>A moment as a table lists it: on the run's clock, and at the places of its <see cref="Space"/>.</summary>
/// <param name="Onset">In seconds.</param>
/// <param name="Duration">In seconds.</param>
/// <param name="Found">With places in the stead of the voxels that were analysed.</param>
internal sealed record TimedMoment(double Onset, double Duration, Moment Found)
{
    private static readonly string[] Columns = ["onset", "duration", "sign", "voxels", "p", "moment", "t", "amplitude", "scan", "peak"];

    /// <param name="moment">As it was found.</param>
    /// <param name="voxels">The place of each voxel that was analysed.</param>
    /// <param name="clock">The run's.</param>
    public static TimedMoment Of(Moment moment, int[] voxels, RunClock clock)
    {
        SparseMap map = Placed(moment.Map, voxels);
        int scan = (int)moment.Onset;
        double onset = map.Places.Average(place => clock.TimeOf(scan, place)) + ((moment.Onset - scan) * clock.Tr);
        return new TimedMoment(Math.Round(onset, 3), Math.Round(moment.Duration * clock.Tr, 6), moment with { Map = map, Peak = voxels[moment.Peak] });
    }

    public static SparseMap Placed(SparseMap map, int[] voxels) => map with { Places = Array.ConvertAll(map.Places, voxel => voxels[voxel]) };

    /// <param name="table">Gets a header and a row for each.</param>
    /// <param name="moments">Each with its place among all the run's, from 0.</param>
    /// <param name="space">Which names the peaks.</param>
    public static void Write(TableWriter table, IEnumerable<(int Index, TimedMoment Moment)> moments, Space space)
    {
        string[] places = space is VolumeSpace ? ["i", "j", "k", "x", "y", "z"] : space.Names.Count > 0 ? ["name"] : [];
        table.Row([.. Columns, .. places]);
        foreach ((int index, (double onset, double duration, Moment found)) in moments)
        {
            table.Number(onset).Number(duration).Number(found.Sign).Number(found.Map.Places.Length).Number((float)found.P).Number(index + 1);
            table.Number(Math.Round(found.T, 2)).Number((float)found.Amplitude).Number((int)found.Onset).Number(found.Peak);
            if (space is VolumeSpace grid)
            {
                ((int i, int j, int k), (double x, double y, double z)) = (grid.Coordinates(found.Peak), grid.Position(found.Peak));
                table.Number(i).Number(j).Number(k).Number((float)Math.Round(x, 2)).Number((float)Math.Round(y, 2)).Number((float)Math.Round(z, 2));
            }
            else if (space.Names.Count > 0)
            {
                table.Text(space.Names[found.Peak]);
            }

            table.EndRow();
        }
    }

    /// <summary>Reads back the table of a run, given a map for each of its rows.</summary>
    public static TimedMoment[] Read(string path, SparseMap[] maps, double tr, int places)
    {
        using var table = StringTable.Open(path);
        int[] columns = Array.ConvertAll(["onset", "duration", "scan", "t", "p", "amplitude", "peak", "voxels"], table.Require);
        var moments = new List<TimedMoment>();
        foreach (StringTable.Row row in table.Rows())
        {
            double[] cells = Array.ConvertAll(columns, column => Numbers.Finite(row[column]) ?? double.NaN);
            bool fits = moments.Count < maps.Length && cells[7] == maps[moments.Count].Places.Length && cells[6] >= 0 && cells[6] < places;
            if (!fits || Array.Exists(cells, double.IsNaN))
            {
                throw new DatasetException(path, $"line {row.Line} is not a moment of this run; the table or its maps have changed since");
            }

            var found = new Moment(cells[2], (int)Math.Round(cells[1] / tr), cells[3], cells[4], cells[5], (int)cells[6], maps[moments.Count]);
            moments.Add(new TimedMoment(cells[0], cells[1], found));
        }

        if (moments.Count != maps.Length)
        {
            throw new DatasetException(path, $"lists {Words.Count(moments.Count, "moment")}, but the run found {maps.Length}; it has changed since");
        }

        return [.. moments];
    }
}

/// <summary>A <see cref="MomentSet"/> on the run's clock, and at the places of its <see cref="Space"/>.</summary>
/// <param name="Moments">In order of onset.</param>
/// <param name="SurrogateCounts">Empty where the moments could not be tested.</param>
/// <param name="SurrogateMaps">As in <see cref="MomentSet"/>.</param>
internal sealed record RunMoments(TimedMoment[] Moments, int[] SurrogateCounts, SparseMap[] SurrogateMaps)
{
    public bool AreTested => SurrogateCounts.Length > 0;

    public static RunMoments Of(MomentSet found, int[] voxels, RunClock clock) => new(
        [.. found.Moments.Select(moment => TimedMoment.Of(moment, voxels, clock)).OrderBy(moment => moment.Onset)],
        found.SurrogateCounts,
        Array.ConvertAll(found.SurrogateMaps, map => TimedMoment.Placed(map, voxels)));
}
