using PfmSharp.Benchmarks.Accuracy;
using PfmSharp.Core.Deconvolution;
using PfmSharp.Core.Hrf;
using PfmSharp.Core.Paths;
using PfmSharp.Core.Regression;
using PfmSharp.Core.Statistics;
using PfmSharp.Core.Voxels;

namespace PfmSharp.Benchmarks;

/// <summary>Counts over many paths: how often <c>-quick</c> changes the result, and how often rounding ends a path early.</summary>
internal static class PathStudies
{
    private const int Batch = 100;

    private static readonly string[] Kinds = ["slow noise", "events", "blocks", "drift and spikes", "real", "dense events"];
    private static readonly string[] Models = ["GAM", "SPMG1", "SPMG1", "BLOCK(2,1)"];
    private static readonly int[] Lengths = [150, 300, 300, 600, 600, 1200];
    private static readonly double[] Trs = [0.4, 0.72, 1, 2, 3];
    private static readonly CriterionKind[] OtherCriteria = [CriterionKind.Aic, CriterionKind.Aicc, CriterionKind.Mdl];

    public static void Quick(Bench bench)
    {
        var counts = new SortedDictionary<string, int[]>(StringComparer.Ordinal);
        for (var batch = 0; batch < bench.Series(110_000) / Batch; batch++)
        {
            var random = new SeededRandom(5, batch);
            T Any<T>(T[] choices) => choices[random.Next(choices.Length)];
            var (kind, scans, tr) = (Kinds[batch % Kinds.Length], Any(Lengths), Any(Trs));
            var kernel = ResponseModel.Parse(Any(Models)).SampleKernel(kind == "real" ? 2 : tr).Samples;
            var settings = new DeconvolutionSettings
            {
                Algorithm = Any([Algorithm.Dantzig, Algorithm.Lasso]),
                Criterion = batch % 11 == 10 ? Any(OtherCriteria) : CriterionKind.Bic,
            };
            var series = Enumerable.Range(0, Batch)
                .Select(i => kind == "real" ? bench.Inputs.RealSeries((batch * Batch) + i, scans) : Draw(kind, random, kernel, scans, tr))
                .ToList();
            float[][] frames = [.. Enumerable.Range(0, scans).Select(t => series.ConvertAll(values => (float)values[t]).ToArray())];
            var (exact, quick) = (Solve(frames, kernel, settings), Solve(frames, kernel, settings with { Quick = true }));
            foreach (var row in settings.Criterion == CriterionKind.Bic ? [$"BIC, {kind}", "BIC, total"] : new[] { "other criteria" })
            {
                counts.TryAdd(row, new int[5]);
                Count(exact, quick, scans, counts[row]);
            }
        }

        Table.Start(
            "How often -quick changes the events",
            "A model is saturated if the exact path's has events at over half of the scans.",
            "series", "count", "saturated", "of those, changed", "others changed", "ended early");
        foreach (var (row, count) in counts)
        {
            Table.Row([row, .. count.Select(value => $"{value:N0}")]);
        }
    }

    public static void EarlyEnds(Bench bench)
    {
        const double tr = 0.4;
        const int scans = 600;
        var frames = SlowNoise.Frames(bench.Series(10_000), scans, tr);
        Table.Start("Paths that rounding ends early", $"Slow noise, {scans} scans at TR {tr} s, SPMG1.", "algorithm", "series", "ended early");
        foreach (var algorithm in Enum.GetValues<Algorithm>())
        {
            var fits = Solve(frames, ResponseModel.Parse("SPMG1").SampleKernel(tr).Samples, new() { Algorithm = algorithm });
            Table.Row(algorithm, $"{fits.Length:N0}", fits.Count(fit => fit.Stalled));
        }
    }

    /// <summary>Two results are the same knot if they have the same λ and size.</summary>
    private static void Count(VoxelFit[] exact, VoxelFit[] quick, int scans, int[] counts)
    {
        foreach (var (one, other) in exact.Zip(quick))
        {
            var (isSaturated, isChanged) = (one.Columns > scans / 2, (one.Lambda, one.Columns) != (other.Lambda, other.Columns));
            bool[] facts = [true, isSaturated, isSaturated && isChanged, !isSaturated && isChanged, one.Stalled];
            for (var i = 0; i < facts.Length; i++)
            {
                counts[i] += facts[i] ? 1 : 0;
            }
        }
    }

    private static VoxelFit[] Solve(float[][] frames, double[] kernel, DeconvolutionSettings settings) =>
        new DeconvolutionPipeline(settings, frames.Length, [], _ => { })
            .Run(frames, new KernelBank([kernel]), [], Extras.None, new VoxelLoop(Environment.ProcessorCount))
            .Fits;

    /// <summary>Slow noise, or white for dense events, under a signal whose size runs from half of the noise's to twenty times it.</summary>
    private static double[] Draw(string kind, SeededRandom random, double[] kernel, int scans, double tr)
    {
        var series = kind == "dense events" ? [.. Enumerable.Range(0, scans).Select(_ => random.NextNormal())] : SlowNoise.Series(random, scans, tr);
        var size = 0.5 * Math.Pow(40, random.NextDouble());
        var (secondsApart, blockScans) = (random.NextDouble(5, 80), (int)Math.Ceiling(random.NextDouble(8, 30) / tr));
        for (var t = 0; t < scans; t++)
        {
            var activity = kind switch
            {
                "events" => random.NextDouble() < tr / secondsApart ? size * random.NextDouble(0.5, 1.5) : 0,
                "dense events" => random.NextDouble() < 0.3 ? Math.CopySign(size, random.NextNormal()) : 0,
                "blocks" => t / blockScans % 2 * size / kernel.Sum(),
                _ => 0,
            };
            Convolution.AddEvents(kernel, [t + kernel.Length - 1], [activity], series);
            if (kind == "drift and spikes")
            {
                series[t] += size * (Math.Cos(secondsApart / 10 * t / scans) + (random.NextDouble() < 0.01 ? random.NextNormal() : 0));
            }
        }

        return series;
    }
}
