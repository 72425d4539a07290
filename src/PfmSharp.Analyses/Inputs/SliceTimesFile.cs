using PfmSharp.IO;
using PfmSharp.IO.Bids;
using PfmSharp.IO.Names;

namespace PfmSharp.Analyses.Inputs;

/// <summary>Reads slice times that the user names: a BIDS sidecar, or a list with a time for each slice in the order of storage.</summary>
internal static class SliceTimesFile
{
    private static string Flag => Setting.Named("slicetimes");

    /// <summary>Null for no name, with a note if the run has slice times of its own.</summary>
    public static SliceTimes? Read(AnalysisContext context, Run run, string? name, double tr)
    {
        if (name is null)
        {
            if (run.Clock.Slices is { } own)
            {
                context.Note("slice-times", $"the slice times in {Sidecar.Describe(own.Source)} are not used without {Flag}, so delays include them");
            }

            return null;
        }

        if (run is not { Neighbours: not null, Grid: { } grid })
        {
            throw new RunException($"{Flag} needs a volume.");
        }

        SliceTimes times = Extensions.Has(name, ".json")
            ? SliceTimes.Listed(context.Protected(Sidecar.Of(name)), grid, tr)
            : SliceTimes.Checked(grid, SliceTimes.Direction(run.Sidecar, grid).Axis, Listed(context, name), name, tr);
        context.Note("slice-times", $"the times of {Words.Count(times.Seconds.Length, "slice")} along {times.AxisName} are from {times.Source}");
        if (run.Sidecar.IsSliceTimingCorrected)
        {
            context.Warn("doubtful-clock", $"{run.Request.Input}: its sidecar says SliceTimingCorrected, so {Flag} corrects it a second time");
        }

        return times;
    }

    private static double[] Listed(AnalysisContext context, string name) => [.. SeriesFile.Whole(context, name).SelectMany(column => column)];
}
