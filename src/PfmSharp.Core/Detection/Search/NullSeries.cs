using PfmSharp.Core.Detection.Model;
using PfmSharp.Core.Statistics;

namespace PfmSharp.Core.Detection.Search;

/// <summary>One voxel's noise: its level of the AR grid, and its whitened residual, or null for Gaussian values in its place.</summary>
internal sealed record NoisePattern(int Level, double[]? Innovations);

/// <summary>
/// Simulated voxels without events, by a wild bootstrap: AR(1) noise driven by a real voxel's residual with random signs. That keeps what
/// Gaussian noise lacks and a search mistakes for events: heavy tails, and scans that motion has spoilt.
/// </summary>
/// <param name="Patterns">Those that the series take in turn.</param>
/// <param name="Highest">The highest level that a search may estimate; null if it is told each series' own, as where the user gives them.</param>
/// <param name="Seed">With a series' number, fixes its values.</param>
internal sealed record NullSeries(NoisePattern[] Patterns, int? Highest, long Seed)
{
    /// <summary>A prime above the number of <see cref="Patterns"/>, so that even the first few series come from all over the run.</summary>
    private const long Stride = 7919;

    /// <summary>Fills the series of a given number, and tells how to search it.</summary>
    public ArChoice Fill(int number, VoxelSeries series, Span<double> scratch)
    {
        (int level, double[]? innovations) = Patterns[number * Stride % Patterns.Length];
        new SeededRandom(Seed, number).FillNormal(scratch);
        double phi = Design.PhiOf(level), first = 1 / Math.Sqrt(1 - (phi * phi));
        for (int t = 0; t < scratch.Length; t++)
        {
            double fresh = innovations is null ? scratch[t] : Math.CopySign(innovations[t], scratch[t]);
            scratch[t] = series.Design.Layout.Linked[t] ? (phi * scratch[t - 1]) + fresh : first * fresh;
        }

        series.Set(scratch);
        return new ArChoice(Highest ?? level, IsKnown: Highest is null);
    }
}
