using PfmSharp.Core.Detection.Inputs;
using PfmSharp.Core.Detection.Model;
using PfmSharp.Core.Detection.Noise;
using PfmSharp.Core.Detection.Search;
using PfmSharp.Core.Signals;
using PfmSharp.Core.Simd;
using PfmSharp.Core.Statistics;

namespace PfmSharp.Core.Detection;

/// <summary>What is left of a sampled voxel without its clear events.</summary>
/// <param name="Residual">Its own series.</param>
/// <param name="Level">Of the noise in that.</param>
/// <param name="BareLevel">That which suits the series with its events still in it.</param>
/// <param name="Pool">Its pool's mean; null if it stands alone.</param>
/// <param name="PoolSize">The weight of the other series in that.</param>
internal sealed record NoiseSample(double[] Residual, int Level, int BareLevel, double[]? Pool, double PoolSize)
{
    public double[][] Series => Pool is null ? [Residual] : [Residual, Pool];
}

/// <summary>
/// Voxels without events: surrogates of a real voxel's residual and of its pool's, with the same random phases. That
/// keeps their spectra and their likeness, by which the pool was chosen. Threads share it.
/// </summary>
internal sealed class NullSeries
{
    /// <summary>Noise of one variance counts as this many series more, which steadies a small sample.</summary>
    private const int SteadySeries = 30;

    private readonly DetectionProblem problem;
    private readonly NoiseSample[] samples;
    private readonly PhaseRandomiser.Source phases;
    private readonly double[] deviations;
    private readonly Dictionary<int, Whitener> whiteners;

    /// <summary>Uses up the samples' series.</summary>
    public NullSeries(DetectionProblem problem, NoiseSample[] samples)
    {
        this.problem = problem;
        this.samples = samples;
        Design design = problem.Design;
        var unbroken = new ScanLayout(design.Scans, Array.ConvertAll(design.Layout.Runs, run => run.Start));
        phases = new PhaseRandomiser.Source(unbroken);
        var gaps = GapFiller.Learn(Array.ConvertAll(samples, sample => sample.Residual), design.Layout);
        whiteners = samples.SelectMany(sample => new[] { sample.Level, sample.BareLevel }).Distinct()
            .ToDictionary(level => level, level => new Whitener(unbroken, design.Noise[level]));

        // They are turned while they are white, or the jump from a run's end to its start would add to their spectra.
        foreach (NoiseSample sample in samples)
        {
            foreach (double[] series in sample.Series)
            {
                gaps.Fill(series);
                whiteners[sample.Level].Apply([.. series], series);
            }
        }

        // Movement makes some scans noisier than others in all voxels, and the surrogates keep that.
        double[] squares = [.. Enumerable.Repeat((double)SteadySeries, design.Scans)];
        foreach (double[] white in samples.Select(sample => sample.Residual))
        {
            Rows.Add(squares, design.Scans / Rows.Dot(white, white), Array.ConvertAll(white, value => value * value));
        }

        deviations = Array.ConvertAll(squares, sum => Math.Sqrt(sum / (SteadySeries + samples.Length)));
        double[] inverses = Array.ConvertAll(deviations, deviation => 1 / deviation);
        foreach (double[] white in samples.SelectMany(sample => sample.Series))
        {
            Rows.Multiply(white, inverses);
        }
    }

    public bool IsEmpty => samples.Length == 0;

    /// <summary>Starts a search on the surrogate of a given number. Writes its pool, and gives that one's size.</summary>
    public double Load(int number, VoxelSearch search, double[] pool)
    {
        NoiseSample sample = samples[number % samples.Length];
        double[] own = [.. sample.Residual];
        (sample.Pool ?? own).CopyTo(pool, 0);
        PhaseRandomiser turns = phases.Next(new SeededRandom(problem.Settings.Seed, RandomStreams.Null + number));
        turns.Apply([own, pool], turns.NewScratch());
        Rows.Multiply(own, deviations);
        Rows.Multiply(pool, deviations);

        // Noise as slow as the bare series is what its events must be told from.
        whiteners[sample.BareLevel].Undo(own);
        whiteners[sample.Pool is null ? sample.BareLevel : sample.Level].Undo(pool);
        search.Series.SetConfounds([], 0);
        search.Series.Set(own);
        search.Series.RemoveNuisance(pool);
        search.Start(problem.Input.Phis is null ? null : sample.BareLevel);
        return sample.PoolSize;
    }
}
