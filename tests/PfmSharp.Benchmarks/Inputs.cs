using System.Globalization;
using System.Runtime.InteropServices;
using PfmSharp.Core.Hrf;
using PfmSharp.Core.Statistics;
using PfmSharp.IO;
using PfmSharp.IO.Spaces;
using PfmSharp.IO.Writing;

namespace PfmSharp.Benchmarks;

/// <summary>Makes runs of any size from the real localizer, once each. Names are given as seen from the folder in which a job starts.</summary>
internal sealed class Inputs
{
    public const int MultibandScans = 1200;
    public const double MultibandTr = 0.72;

    /// <summary>Noise, as a share of a series' own spread, that makes its copies differ.</summary>
    private const double Jitter = 0.05;

    /// <summary>A prime step through the source, so that any stretch of the copies is a fair sample of it.</summary>
    private const int Stride = 1009;

    private readonly Bench bench;
    private readonly (double Mean, double Spread, double[] Shape)[] sources;

    public Inputs(Bench bench)
    {
        this.bench = bench;
        var (run, mask) = (Bench.Shared("reference", "real", "localizer_bold.nii.gz"), Bench.Shared("reference", "real", "localizer_mask.nii.gz"));
        if (!File.Exists(run))
        {
            Bench.Note("real series", "the localizer is absent, so the synthetic sample stands in for it");
            (run, mask) = (Path.Combine(Bench.Root, "samples", "run.nii.gz"), Path.Combine(Bench.Root, "samples", "run_mask.nii.gz"));
        }

        var inside = Dataset.Open(mask).Load(null, Workers.Single)[0];
        var frames = Dataset.Open(run).Load(null, Workers.Single);
        sources = [.. Enumerable.Range(0, inside.Length).Where(voxel => inside[voxel] != 0).Select(voxel => Standardise([.. frames.Select(frame => (double)frame[voxel])]))];
    }

    /// <summary>A NIfTI run. Where it is longer than the source, each series goes on with other voxels' shapes at its own mean and spread.</summary>
    /// <param name="series">The real series in it.</param>
    /// <param name="scans">Its length.</param>
    /// <param name="tr">In seconds.</param>
    /// <param name="extension">.nii or .nii.gz.</param>
    /// <param name="idle">Further voxels after the real ones, by turns all zero and constant.</param>
    public string Run(int series, int scans = 156, double tr = 2, string extension = ".nii", int idle = 0) =>
        Volume($"run-{series}-{idle}x{scans}-{tr}{extension}", series + idle, scans, tr, (scan, frame) =>
        {
            Fill(scan, frame[..series]);
            for (var voxel = series; voxel < frame.Length; voxel++)
            {
                frame[voxel] = voxel % 2 * 100;
            }
        });

    /// <summary>A NIfTI run of <see cref="SlowNoise"/>, as long and as fast as one of the Human Connectome Project's.</summary>
    public string Multiband((int X, int Y, int Z) shape)
    {
        var count = shape.X * shape.Y * shape.Z;
        var frames = new Lazy<float[][]>(() => SlowNoise.Frames(count, MultibandScans, MultibandTr));
        return Volume($"multiband-{count}.nii", shape, MultibandScans, MultibandTr, (scan, frame) => frames.Value[scan].CopyTo(frame));
    }

    /// <summary>The shape of a real series, which goes on with other voxels' where it is longer than the source.</summary>
    public double[] RealSeries(int index, int scans) =>
        [.. Enumerable.Range(0, scans).SelectMany(lap => sources[(((long)index * Stride) + lap) % sources.Length].Shape).Take(scans)];

    /// <summary>The first series of <see cref="Run"/>, as float32 one after another.</summary>
    public string Raw(int series, int scans = 156) => Once($"raw-{series}x{scans}.f32", path =>
    {
        var values = new float[series * scans];
        var frame = new float[series];
        for (var scan = 0; scan < scans; scan++)
        {
            Fill(scan, frame);
            for (var voxel = 0; voxel < series; voxel++)
            {
                values[(voxel * scans) + scan] = frame[voxel];
            }
        }

        File.WriteAllBytes(path, MemoryMarshal.AsBytes(values.AsSpan()));
    });

    public string Kernel(string model, double tr) => Text($"{model}-{tr}.txt", Sampled(model, tr).Select(value => new[] { value }));

    /// <summary>GAM at TR 2 for each voxel, with every sample varied by a tenth.</summary>
    public string KernelVolume(int series)
    {
        var kernel = Sampled("GAM", 2);
        return Volume($"kernels-{series}.nii", series, kernel.Length, 2, (lag, frame) =>
        {
            var random = new SeededRandom(2, lag);
            foreach (ref var value in frame)
            {
                value = (float)(kernel[lag] * random.NextDouble(0.9, 1.1));
            }
        });
    }

    /// <summary>Random walks, like motion estimates.</summary>
    public string Regressors(int columns, int scans = 156)
    {
        var random = new SeededRandom(3);
        var position = new double[columns];
        return Text($"lhs-{columns}x{scans}.1D", Enumerable.Range(0, scans).Select(_ => position = [.. position.Select(value => value + random.NextNormal())]));
    }

    public string OneSeries() => Text("one.1D", sources[Stride % sources.Length].Shape.Select(value => new[] { value }));

    /// <summary>Writes a NIfTI file, on a grid 100 voxels wide if the count allows.</summary>
    public string Volume(string name, int voxels, int frames, double tr, FrameSource fill) =>
        Volume(name, voxels % 100 == 0 ? (100, voxels / 100, 1) : (1, voxels, 1), frames, tr, fill);

    public string Volume(string name, (int X, int Y, int Z) shape, int frames, double tr, FrameSource fill) => Once(name, path =>
    {
        var space = new VolumeSpace(shape.X, shape.Y, shape.Z, Affine.Diagonal(3, 3, 3));
        using var outputs = new OutputSet(overwrite: true, new Provenance("benchmark", name), default);
        outputs.PlanDataset(path, new OutputTemplate(space, null, tr), isTimeSeries: true).Write(new OutputContent(frames, fill), new Workers(Environment.ProcessorCount));
        outputs.Commit();
    });

    private static double[] Sampled(string model, double tr) => ResponseModel.Parse(model).SampleKernel(tr).Samples;

    private static (double, double, double[]) Standardise(double[] series)
    {
        var mean = series.Average();
        var spread = Math.Max(1e-9, Math.Sqrt(series.Average(value => (value - mean) * (value - mean))));
        return (mean, spread, [.. series.Select(value => (value - mean) / spread)]);
    }

    private void Fill(int scan, Span<float> frame)
    {
        var random = new SeededRandom(1, scan);
        var (lap, at) = Math.DivRem(scan, sources[0].Shape.Length);
        for (var voxel = 0; voxel < frame.Length; voxel++)
        {
            var own = (long)voxel * Stride;
            var (mean, spread, _) = sources[own % sources.Length];
            frame[voxel] = (float)(mean + (spread * (sources[(own + lap) % sources.Length].Shape[at] + (Jitter * random.NextNormal()))));
        }
    }

    private string Text(string name, IEnumerable<double[]> rows) =>
        Once(name, path => File.WriteAllLines(path, rows.Select(row => string.Join(' ', row.Select(value => value.ToString(CultureInfo.InvariantCulture))))));

    private string Once(string name, Action<string> write)
    {
        if (!File.Exists(Path.Combine(bench.Folder, name)))
        {
            write(Path.Combine(bench.Folder, name));
        }

        return "../" + name;
    }
}
