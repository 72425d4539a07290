using PfmSharp.Core.Simd;
using PfmSharp.Core.Space;
using PfmSharp.Core.Statistics;
using PfmSharp.Core.Voxels;

namespace PfmSharp.Core.Neural.Pooling;

/// <summary>The signatures of a group of voxels that may share evidence, and who lies beside whom. Voxels are known by their place in the group.</summary>
internal sealed class Signatures
{
    public const int MostNeighbours = VoxelSet.BlockSize;

    private const int Pairs = 2000;

    private readonly VoxelSet? space;
    private readonly int[] places;

    /// <param name="series">A column for each voxel of the run, of which the group's are named, in rising order.</param>
    /// <param name="space">The run's voxels, if they lie on a grid.</param>
    /// <param name="places">For each voxel of the run, its place in its own group. Groups share it.</param>
    public Signatures(SeriesSet series, VoxelSet? space, int[] places) => (Series, this.space, this.places) = (series, space, places);

    public SeriesSet Series { get; }

    public int Count => Series.Count;

    public int Length => Series.Length;

    public bool HasNeighbours => space is not null;

    /// <summary>Lists the group's voxels in the 3 × 3 × 3 block around one, without itself.</summary>
    public Span<int> Neighbours(int place, Span<int> buffer)
    {
        int count = 0;
        space?.Block(Series.Columns[place], buffer);
        foreach (int voxel in space is null ? [] : buffer)
        {
            int other = voxel < 0 ? place : places[voxel];
            if (other != place && other < Count && Series.Columns[other] == voxel)
            {
                buffer[count++] = other;
            }
        }

        return buffer[..count];
    }

    /// <summary>
    /// The degrees of freedom ν of a correlation, whose variance by chance is 1/ν. It is measured on pairs of signatures with one turned round
    /// in time by a random shift, which keeps their spectra and undoes what they share.
    /// </summary>
    public double MeasureFreedom()
    {
        var random = new SeededRandom(0);
        (double[] first, double[] second) = (new double[Length], new double[Length]);
        var correlations = new double[Math.Min(Pairs, 100 + (4 * Count))];
        for (int pair = 0; pair < correlations.Length; pair++)
        {
            Series.Copy(random.Next(Count), first);
            Series.Copy(random.Next(Count), second);
            Array.Reverse(second);
            int shift = random.Next(Length);
            correlations[pair] = Math.Abs(Rows.Dot(first.AsSpan(shift), second) + Rows.Dot(first.AsSpan(0, shift), second.AsSpan(Length - shift)));
        }

        const double NormalMedianSize = 0.6745;
        return Math.Min(Length, Math.Pow(NormalMedianSize / Ranks.Median(correlations), 2));
    }
}
