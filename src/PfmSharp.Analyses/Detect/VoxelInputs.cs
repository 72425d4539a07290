using PfmSharp.Analyses.Anatomy;
using PfmSharp.Analyses.Inputs;
using PfmSharp.Core.Detection;
using PfmSharp.Core.Detection.Inputs;
using PfmSharp.Core.Detection.Model;
using PfmSharp.Core.Detection.Noise;
using PfmSharp.Core.Space;
using PfmSharp.IO;

namespace PfmSharp.Analyses.Detect;

/// <summary>The options that may give a value for each voxel. Maps are read at once, and time series by <see cref="LoadSeries"/>.</summary>
internal sealed class VoxelInputs
{
    private readonly AnalysisContext context;
    private readonly Run run;
    private readonly List<Lazy<float[][]>> series = [];

    public VoxelInputs(AnalysisContext context, Run run, DetectOptions options)
    {
        (this.context, this.run) = (context, run);
        Stability = options.Choices.Stability with
        {
            Auc = options.Auc is null ? null : SavedAuc(options.Auc),
            NullVoxels = options.NullMask is null ? null : ReadNullMask(options.NullMask),
            Thresholds = options.Threshold is null ? null : Thresholds(options.Threshold),
        };
        Atlas = run.ReadAtlas(options.Parcels);
        Parcels = Parcel.Of(run, Atlas);
        Geometry = Geometry.Of(run.Space, Hemisphere.Read(context, options.Meshes, run.Space, run.Dataset.Name.Path));
        Phis = options.Ar is null ? null : ReadPhis(options.Ar);
        Groups = FormGroups(options.Choices.Rule == SelectionRule.L21 ? Pooling.WithinParcels : options.Pooling);
    }

    public StabilitySettings Stability { get; }

    public Atlas? Atlas { get; }

    public Parcel[] Parcels { get; }

    public Geometry? Geometry { get; }

    /// <inheritdoc cref="DetectionInput.Phis"/>
    public float[]? Phis { get; }

    /// <inheritdoc cref="DetectionInput.Groups"/>
    public int[][] Groups { get; }

    /// <inheritdoc cref="DetectionInput.Space"/>
    public VoxelSet? Space => Neighbours.Of(run, run.Voxels, Geometry);

    public Cost Cost => run.CostOfCopies(series.Count);

    /// <summary>Reads and checks them now, before any long work.</summary>
    public void LoadSeries() => series.ForEach(frames => _ = frames.Value);

    private static float[][] Checked(string name, float[][] frames, Predicate<float> isValid, string rule)
    {
        foreach (float[] frame in frames)
        {
            if (Array.FindIndex(frame, value => !isValid(value)) is >= 0 and int voxel)
            {
                throw new DatasetException(name, $"holds {Numbers.Brief(frame[voxel])}, but {rule}");
            }
        }

        return frames;
    }

    private Lazy<float[][]> Series(Dataset dataset, string role, Predicate<float> isValid, string rule)
    {
        run.CheckSeries(dataset, role);
        series.Add(new(() => Checked(dataset.Name.Text, run.LoadSeries(dataset, role), isValid, rule)));
        return series[^1];
    }

    private Lazy<float[][]> SavedAuc(string name) =>
        Series(context.Open(name), $"{Setting.Named("auc")} dataset", value => value is >= 0 and <= 1, "an AUC lies between 0 and 1");

    private bool[] ReadNullMask(string name)
    {
        bool[] isNull = Array.ConvertAll(run.LoadMap(name, "null mask"), value => Math.Abs(value) > 0);
        if (!isNull.Contains(true))
        {
            throw new DatasetException(name, "the null mask has no voxel among those analysed");
        }

        return isNull;
    }

    private Func<int, int, float> Thresholds(NumberOrFile threshold)
    {
        const string Rule = "a threshold of the AUC is at least 0";
        if (threshold.File is not { } name)
        {
            float common = (float)threshold.Number!.Value;
            return (_, _) => common;
        }

        Dataset dataset = context.Open(name);
        string role = $"{Setting.Named("threshold")} dataset";
        if (dataset.FrameCount == run.FrameCount)
        {
            Lazy<float[][]> frames = Series(dataset, role, value => value >= 0, Rule);
            return (scan, voxel) => frames.Value[scan][voxel];
        }

        float[] map = Checked(name, [run.LoadMap(name, role)], value => value >= 0, Rule)[0];
        return (_, voxel) => map[voxel];
    }

    private float[] ReadPhis(NumberOrFile ar)
    {
        if (ar.File is not { } name)
        {
            return [.. Enumerable.Repeat((float)ar.Number!.Value, run.Count)];
        }

        float[] phis = run.LoadMap(name, $"{Setting.Named("ar")} map");
        Checked(name, [phis], value => Math.Abs(value) < 1, "an AR(1) coefficient lies between -1 and 1");
        if (phis.Count(phi => phi < 0 || phi > (float)NoiseFamily.HighestPhi) is > 0 and int outside)
        {
            string text = $"{name}: {Words.Count(outside, "coefficient")} brought into the range 0 to {NoiseFamily.HighestPhi}";
            context.Warn("ar-clamped", text, count: outside);
        }

        return phis;
    }

    private int[][] FormGroups(Pooling pooling)
    {
        if (pooling != Pooling.WithinParcels || Parcels.Length == 0)
        {
            return pooling == Pooling.None ? [] : [[.. Enumerable.Range(0, run.Count)]];
        }

        if (run.Count - Parcels.Sum(parcel => parcel.Voxels.Length) is > 0 and int alone)
        {
            context.Note("unpooled", $"in no parcel, and so analysed without pooling: {alone:N0} of the {run.Count:N0} {run.Space.Unit}", alone);
        }

        return Array.ConvertAll(Parcels, parcel => parcel.Voxels);
    }
}
