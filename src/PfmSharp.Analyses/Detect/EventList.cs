using PfmSharp.Analyses.Inputs;
using PfmSharp.Core.Detection;
using PfmSharp.IO.Text;

namespace PfmSharp.Analyses.Detect;

/// <summary>Writes the table with a row for each event. <see cref="SavedEvents"/> reads it back.</summary>
internal static class EventList
{
    public static void Write(TableWriter table, DetectOutcome found)
    {
        Run run = found.Run;
        int further = found.Problem.Design.Response.Count - 1;
        table.Row([.. Stimulus.DetectedColumns, .. PlaceColumns(run), .. WeightColumns(further)]);

        double[] seconds = [.. Enumerable.Range(0, found.Scans + 1).Select(scans => Math.Round(scans * run.Tr, 6))];
        for (int voxel = 0; voxel < run.Count; voxel++)
        {
            found.Plan.Context.Cancellation.ThrowIfCancellationRequested();
            foreach ((int index, DetectedEvent one) in found.Result.Events[voxel].Index())
            {
                table.Number(run.Clock.TimeOf(one.Start, run.Voxels[voxel])).Number(seconds[one.End - one.Start]);
                table.Number(one.Amplitude).Number(MathF.Round(one.T, 2)).Number(one.Start);
                WritePlace(table, run, run.Voxels[voxel]);
                for (int b = 0; b < further; b++)
                {
                    table.Number(found.Result.FurtherWeights![voxel][(index * further) + b]);
                }

                table.EndRow();
            }
        }
    }

    /// <summary>Those of the basis functions after the first.</summary>
    public static IEnumerable<string> WeightColumns(int further) => Enumerable.Range(2, further).Select(b => $"weight{b}");

    private static string[] PlaceColumns(Run run) => run switch
    {
        { Grid: not null } => ["i", "j", "k"],
        { Space.Names.Count: > 0 } => ["name"],
        _ => [],
    };

    private static void WritePlace(TableWriter table, Run run, int index)
    {
        table.Number(index);
        if (run.Grid?.Coordinates(index) is var (i, j, k))
        {
            table.Number(i).Number(j).Number(k);
        }
        else if (run.Space.Names.Count > 0)
        {
            table.Text(run.Space.Names[index]);
        }
    }
}
