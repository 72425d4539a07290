using PfmSharp.Analyses.Inputs;
using PfmSharp.Analyses.Results;
using PfmSharp.Core.Detection;
using PfmSharp.IO.Json;
using PfmSharp.IO.Text;

namespace PfmSharp.Analyses.Detect;

/// <summary>Writes the table with a row for each event. <see cref="SavedEvents"/> reads it back.</summary>
internal static class EventList
{
    /// <summary>A column that results before version 1.2 lack.</summary>
    public const string ProbabilityColumn = "probability";

    public static TableContent Of(DetectOutcome found) => new(table => Write(table, found, InVoxelOrder(found)))
    {
        WriteByOnset = table => Write(table, found, InVoxelOrder(found).OrderBy(one => Onset(found, one))),
        Sidecar = Describe(found),
    };

    /// <summary>Those of the basis functions after the first.</summary>
    public static IEnumerable<string> WeightColumns(int further) => Enumerable.Range(2, further).Select(b => $"weight{b}");

    private static IEnumerable<(int Voxel, int Index)> InVoxelOrder(DetectOutcome found) =>
        found.Result.Events.SelectMany((own, voxel) => Enumerable.Range(0, own.Length).Select(index => (voxel, index)));

    private static double Onset(DetectOutcome found, (int Voxel, int Index) one)
    {
        DetectedEvent detected = found.Result.Events[one.Voxel][one.Index];
        double onScan = found.Run.Clock.TimeOf(detected.Start, found.Run.Voxels[one.Voxel]);
        return detected.Offset == 0 ? onScan : Math.Round(onScan + (detected.Offset * found.Run.Tr), 2);
    }

    private static void Write(TableWriter table, DetectOutcome found, IEnumerable<(int Voxel, int Index)> order)
    {
        Run run = found.Run;
        int further = found.Problem.Design.Response.Count - 1;
        Func<int, string?>? region = Regions(found);
        table.Row([.. Stimulus.DetectedColumns, .. PlaceColumns(run), .. WeightColumns(further), ProbabilityColumn, .. region is null ? [] : (string[])["region"]]);
        foreach ((int voxel, int index) in order)
        {
            found.Plan.Context.Cancellation.ThrowIfCancellationRequested();
            DetectedEvent one = found.Result.Events[voxel][index];
            table.Number(Onset(found, (voxel, index))).Number(Math.Round((one.End - one.Start) * run.Tr, 6));
            table.Number(one.Amplitude).Number(MathF.Round(one.T, 2)).Number(one.Start);
            WritePlace(table, run, run.Voxels[voxel]);
            for (int b = 0; b < further; b++)
            {
                table.Number(found.Result.FurtherWeights![voxel][(index * further) + b]);
            }

            table.Number(MathF.Round(one.Probability, 3));
            (region is null ? table : table.Cell(region(run.Voxels[voxel]))).EndRow();
        }
    }

    /// <summary>The name at each place, where an atlas has names.</summary>
    private static Func<int, string?>? Regions(DetectOutcome found) =>
        found.Plan.Maps.Atlas is { Names.Count: > 0 } atlas ? place => atlas.Title(atlas.Labels[place])
        : Array.Exists(found.Run.RegionNames, name => name is not null) ? place => found.Run.RegionNames[place]
        : null;

    /// <summary>The columns that BIDS does not define.</summary>
    private static Fields Describe(DetectOutcome found)
    {
        static Fields Column(string description) => new() { ["Description"] = description };
        var columns = new Fields
        {
            ["amplitude"] = Column("The peak of the response to each scan of the event").With(
                new Fields { ["Units"] = DetectOutputs.ActivityUnits(found.Plan.Options) }),
            ["t"] = Column("The amplitude over its standard error; optimistic, since the same data chose the event"),
            ["scan"] = Column("The event's first scan, counted from 0"),
            ["voxel"] = Column("The place of the voxel, vertex or region in the image, counted from 0"),
        };
        foreach (string place in PlaceColumns(found.Run))
        {
            columns[place] = Column(place == "name" ? "The region's name" : $"The voxel's index {place}, counted from 0");
        }

        foreach (string weight in WeightColumns(found.Problem.Design.Response.Count - 1))
        {
            columns[weight] = Column("The weight of this further basis function of the response");
        }

        columns[ProbabilityColumn] = Column("The probability that the event is real, and not noise");
        return Regions(found) is null ? columns : columns.With(new Fields { ["region"] = Column("The name that the atlas gives its place") });
    }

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
