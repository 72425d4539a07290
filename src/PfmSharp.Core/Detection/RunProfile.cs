using PfmSharp.Core.Detection.Model;
using PfmSharp.Core.Detection.Search;
using PfmSharp.Core.Simd;
using PfmSharp.Core.Statistics;
using PfmSharp.Core.Voxels;

namespace PfmSharp.Core.Detection;

/// <summary>What one voxel cannot tell of itself, learnt from a sample of the run: how long events last, and which sign they take.</summary>
/// <param name="Prior">With the run's durations and signs.</param>
/// <param name="Noise">Empty voxels as correlated as the run's.</param>
/// <param name="LeftoverCorrelation">The median correlation of neighbouring whitened residuals, which is near 0 if AR(1) describes the noise.</param>
internal sealed record RunProfile(EventPrior Prior, NullSeries Noise, double LeftoverCorrelation)
{
    private const int SampleSize = 600;

    /// <summary>Enough voxels of a group to show an event that one in a hundred has.</summary>
    private const int GroupSampleSize = 2000;

    /// <summary>This many made-up events, of all kinds alike, steady the shares where few are found.</summary>
    private const double MadeUpEvents = 10;

    /// <summary>This much of the durations' shares, and of the signs', is spread evenly, so that a kind of event that the run lacks can still be found.</summary>
    private const double EvenDurations = 0.06, EvenSigns = 0.14;

    /// <summary>Each searches the sample with the shares of the one before.</summary>
    private const int Rounds = 3;

    /// <summary>Fewer residuals than this would lend the simulated noise their own accidents, so it is then Gaussian.</summary>
    private const int FewestForResiduals = 100;

    private const int TileSize = 25;

    public static RunProfile Learn(DetectionProblem problem, VoxelLoop loop)
    {
        (DetectionInput input, Design design, DetectionSettings settings) = problem;
        int classes = problem.Shapes.Durations.Length;
        int[] sample = Sample(problem, Enumerable.Range(0, input.Voxels).ToArray(), SampleSize, loop);
        (double[] durations, double rising) = (Shares(new int[classes], 1), 0.5);
        Finding[] findings = [];
        for (int round = 0; round < Rounds; round++)
        {
            findings = Examine(problem, sample, new EventPrior(design, problem.Shapes, settings.Positive, durations, rising, 0), loop);
            int[] byClass = new int[classes], bySign = new int[2];
            foreach (Finding finding in Array.FindAll(findings, finding => finding.Evidence > JointSearch.ClearEvidence))
            {
                Array.ForEach(finding.Events, boxcar => byClass[problem.Shapes.ClassOf(boxcar)]++);
                bySign[0] += finding.Rising;
                bySign[1] += finding.Events.Length - finding.Rising;
            }

            (durations, rising) = (Shares(byClass, EvenDurations), Shares(bySign, EvenSigns)[0]);
        }

        NoisePattern[] noise = findings.Length == 0 ? [new(0, null)]
            : Array.ConvertAll(findings, finding => findings.Length < FewestForResiduals ? finding.Noise with { Innovations = null } : finding.Noise);
        return new RunProfile(
            new EventPrior(design, problem.Shapes, settings.Positive, durations, rising, EventPrior.SustainedCredit),
            new NullSeries(noise, input.Phis is null ? Design.LevelOf(settings.HighestPhi) : null, settings.Seed),
            MedianCorrelation(findings));
    }

    /// <summary>The prior for a group's voxels, which favours the events that they share.</summary>
    public EventPrior Pool(DetectionProblem problem, int[] group, VoxelLoop loop)
    {
        Finding[] findings = Examine(problem, Sample(problem, group, GroupSampleSize, loop), Prior, loop);
        return Prior.WithPatterns(EventPatterns.Find([.. Array.ConvertAll(findings, finding => finding.Events)], Prior));
    }

    private static double MedianCorrelation(Finding[] findings)
    {
        double[] correlations = [.. findings.Select(finding => finding.Noise.Innovations).OfType<double[]>()
            .Select(values => Rows.Dot(values.AsSpan(1), values) / Rows.Dot(values, values))];
        return correlations.Length == 0 ? 0 : Ranks.Median(correlations);
    }

    private static double[] Shares(int[] counts, double even)
    {
        double total = counts.Sum() + MadeUpEvents;
        return Array.ConvertAll(counts, count => ((1 - even) * (count + (MadeUpEvents / counts.Length)) / total) + (even / counts.Length));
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

        // One at random from each stretch, since a fixed stride could fall in step with the grid and miss whole slices or columns.
        var random = new SeededRandom(0);
        int Edge(int stretch) => (int)((long)stretch * usable.Length / size);
        return usable.Length <= size ? usable : [.. Enumerable.Range(0, size).Select(i => usable[Edge(i) + random.Next(Edge(i + 1) - Edge(i))])];
    }

    // Of the voxels that are not skipped.
    private static Finding[] Examine(DetectionProblem problem, int[] voxels, EventPrior prior, VoxelLoop loop)
    {
        var findings = new Finding?[voxels.Length];
        loop.Run(voxels.Length, TileSize, () => new VoxelWorker(problem), (worker, tile) =>
        {
            for (int i = tile.Start; i < tile.Start + tile.Count; i++)
            {
                if (worker.Examine(voxels[i], prior) == SkipReason.None)
                {
                    findings[i] = new Finding(worker.Evidence, [.. worker.Fit.Events], worker.Fit.CountRising(), worker.TakeNoise());
                }
            }
        });
        return [.. findings.OfType<Finding>()];
    }

    private sealed record Finding(double Evidence, Boxcar[] Events, int Rising, NoisePattern Noise);
}
