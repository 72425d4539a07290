using PfmSharp.Cli.CommandLine;
using PfmSharp.Cli.Datasets;
using PfmSharp.Core.Detection;
using PfmSharp.Core.Detection.Model;
using PfmSharp.IO;

namespace PfmSharp.Cli.Detect;

/// <summary>A label of <c>-parcels</c>, and its voxels among those analysed, in rising order.</summary>
internal sealed record Parcel(int Label, int[] Voxels);

/// <summary>Reads the options that may give a value for each voxel.</summary>
internal sealed class VoxelInputs(RunFiles files, Run run)
{
    private Arguments Given => files.Context.Arguments;

    public Parcel[] ReadParcels()
    {
        if (Given.Text(DetectFlags.Parcels) is not { } name)
        {
            return [];
        }

        float[] map = run.LoadMap(name, $"{DetectFlags.Parcels} atlas");
        var regions = new Regions(name, map, null, files.Context.Log);
        return [.. regions.Voxels.GroupBy(voxel => (int)MathF.Round(map[voxel])).OrderBy(group => group.Key).Select(group => new Parcel(group.Key, [.. group]))];
    }

    public int[][] Groups(Parcel[] parcels, DetectionSettings settings)
    {
        if (!Given.Has(DetectFlags.Pool) && settings.Rule != SelectionRule.L21)
        {
            return [];
        }

        int alone = run.Count - parcels.Sum(parcel => parcel.Voxels.Length);
        if (parcels.Length > 0 && alone > 0)
        {
            files.Context.Log.Info($"in no parcel, and so analysed without pooling: {alone:N0} of the {run.Count:N0} {run.Space.Unit}");
        }

        return parcels.Length > 0 ? Array.ConvertAll(parcels, parcel => parcel.Voxels) : [[.. Enumerable.Range(0, run.Count)]];
    }

    public float[]? ReadPhis()
    {
        if (SettingsReader.NumberOf(Given, DetectFlags.Ar, Design.HighestPhi) is { } common)
        {
            return [.. Enumerable.Repeat((float)common, run.Count)];
        }

        if (Given.Text(DetectFlags.Ar) is not { } name)
        {
            return null;
        }

        float[] phis = run.LoadMap(name, $"{DetectFlags.Ar} map");
        Require(name, [phis], value => Math.Abs(value) < 1, "an AR(1) coefficient lies between -1 and 1");
        if (phis.Count(phi => phi < 0 || phi > (float)Design.HighestPhi) is > 0 and int outside)
        {
            files.Context.Log.Warn($"{name}: {Messages.Log.Count(outside, "coefficient")} brought into the range 0 to {Design.HighestPhi}");
        }

        return phis;
    }

    public StabilitySettings ReadStability(StabilitySettings settings)
    {
        if (Given.Text(DetectFlags.Auc) is { } saved)
        {
            float[][] auc = run.LoadSeries(files.Open(saved), $"{DetectFlags.Auc} dataset");
            Require(saved, auc, value => value is >= 0 and <= 1, "an AUC lies between 0 and 1");
            settings = settings with { Auc = auc };
        }

        if (Given.Text(DetectFlags.NullMask) is { } mask)
        {
            bool[] isNull = Array.ConvertAll(run.LoadMap(mask, "null mask"), value => value != 0 && !float.IsNaN(value));
            settings = settings with { NullVoxels = isNull.Contains(true) ? isNull : throw new DatasetException(mask, "the null mask has no voxel among those analysed") };
        }

        return settings with { Thresholds = ReadThresholds() };
    }

    private static void Require(string name, float[][] frames, Predicate<float> isValid, string rule)
    {
        foreach (float[] frame in frames)
        {
            if (Array.FindIndex(frame, value => !isValid(value)) is >= 0 and int voxel)
            {
                throw new DatasetException(name, $"holds {Numbers.Brief(frame[voxel])}, but {rule}");
            }
        }
    }

    private Func<int, int, float>? ReadThresholds()
    {
        if (SettingsReader.NumberOf(Given, DetectFlags.Threshold, 1) is { } common)
        {
            return (_, _) => (float)common;
        }

        if (Given.Text(DetectFlags.Threshold) is not { } name)
        {
            return null;
        }

        var dataset = files.Open(name);
        string role = $"{DetectFlags.Threshold} dataset";
        float[][] frames = dataset.FrameCount == run.FrameCount ? run.LoadSeries(dataset, role) : [run.LoadMap(name, role)];
        Require(name, frames, value => value >= 0, "a threshold of the AUC is at least 0");
        return (scan, voxel) => frames[frames.Length > 1 ? scan : 0][voxel];
    }
}
