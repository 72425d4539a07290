using PfmSharp.Core.Detection.Model;
using PfmSharp.Core.Detection.Noise;
using PfmSharp.Core.Detection.Screen;
using PfmSharp.Core.Detection.Search;
using PfmSharp.Core.Voxels;

namespace PfmSharp.Core.Detection;

/// <summary>What one voxel cannot tell of itself, learnt from a sample of the run: how long events last, and which sign they take.</summary>
/// <param name="Prior">With the run's durations and signs.</param>
/// <param name="Noise">Empty voxels as correlated as the run's.</param>
/// <param name="Check">Whether those are like the run's residuals.</param>
internal sealed record RunProfile(EventPrior Prior, NullSeries Noise, NoiseCheck Check)
{
    /// <summary>Long series hold more events each, so fewer are taken, down to the second number.</summary>
    private const int SampleSize = 600, FewestSampled = 200, SampledValues = 300_000;

    /// <summary>This many made-up events, of all kinds alike, steady the shares where few are found.</summary>
    private const double MadeUpEvents = 10;

    /// <summary>
    /// This much of the durations' shares, and of the signs', is spread evenly, so that a kind of event that the run lacks can still be found.
    /// </summary>
    private const double EvenDurations = 0.06, EvenSigns = 0.14;

    /// <summary>Each searches the sample with the shares of the one before.</summary>
    private const int Rounds = 3;

    /// <summary>Fewer residuals than this would lend the simulated noise their own accidents, so it is then Gaussian.</summary>
    private const int FewestForResiduals = 100;

    /// <summary>The scans that are simulated to check the noise models, which give each band's power to 3 %.</summary>
    private const int CheckValues = 30_000, FewestCheckDraws = 10;

    private const int TileSize = 25;

    /// <summary>From a sample of some voxels, or of all.</summary>
    public static RunProfile Learn(DetectionProblem problem, VoxelLoop loop, int[]? voxels = null)
    {
        (DetectionInput input, Design design, DetectionSettings settings) = problem;
        int classes = problem.Shapes.Durations.Length;
        int size = Math.Clamp(SampledValues / design.Scans, FewestSampled, SampleSize);
        int[] sample = SeriesSample.Choose(input.Echoes[0], design.Layout, voxels ?? [.. Enumerable.Range(0, input.Voxels)], size, loop);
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

        NoisePattern[] noise = findings.Length == 0 ? [new(0, null, IsQuiet: true)]
            : Array.ConvertAll(findings, finding => findings.Length < FewestForResiduals ? finding.Noise with { Innovations = null } : finding.Noise);
        var prior = new EventPrior(design, problem.Shapes, settings.Positive, durations, rising, EventPrior.SustainedCredit);
        var nulls = new NullSeries(design, noise, input.Phis is not null, settings.Seed);
        double[][] real = [.. findings.Select(finding => finding.Noise.Innovations).OfType<double[]>()];
        bool isLimited = input.Phis is not null || settings.HighestPhi < Design.HighestPhi;
        return new RunProfile(prior, nulls, NoiseCheck.Of(design, settings.Tr, real, SimulatedResiduals(problem, prior, nulls, loop), isLimited));
    }

    /// <summary>Some voxels' series without their nuisance and their likely events, of any sign and duration alike.</summary>
    public static double[][] Residuals(DetectionProblem problem, int[] voxels, VoxelLoop loop)
    {
        var prior = new EventPrior(problem.Design, problem.Shapes, problem.Settings.Positive, Shares(new int[problem.Shapes.Durations.Length], 1), 0.5, 0);
        var residuals = new double[]?[voxels.Length];
        loop.Run(voxels.Length, TileSize, () => new VoxelWorker(problem), (worker, tile) =>
        {
            for (int i = tile.Start; i < tile.Start + tile.Count; i++)
            {
                residuals[i] = worker.Examine(voxels[i], prior) == SkipReason.None ? worker.TakeResidual() : null;
            }
        });
        return [.. residuals.OfType<double[]>()];
    }

    private static double[][] SimulatedResiduals(DetectionProblem problem, EventPrior prior, NullSeries noise, VoxelLoop loop)
    {
        var residuals = new double[]?[Math.Max(FewestCheckDraws, CheckValues / problem.Design.Scans)];
        loop.Run(residuals.Length, TileSize, () => new VoxelWorker(problem), (worker, tile) =>
        {
            for (int draw = tile.Start; draw < tile.Start + tile.Count; draw++)
            {
                worker.Examine(noise, draw, prior);
                residuals[draw] = worker.TakeNoise().Innovations;
            }
        });
        return [.. residuals.OfType<double[]>()];
    }

    private static double[] Shares(int[] counts, double even)
    {
        double total = counts.Sum() + MadeUpEvents;
        return Array.ConvertAll(counts, count => ((1 - even) * (count + (MadeUpEvents / counts.Length)) / total) + (even / counts.Length));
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
