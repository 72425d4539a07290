using PfmSharp.Core.Lag.Inputs;
using PfmSharp.Core.Lag.Similarity;
using PfmSharp.Core.Simd;
using PfmSharp.Core.Voxels;

namespace PfmSharp.Core.Lag;

/// <summary>
/// Gives each voxel its p. A probe that few voxels made resembles each of them, even in pure noise. Then each half of the voxels is tested
/// against the probe that the same passes make from the other half.
/// </summary>
internal sealed class SignificanceTest<T>(LagInput input, LagSettings settings, RunSurvey survey, SearchData data, VoxelLoop loop)
    where T : unmanaged, ILanes<T>
{
    /// <summary>In a probe made from this many voxels, each one's own share no longer moves the rate of false positives.</summary>
    private const int ManyMakers = 600;

    /// <summary>Among this many voxels, fewer makers than <see cref="ManyMakers"/> are too small a part to move it either.</summary>
    public const int ManyVoxels = 20 * ManyMakers;

    /// <summary>Null where the null distribution has too few draws.</summary>
    public Significance? Of(DelaySearch search)
    {
        if (search.Passes[^1].Null is not { Heights.Length: >= Significance.FewestDraws } chance)
        {
            return null;
        }

        double[] values = chance.Scores is null ? Array.ConvertAll(search.Map.Peaks, peak => Math.Abs(peak.Height)) : [.. search.Map.Scores];
        if (chance.Scores is not null && Makers(search) is > 0 and < ManyMakers && values.Length is > 1 and < ManyVoxels)
        {
            ScoreAgainstTheRest(0..(values.Length / 2), chance, values);
            ScoreAgainstTheRest((values.Length / 2)..values.Length, chance, values);
        }

        Func<double, double> negLog10P = chance.Significance();
        loop.Run(values.Length, SeriesSet.TileSize, tile =>
        {
            foreach (ref double value in values.AsSpan(tile.Start, tile.Count))
            {
                value = negLog10P(value);
            }
        });
        return new Significance(values);
    }

    /// <summary>The analysed voxels that made the last pass's probe.</summary>
    private int Makers(DelaySearch search) =>
        search.Passes.Count > 1 ? search.Passes[^2].Refiners
        : input.Recording is not null ? 0
        : survey.Voxels.Voxels.Count(voxel => input.GlobalMeanMask?[voxel] != false);

    private void ScoreAgainstTheRest(Range members, NullDistribution chance, double[] scores)
    {
        int[] voxels = survey.Voxels.Voxels[members];
        bool[] Without(bool[]? mask)
        {
            bool[] rest = mask is null ? [.. Enumerable.Repeat(true, input.VoxelCount)] : [.. mask];
            Array.ForEach(voxels, voxel => rest[voxel] = false);
            return rest;
        }

        LagInput others = input with { GlobalMeanMask = Without(input.GlobalMeanMask), RefineMask = Without(input.RefineMask) };
        if (input.Recording is null && !survey.Varying().Any(member => others.GlobalMeanMask![survey.Voxels.Voxels[member]]))
        {
            return;
        }

        RefineSettings refine = settings.Refine.BySignificance
            ? settings.Refine with { BySignificance = false, LeastHeight = chance.Thresholds[0] }
            : settings.Refine;
        LagSettings quick = settings with { NullDraws = 0, FinalRefine = false, Refine = refine };
        DelaySearch search = new PassRunner<T>(others, quick, survey, data.WithoutInMean(members), loop, _ => { }).Run();
        search.Map.Scores.AsSpan(members).CopyTo(scores.AsSpan(members));
    }
}
