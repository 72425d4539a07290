using PfmSharp.Analyses.Inputs;
using PfmSharp.Analyses.Moments;
using PfmSharp.Core.Compare;
using PfmSharp.Core.Detection;
using PfmSharp.IO.Text;

namespace PfmSharp.Analyses.Compare;

/// <summary>What a blind result shows of each trial in each parcel.</summary>
internal sealed class TrialRegions
{
    private static readonly string[] Columns = ["trial", "onset", "duration", "trial_type", "region", "name", "size", "amplitude", "neural"];

    private readonly RunEvents run;
    private readonly Window?[] windows;
    private readonly (Parcel Parcel, double[] Neural)[] regions;

    /// <param name="run">The events.</param>
    /// <param name="signal">The neural signal of its voxels.</param>
    /// <param name="parcels">By places in the space.</param>
    /// <param name="windows">Each trial's; null where the run has no scan of it.</param>
    public TrialRegions(RunEvents run, float[][] signal, Parcel[] parcels, Window?[] windows)
    {
        this.run = run;
        this.windows = windows;
        int[] kept = [.. Enumerable.Range(0, signal.Length).Where(scan => run.Layout.Kept[scan])];
        int[] rest = [.. kept.Except(windows.OfType<Window>().SelectMany(window => window.Scans))];
        regions = Array.ConvertAll(parcels, parcel =>
        {
            int[] voxels = [.. parcel.Voxels.Select(place => Array.BinarySearch(run.Voxels, place)).Where(voxel => voxel >= 0)];
            double[] mean = Array.ConvertAll(signal, frame => voxels.Sum(voxel => (double)frame[voxel]) / voxels.Length);
            double level = (rest.Length > 0 ? rest : kept).Average(scan => mean[scan]);
            return (parcel with { Voxels = voxels }, Array.ConvertAll(mean, value => value - level));
        });
    }

    public void Write(TableWriter table, Stimulus stimulus)
    {
        table.Row([.. Columns, .. stimulus.ColumnsAfter(Columns)]);
        foreach ((int index, Trial trial) in stimulus.Trials.Index())
        {
            foreach ((Parcel parcel, double[] neural) in regions)
            {
                Window? window = windows[index];
                double[] rises = window is null ? [] : [.. parcel.Voxels.Select(voxel => Rise(run.Events[voxel], window.Value)).Where(rise => rise > 0)];
                table.Number(index + 1).Number(trial.Onset).Number(trial.Duration).Text(trial.Type).Number(parcel.Label).Cell(parcel.Name);
                table.Number(window is null ? double.NaN : rises.Length).Number((float)(rises.Sum() / rises.Length));
                table.Number((float)(window?.Scans.Average(scan => neural[scan]) ?? double.NaN));
                stimulus.WriteCells(table, trial);
                table.EndRow();
            }
        }
    }

    private static double Rise(DetectedEvent[] events, Window window) =>
        events.Where(one => window.Overlaps(new Window(one.Start, one.End))).Select(one => one.Amplitude).DefaultIfEmpty().Max();
}
