using PfmSharp.Core.Hrf;
using PfmSharp.Core.Paths;
using PfmSharp.Core.Simd;
using PfmSharp.Core.Statistics;

namespace PfmSharp.Core.Tests.Paths;

/// <summary>A series and a kernel, with their products worked out from the definitions and none of the product's code.</summary>
internal sealed class PathProblem
{
    public PathProblem(double[] kernel, double[] series)
    {
        Kernel = kernel;
        var mean = series.Average();
        Series = [.. series.Select(value => value - mean)];
        Correlations = Correlate(Series);
        Scale = Correlations.Max(Math.Abs);
    }

    public static string[] Kinds => ["noisy", "integers", "noise-free", "symmetric", "periodic", "drifting"];

    public double[] Kernel { get; }

    public double[] Series { get; }

    public double[] Correlations { get; }

    public double Scale { get; }

    public int Columns => Series.Length + Kernel.Length - 1;

    public double Energy => Series.Sum(value => value * value);

    public static double[] KernelOf(string model, double tr) => ResponseModel.Parse(model).SampleKernel(tr).Samples;

    /// <summary>A series of one of the <see cref="Kinds"/>, at a TR from 0.4 to 3 s and a scale from 1e-6 to 1e6.</summary>
    public static PathProblem Draw(string kind, int seed)
    {
        var random = new SeededRandom(seed);
        string[] models = ["GAM", "SPMG1", "GAM", "BLOCK(2)", "POLY(0,6,1)"];
        double[] trs = [0.4, 0.72, 1, 2, 2.5, 3];
        var kernel = KernelOf(models[seed % models.Length], trs[seed % trs.Length]);
        var scans = 20 + random.Next(110);
        var events = Enumerable.Range(0, scans).Select(_ => random.NextDouble() < 0.08 ? random.NextNormal() * 3 : 0).ToArray();
        events[random.Next(scans / 2)] = 2;
        var clean = Enumerable.Range(0, scans).Select(t => kernel.Take(t + 1).Select((h, lag) => h * events[t - lag]).Sum()).ToArray();
        var noisy = clean.Select(value => value + random.NextNormal()).ToArray();
        var series = kind switch
        {
            "integers" => noisy.Select(value => Math.Round(value / 2)),
            "noise-free" => clean,
            "symmetric" => noisy.Zip(noisy.Reverse(), (a, b) => a + b),
            "periodic" => noisy.Select((_, t) => t / (2 + (seed % 5)) % 2 * 1.0),
            "drifting" => noisy.Select((value, t) => value + (0.3 * t)),
            _ => noisy,
        };
        var scale = Math.Pow(10, random.Next(13) - 6);
        return new PathProblem(kernel, [.. series.Select(value => value * scale)]);
    }

    /// <summary>White noise and a slow part, which costs a path as much as a real multiband series does.</summary>
    public static PathProblem SlowNoise(string model, double tr, int scans, int seed)
    {
        var random = new SeededRandom(seed);
        double share = 0.1 + (0.4 * random.NextDouble()), phi = Math.Exp(-tr / (5 + (10 * random.NextDouble()))), slow = random.NextNormal();
        var series = new double[scans];
        for (var t = 0; t < scans; t++)
        {
            slow = (phi * slow) + (Math.Sqrt(1 - (phi * phi)) * random.NextNormal());
            series[t] = (Math.Sqrt(share) * slow) + (Math.Sqrt(1 - share) * random.NextNormal());
        }

        return new PathProblem(KernelOf(model, tr), series);
    }

    /// <summary>H·x.</summary>
    public double[] Convolve(double[] x)
    {
        var fit = new double[Series.Length];
        for (var t = 0; t < fit.Length; t++)
        {
            for (var lag = 0; lag < Kernel.Length; lag++)
            {
                fit[t] += Kernel[lag] * x[t + Kernel.Length - 1 - lag];
            }
        }

        return fit;
    }

    /// <summary>Hᵀ·v.</summary>
    public double[] Correlate(double[] values)
    {
        var products = new double[Columns];
        for (var t = 0; t < values.Length; t++)
        {
            for (var lag = 0; lag < Kernel.Length; lag++)
            {
                products[t + Kernel.Length - 1 - lag] += Kernel[lag] * values[t];
            }
        }

        return products;
    }

    public double[] Residual(double[] x) => [.. Series.Zip(Convolve(x), (y, fit) => y - fit)];

    public GramColumns Gram()
    {
        var gram = new ConvolutionGram(Series.Length, Kernel.Length);
        gram.Fill(Kernel);
        return new GramColumns(gram);
    }

    public TPath Start<TPath>(TPath path, bool careful = false)
        where TPath : HomotopyPath
    {
        path.Start(Gram(), Correlations, Energy, careful);
        return path;
    }

    public HomotopyPath NewPath(bool dantzig, VectorWidth? width = null) =>
        dantzig ? new DantzigPath(Columns, width ?? VectorWidths.Widest) : new LassoPath(Columns, width ?? VectorWidths.Widest);

    public double[] Solution(HomotopyPath path) => [.. Enumerable.Range(0, Columns).Select(j => path.Coefficient(j, path.Lambda))];
}
