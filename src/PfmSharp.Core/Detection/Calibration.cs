using PfmSharp.Core.Detection.Noise;
using PfmSharp.Core.Voxels;

namespace PfmSharp.Core.Detection;

/// <summary>
/// Sets the thresholds that a share α of empty voxels passes, by taking surrogates through every stage.
/// </summary>
internal static class Calibration
{
    /// <summary>At α = 0.05, and more in proportion below. Up to 500 scans, the rate is right to 8 % of itself.</summary>
    private const int MostDraws = 3000, FewestDraws = 250, DrawnValues = 1_500_000;

    /// <summary>
    /// A step is judged by the top of the draws nearest to it: this share of them, and this share of those.
    /// </summary>
    private const double NearShare = 0.08;

    private const int TileSize = 20;

    /// <summary>Gives them by the step of a voxel's bare noise level.</summary>
    public static Cutoff[] Run(Func<VoxelWorker> newWorker, NullSeries noise, int scans, double alpha, VoxelLoop loop)
    {
        if (noise.IsEmpty)
        {
            return [.. Enumerable.Repeat(Cutoff.Rough, NoiseFamily.Steps)];
        }

        int count = (int)(Math.Clamp(DrawnValues / scans, FewestDraws, MostDraws) * Math.Max(1, 0.05 / alpha));
        Draw[] draws = loop.Select([.. Enumerable.Range(0, count)], TileSize, newWorker, (worker, number) =>
        {
            worker.Neural.FindTrialsInPool(noise.Load(number, worker.Voxel, worker.Neural.Pool));
            worker.Test.SearchAlone();
            return new Draw(NoiseBank.StepOf(worker.Voxel.BareLevel), worker.Voxel.Evidence, worker.Test.SharedEvidence);
        });

        // Each test has half of α, the second among the draws that the first has not flagged.
        double[] shared = ByStep(draws, draw => draw.Shared, alpha / 2);
        double[] own =
            ByStep(Array.FindAll(draws, draw => draw.Shared <= shared[draw.Step]), draw => draw.Own, alpha / 2);
        return [.. own.Zip(shared, (first, second) => new Cutoff(first, second))];
    }

    // Slower noise gives more evidence. Each step's few draws show by how much, and all together the far tail.
    private static double[] ByStep(Draw[] draws, Func<Draw, double> evidence, double share)
    {
        double Shoulder(int step)
        {
            int reach = draws.Select(draw => Math.Abs(draw.Step - step)).Order()
                .ElementAt((int)(NearShare * draws.Length));
            return Exceeded(draws.Where(draw => Math.Abs(draw.Step - step) <= reach).Select(evidence), NearShare);
        }

        double[] shoulders = [.. Enumerable.Range(0, NoiseFamily.Steps).Select(Shoulder)];
        double beyond = Exceeded(draws.Select(draw => evidence(draw) - shoulders[draw.Step]), share);
        return Array.ConvertAll(shoulders, shoulder => shoulder + beyond);
    }

    private static double Exceeded(IEnumerable<double> values, double share)
    {
        double[] falling = [.. values.OrderDescending()];
        return Math.Max(falling.ElementAtOrDefault((int)(share * falling.Length)), -100);
    }

    private readonly record struct Draw(int Step, double Own, double Shared);
}
