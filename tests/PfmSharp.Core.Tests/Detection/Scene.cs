using PfmSharp.Core.Detection;
using PfmSharp.Core.Detection.Inputs;
using PfmSharp.Core.Detection.Model;
using PfmSharp.Core.Hrf;
using PfmSharp.Core.Signals;
using PfmSharp.Core.Statistics;
using PfmSharp.Core.Voxels;

namespace PfmSharp.Core.Tests.Detection;

/// <summary>Makes series with known events, and runs the detector on them.</summary>
internal sealed class Scene(int scans, double tr = 2, int seed = 1, string hrf = "SPMG1")
{
    public SeededRandom Random { get; } = new(seed);

    public double[][] Kernels { get; } = ResponseModel.Parse(hrf).SampleBasis(tr).Functions;

    public ScanLayout Layout { get; init; } = new(scans);

    public int Polort { get; init; } = 4;

    public double[][] Regressors { get; init; } = [];

    public DetectionSettings Defaults { get; } = new() { Tr = tr };

    public static float[][] Frames(IReadOnlyList<double[]> series) =>
        [.. Enumerable.Range(0, series[0].Length).Select(t => series.Select(values => (float)values[t]).ToArray())];

    public static DetectionInput Input(IReadOnlyList<double[]> series) => new([Frames(series)], Units.Percent);

    public static double[] Sum(double[] first, double[] second, double weight = 1) => [.. first.Zip(second, (a, b) => a + (weight * b))];

    public static Boxcar[] Boxcars(DetectedEvent[] events) => Array.ConvertAll(events, one => new Boxcar(one.Start, one.End));

    public Design Design() => new(Layout, new Response(Kernels), [.. Layout.Drifts(Polort), .. Regressors]);

    /// <summary>Stationary, with variance 1.</summary>
    public double[] Noise(double phi = 0)
    {
        var values = new double[scans];
        Random.FillNormal(values);
        for (int t = 1; t < scans; t++)
        {
            values[t] = (phi * values[t - 1]) + (Math.Sqrt(1 - (phi * phi)) * values[t]);
        }

        return values;
    }

    public double[] Respond(double[] kernel, params Boxcar[] events)
    {
        var values = new double[scans];
        foreach (Boxcar boxcar in events)
        {
            for (int onset = boxcar.Start; onset < boxcar.End; onset++)
            {
                for (int t = onset; t < Math.Min(onset + kernel.Length, Layout.RunAt(onset).End); t++)
                {
                    values[t] += kernel[t - onset];
                }
            }
        }

        return values;
    }

    public double[] Series(double amplitude, params Boxcar[] events) => Sum(Noise(), Respond(Kernels[0], events), amplitude);

    /// <summary>One spike in each of some equal stretches.</summary>
    public Boxcar[] Spikes(int count) =>
        [.. Enumerable.Range(0, count).Select(i => Boxcar.Spike(3 + (i * ((scans - 10) / count)) + Random.Next(((scans - 10) / count) - 5)))];

    public DetectionResult Detect(DetectionInput input, DetectionSettings settings = null, int jobs = 2, DenseSeries dense = DenseSeries.None) =>
        Detector.Run(new DetectionProblem(input, Design(), settings ?? Defaults), dense, new VoxelLoop(jobs));

    public DetectionResult Detect(IReadOnlyList<double[]> series, DetectionSettings settings = null, int jobs = 2) => Detect(Input(series), settings, jobs);
}
