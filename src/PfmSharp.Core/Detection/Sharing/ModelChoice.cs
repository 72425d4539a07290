using PfmSharp.Core.Detection.Screen;
using PfmSharp.Core.Detection.Search;
using PfmSharp.Core.Voxels;

namespace PfmSharp.Core.Detection.Sharing;

/// <summary>Chooses between brief and sustained activity, by the evidence for each in a sample of the voxels that have any.</summary>
internal static class ModelChoice
{
    private const int SampleSize = 600, TileSize = 25;

    /// <summary>In nats: the most that one voxel may say, so that a few artefacts do not decide.</summary>
    private const double LoudestVote = 10;

    /// <summary>In nats. Brief events are the default, since they are the quicker to search for.</summary>
    private const double BlockHandicap = 3;

    /// <summary>Activations are taken as the commoner, or the pauses between long blocks would do as well as the blocks.</summary>
    private const double RisingShare = 0.9;

    /// <summary>Gives the problem with the model that was asked for or chosen, and its profile.</summary>
    public static (DetectionProblem Problem, RunProfile Profile) Learn(DetectionProblem problem, RunSharing sharing, VoxelLoop loop)
    {
        if (problem.Settings.ChoosesModel)
        {
            var blocks =
                new DetectionProblem(problem.Input, problem.Design, problem.Settings with { Model = ActivityModel.Block }) { Screening = problem.Screening };

            // The noise was learnt beside brief events, which left the blocks in it.
            problem = BlockEvidence(problem, blocks, sharing, loop) > BlockHandicap ? Screening.WithNoiseRelearnt(blocks, loop) : problem;
        }

        return (problem, RunProfile.Learn(problem, loop));
    }

    private static double BlockEvidence(DetectionProblem spikes, DetectionProblem blocks, RunSharing sharing, VoxelLoop loop)
    {
        int[] sample = SeriesSample.Choose(spikes.Input.Echoes[0], spikes.Design.Layout, [.. Enumerable.Range(0, spikes.Input.Voxels)], SampleSize, loop);
        (EventPrior spikePrior, EventPrior blockPrior) = (EvenPrior(spikes), EvenPrior(blocks));
        var votes = new double[sample.Length];
        loop.Run(sample.Length, TileSize, () => Tuple.Create(new VoxelWorker(spikes), new VoxelWorker(blocks)), (workers, tile) =>
        {
            (VoxelWorker brief, VoxelWorker sustained) = workers;
            for (int i = tile.Start; i < tile.Start + tile.Count; i++)
            {
                if (!sharing.HasSharedEvents(sample[i]) && brief.Examine(sample[i], spikePrior) == SkipReason.None
                    && brief.Evidence > JointSearch.ClearEvidence)
                {
                    sustained.Examine(sample[i], blockPrior);
                    votes[i] = Math.Clamp(sustained.Evidence - brief.Evidence, -LoudestVote, LoudestVote);
                }
            }
        });
        return votes.Sum();
    }

    private static EventPrior EvenPrior(DetectionProblem problem)
    {
        double[] shares = Array.ConvertAll(problem.Shapes.Durations, _ => 1.0 / problem.Shapes.Durations.Length);
        return new EventPrior(problem.Design, problem.Shapes, problem.Settings.Positive, shares, RisingShare, sustainedCredit: 0);
    }
}
