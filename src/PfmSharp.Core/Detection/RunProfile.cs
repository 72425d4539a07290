using PfmSharp.Core.Detection.Model;
using PfmSharp.Core.Detection.Search;
using PfmSharp.Core.Voxels;

namespace PfmSharp.Core.Detection;

/// <summary>What one voxel cannot tell of itself, learnt from a sample of the run: how long events last, and how coloured noise gets.</summary>
/// <param name="Prior">With the run's durations.</param>
/// <param name="Ceiling">The highest level of the AR grid that is taken for noise. A voxel more correlated than that owes it to activity.</param>
internal sealed record RunProfile(EventPrior Prior, int Ceiling)
{
    private const int SampleSize = 600;

    /// <summary>Enough voxels of a group to show an event that one in a hundred has.</summary>
    private const int GroupSampleSize = 2000;

    /// <summary>Fewer voxels than this say too little of the run's noise to set a ceiling.</summary>
    private const int FewestForCeiling = 50;

    /// <summary>The ceiling is one level above this quantile of the coefficients, so any kind of noise that fills a quarter of the mask is respected.</summary>
    private const double CeilingQuantile = 0.75;

    /// <summary>Noise this coloured is common in any run, whatever most of its voxels show.</summary>
    private const double LowestCeiling = 0.35;

    /// <summary>The durations of this many made-up events steady the shares where few are found.</summary>
    private const double MadeUpEvents = 10;

    private const int Rounds = 2;
    private const int TileSize = 25;

    public static RunProfile Learn(DetectionProblem problem, VoxelLoop loop)
    {
        (DetectionInput input, Design design, DetectionSettings settings) = problem;
        int classes = problem.Shapes.Durations.Length;
        int[] sample = Sample(problem, Enumerable.Range(0, input.Voxels).ToArray(), SampleSize, loop);
        double[] shares = Array.ConvertAll(new double[classes], _ => 1.0 / classes);
        int ceiling = Design.LevelOf(settings.ArCeiling ?? Design.HighestPhi);
        for (int round = 0; round < Rounds; round++)
        {
            Finding[] findings = Examine(problem, sample, new EventPrior(design, problem.Shapes, settings.Positive, shares, 0), ceiling, loop);
            shares = DurationShares(problem.Shapes, findings);
            if (round == 0 && settings.ArCeiling is null && sample.Length >= FewestForCeiling)
            {
                double typical = Quantiles.Of(Array.ConvertAll(findings, finding => (double)finding.Level), CeilingQuantile);
                ceiling = Math.Clamp((int)typical + 1, Design.LevelOf(LowestCeiling), ceiling);
            }
        }

        return new RunProfile(new EventPrior(design, problem.Shapes, settings.Positive, shares, EventPrior.SustainedCredit), ceiling);
    }

    /// <summary>The prior for a group's voxels, which favours the events that they share. Each round sharpens the next one's choices.</summary>
    public EventPrior Pool(DetectionProblem problem, int[] group, VoxelLoop loop)
    {
        int[] sample = Sample(problem, group, GroupSampleSize, loop);
        EventPrior prior = Prior;
        for (int round = 0; round < Rounds; round++)
        {
            List<Boxcar> chosen = [.. Examine(problem, sample, prior, Ceiling, loop).SelectMany(finding => finding.Events)];
            prior = Prior.With(SharedEvents.Among(chosen, problem.Design, problem.Shapes, Prior));
        }

        return prior;
    }

    /// <summary>Noise like the run's.</summary>
    public NullSeries Noise(DetectionProblem problem) => problem.Input.Phis is { } phis
        ? new NullSeries(Design.LevelOf(phis.Min()), Design.LevelOf(phis.Max()), IsKnown: true, problem.Settings.Seed)
        : new NullSeries(0, Ceiling, IsKnown: false, problem.Settings.Seed);

    private static double[] DurationShares(EventShapes shapes, Finding[] findings)
    {
        double[] shares = Array.ConvertAll(shapes.Durations, _ => MadeUpEvents / shapes.Durations.Length);
        double total = MadeUpEvents;
        foreach (Finding finding in findings)
        {
            foreach (Boxcar boxcar in finding.Evidence > JointSearch.ClearEvidence ? finding.Events : [])
            {
                shares[shapes.ClassOf(boxcar)]++;
                total++;
            }
        }

        Rows.Scale(shares, 1 / total);
        return shares;
    }

    // Spread evenly over the voxels that vary, so that empty background changes nothing.
    private static int[] Sample(DetectionProblem problem, int[] voxels, int size, VoxelLoop loop)
    {
        float[][] frames = problem.Input.Echoes[0];
        float[] first = frames[Array.IndexOf(problem.Design.Layout.Kept, true)];
        var varies = new bool[voxels.Length];
        loop.Run(voxels.Length, 1 << 12, tile =>
        {
            for (int i = tile.Start; i < tile.Start + tile.Count; i++)
            {
                for (int t = 0; t < frames.Length && !varies[i]; t++)
                {
                    varies[i] = problem.Design.Layout.Kept[t] && Math.Abs(frames[t][voxels[i]] - first[voxels[i]]) > 0;
                }
            }
        });

        int[] usable = [.. voxels.Where((_, i) => varies[i])];
        return usable.Length <= size ? usable : [.. Enumerable.Range(0, size).Select(i => usable[(long)i * usable.Length / size])];
    }

    private static Finding[] Examine(DetectionProblem problem, int[] voxels, EventPrior prior, int ceiling, VoxelLoop loop)
    {
        var findings = new Finding[voxels.Length];
        loop.Run(voxels.Length, TileSize, () => new VoxelWorker(problem), (worker, tile) =>
        {
            for (int i = tile.Start; i < tile.Start + tile.Count; i++)
            {
                findings[i] = worker.Examine(voxels[i], prior, ceiling) == SkipReason.None
                    ? new Finding(worker.Evidence, worker.Fit.Level, [.. worker.Fit.Events])
                    : new Finding(double.NegativeInfinity, 0, []);
            }
        });
        return findings;
    }

    private sealed record Finding(double Evidence, int Level, Boxcar[] Events);
}
