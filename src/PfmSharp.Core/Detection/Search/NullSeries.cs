using PfmSharp.Core.Detection.Model;
using PfmSharp.Core.Statistics;

namespace PfmSharp.Core.Detection.Search;

/// <summary>Simulated voxels without events: stationary AR(1) noise, at coefficients spread over a range of the grid.</summary>
/// <param name="Lowest">The lowest level of the range.</param>
/// <param name="Highest">Its highest.</param>
/// <param name="IsKnown">Whether a search is told each series' level, as it is where the user gives the coefficients.</param>
/// <param name="Seed">With a series' number, fixes its values.</param>
internal sealed record NullSeries(int Lowest, int Highest, bool IsKnown, long Seed)
{
    /// <summary>Estimates pile up at the ends of the range, which so get this many more turns each.</summary>
    private const int ExtraTurns = 2;

    /// <summary>Fills the series of a given number, and tells how to search it.</summary>
    public ArChoice Fill(int number, VoxelSeries series, Span<double> scratch)
    {
        int level = Math.Clamp(Lowest - ExtraTurns + (number % (Highest - Lowest + 1 + (2 * ExtraTurns))), Lowest, Highest);
        double phi = Design.PhiOf(level), fresh = Math.Sqrt(1 - (phi * phi));
        new SeededRandom(Seed, number).FillNormal(scratch);
        foreach ((int start, int end) in series.Design.Layout.Runs)
        {
            for (int t = start + 1; t < end; t++)
            {
                scratch[t] = (phi * scratch[t - 1]) + (fresh * scratch[t]);
            }
        }

        series.Set(scratch);
        return new ArChoice(IsKnown ? level : Highest, IsKnown);
    }
}
