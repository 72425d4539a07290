using PfmSharp.Core.Bases;
using PfmSharp.Core.Responses;
using PfmSharp.Core.Signals;
using PfmSharp.IO.Spaces;
using PfmSharp.IO.Writing;

namespace PfmSharp.Benchmarks.Accuracy;

/// <summary>A run to give to <c>pfm</c>.</summary>
/// <param name="Series">[voxel][scan], of the voxels in the mask.</param>
/// <param name="Tr">In seconds.</param>
/// <param name="Space">The whole volume.</param>
/// <param name="Voxels">Each series' place in it.</param>
internal sealed record ScoredRun(double[][] Series, double Tr, VolumeSpace Space, int[] Voxels)
{
    /// <summary>The first scan of each run in it.</summary>
    public int[] Starts { get; init; } = [0];

    /// <summary>The trials of each stimulus.</summary>
    public Trial[][] Stimuli { get; init; } = [];

    public int Scans => Series[0].Length;

    /// <summary>Series that fill square slices, one after another.</summary>
    public static ScoredRun InSlices(double[][] series, double tr, int side) => new(
        series, tr, new VolumeSpace(side, side, series.Length / (side * side), Affine.Diagonal(3, 3, 3)),
            [.. Enumerable.Range(0, series.Length)]);

    /// <summary>Polynomials in each run, up to a cubic or to 3dDeconvolve's degree if that is higher.</summary>
    public OrthonormalBasis Drifts()
    {
        var layout = new ScanLayout(Scans, Starts);
        return Signal.Basis(layout.Drifts(Math.Max(3, layout.AutomaticDriftDegree(Tr))));
    }

    public double[][] Detrended()
    {
        var drifts = Drifts();
        return Array.ConvertAll(Series, series => Signal.Without(drifts, series));
    }

    /// <summary>Writes a dataset on this run's grid, with 0 outside the mask.</summary>
    public void Write(string path, double[][] series)
    {
        float[][] frames = [.. Enumerable.Range(0, series[0].Length).Select(t => Array.ConvertAll(series, values => (float)values[t]))];
        using var outputs = new OutputSet(overwrite: true, new Provenance("benchmark", Path.GetFileName(path)), default);
        outputs.PlanDataset(path, new OutputTemplate(Space, Voxels, Tr), frames.Length > 1)
            .Write(OutputContent.Frames(frames), IO.Workers.Single);
        outputs.Commit();
    }

    /// <summary>
    /// Runs a command that is told the mask and where each run starts, and gives the reader of its outputs until the next.
    /// </summary>
    public Func<string, float[][]> Analyse(Bench bench, string command, string input = "-input ../in.nii")
    {
        Write(Path.Combine(bench.Folder, "in.nii"), Series);
        Write(Path.Combine(bench.Folder, "mask.nii"), Array.ConvertAll(Series, _ => new[] { 1.0 }));
        return Outputs(bench, $"{command} {input} -mask ../mask.nii", "nii", Voxels);
    }

    /// <summary>The same for the series as the columns of a table, which has no grid.</summary>
    public Func<string, float[][]> AnalyseAsTable(Bench bench, string command)
    {
        var rows = Enumerable.Range(0, Scans).Select(t => string.Join('\t', Series.Select(series => (float)series[t])));
        File.WriteAllLines(Path.Combine(bench.Folder, "in.tsv"), rows.Prepend(string.Join('\t', Voxels.Select(voxel => $"v{voxel}"))));
        return Outputs(bench, $"{command} -input ../in.tsv -TR {Tr}", "tsv", null);
    }

    private Func<string, float[][]> Outputs(Bench bench, string command, string extension, int[] voxels)
    {
        File.WriteAllText(Path.Combine(bench.Folder, "starts.1D"), string.Join(' ', Starts));
        var job = bench.Pfm($"{command} -prefix P -verb 0 {(Starts.Length > 1 ? "-concat ../starts.1D" : "")}");
        job.Seconds();
        return name => Path.Combine(job.Folder, $"P_{name}.{extension}") is var path && File.Exists(path)
            ? IO.Dataset.Open(path).Load(voxels, IO.Workers.Single) : null;
    }
}
