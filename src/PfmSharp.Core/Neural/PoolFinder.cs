using System.Collections;
using System.Numerics;
using System.Runtime.InteropServices;
using MathNet.Numerics.Distributions;
using PfmSharp.Core.Simd;
using PfmSharp.Core.Space;
using PfmSharp.Core.Voxels;

namespace PfmSharp.Core.Neural;

/// <summary>Finds the series of a group that are most like each one, as far as that is more than chance.</summary>
/// <remarks>
/// Comparing all pairs of a whole brain would take many minutes. So the group is cut into cells by k-means, and a
/// series is compared with its neighbours in space and with the members of its two nearest cells: an inverted file.
/// </remarks>
/// <param name="signatures">Of all voxels.</param>
/// <param name="space">Where they lie; null if they have no neighbours.</param>
/// <param name="group">The voxels that may pool with each other.</param>
/// <param name="ranks">Each voxel's place in its own group.</param>
internal sealed class PoolFinder(Signatures signatures, VoxelSet? space, int[] group, int[] ranks)
{
    /// <summary>More members would average little more noise away, and blur a region's rim.</summary>
    public const int MostMembers = 48;

    /// <summary>What touching is worth, as a correlation. Likeness alone also picks series for their noise.</summary>
    private const double NeighbourBonus = 0.2;

    /// <summary>The false discovery rate among a pool's members.</summary>
    private const double FalseShare = 0.2;

    /// <summary>Series whose events overlap by chance agree up to this. From twice as much, they count in full.</summary>
    private const double ChanceAgreement = 0.08;

    private const int CellSize = 512, TileSize = 64;

    // The mean square of each coefficient, which gives the variance of a product with an unrelated series.
    private readonly double[] squares = MeanSquares([.. group.Take(CellSize).Select(voxel => signatures[voxel])]);

    private readonly BitArray isMember = new(ranks.Length);

    /// <summary>For each voxel of the group, its pool.</summary>
    public Pool[] Find(VoxelLoop loop)
    {
        Array.ForEach(group, voxel => isMember[voxel] = true);
        (int Nearest, int Next)[] places = signatures.Assign(group, group.Length / CellSize, loop);
        int[] all = [.. Enumerable.Range(0, group.Length)];
        Dictionary<int, Cell> cells = all.GroupBy(rank => places[rank].Nearest).ToDictionary(
            cell => cell.Key,
            cell => NewCell([.. cell]));

        // Series that visit the same cells follow each other, which keeps those in the cache.
        int[] visitors = [.. all];
        Array.Sort(Array.ConvertAll(places, place => ((long)place.Nearest << 32) + place.Next), visitors);
        int room = cells.Values.Max(cell => cell.Rows.PaddedCount);
        var pools = new Pool[group.Length];
        loop.Run(visitors.Length, TileSize, () => (new int[2 * room], new int[2 * room], new List<Match>()), (scratch, tile) =>
        {
            (int[] products, int[] partnerProducts, List<Match> matches) = scratch;
            for (int i = tile.Start, end = tile.Start + tile.Count; i < end; i++)
            {
                int rank = visitors[i], partner = i + 1 < end && places[visitors[i + 1]] == places[rank] ? visitors[++i] : rank;
                Cell nearest = cells[places[rank].Nearest];
                Cell? next = cells.GetValueOrDefault(places[rank].Next);
                short[] own = signatures[group[rank]], other = signatures[group[partner]];
                int split = nearest.Rows.PaddedCount;
                nearest.Rows.Products(own, other, products, partnerProducts);
                next?.Rows.Products(own, other, products.AsSpan(split), partnerProducts.AsSpan(split));
                pools[rank] = Choose(rank, ListAlike(rank, nearest, next, products, matches));
                if (partner != rank)
                {
                    pools[partner] = Choose(partner, ListAlike(partner, nearest, next, partnerProducts, matches));
                }
            }
        });
        return pools;
    }

    private static double[] MeanSquares(short[][] rows)
    {
        var means = new double[rows[0].Length];
        foreach (double[] row in rows.Select(ShortRows.Unpack))
        {
            Rows.Multiply(row, row);
            Rows.Add(means, 1.0 / rows.Length, row);
        }

        return means;
    }

    // By bisection: about the highest value that more than a pool's worth of products pass.
    private static int LeastProduct(ReadOnlySpan<int> products)
    {
        int least = 0;
        for (int step = ShortRows.One / 2; step > ShortRows.One >> 10; step /= 2)
        {
            Vector<int> counts = default, tried = new(least + step);
            foreach (Vector<int> some in MemoryMarshal.Cast<int, Vector<int>>(products))
            {
                counts -= Vector.GreaterThan(some, tried);
            }

            least += Vector.Sum(counts) > MostMembers ? step : 0;
        }

        return least;
    }

    // Benjamini and Hochberg's step-up rule on Fisher's z: how many of one family's matches are discoveries.
    private static int Discoveries(List<Match> falling, bool areNear, int tests, double deviation)
    {
        int count = 0;
        foreach (Match match in falling)
        {
            count += match.IsNear == areNear ? 1 : 0;
        }

        for (int i = falling.Count - 1; i >= 0; i--)
        {
            if (falling[i].IsNear == areNear)
            {
                double z = Math.Atanh(Math.Clamp(falling[i].Correlation, 0, 1)) / deviation;
                if (Normal.CDF(0, 1, -z) * tests <= FalseShare * count)
                {
                    break;
                }

                count--;
            }
        }

        return count;
    }

    private Cell NewCell(int[] members)
    {
        int[] voxels = Array.ConvertAll(members, rank => group[rank]);
        return new Cell(members, voxels, new ShortRows(Array.ConvertAll(voxels, voxel => signatures[voxel])));
    }

    private static List<Match> ListAlike(int rank, Cell nearest, Cell? next, Span<int> products, List<Match> matches)
    {
        int split = nearest.Rows.PaddedCount;
        products = products[..(split + (next?.Rows.PaddedCount ?? 0))];
        matches.Clear();
        int least = LeastProduct(products) + 1;
        for (int i = 0; products[i..].IndexOfAnyInRange(least, int.MaxValue) is >= 0 and int ahead; i++)
        {
            i += ahead;
            int other = i < split ? nearest.Ranks[i] : next!.Ranks[i - split];
            if (other != rank)
            {
                int voxel = i < split ? nearest.Voxels[i] : next!.Voxels[i - split];
                matches.Add(new Match(other, voxel, (double)products[i] / ShortRows.One, IsNear: false));
            }
        }

        return matches;
    }

    private Pool Choose(int rank, List<Match> matches)
    {
        short[] own = signatures[group[rank]];
        int[] near = [.. (space?.Touching(group[rank]) ?? []).Where(IsInGroup)];
        foreach (int other in near)
        {
            Cache.PrefetchRow(signatures[other], own.Length);
        }

        matches.RemoveAll(match => near.AsSpan().Contains(match.Voxel));
        foreach (int other in near)
        {
            matches.Add(new Match(ranks[other], other, ShortRows.Product(own, signatures[other]), IsNear: true));
        }

        matches.Sort();
        double[] squared = ShortRows.Unpack(own);
        Rows.Multiply(squared, squared);
        double deviation = Math.Sqrt(Rows.Dot(squared, squares) + double.Epsilon);
        int nearLeft = Discoveries(matches, areNear: true, near.Length, deviation);
        int farLeft = Discoveries(matches, areNear: false, group.Length - 1 - near.Length, deviation);
        matches.RemoveAll(match => (match.IsNear ? nearLeft-- : farLeft--) <= 0);
        CollectionsMarshal.SetCount(matches, Math.Min(matches.Count, MostMembers));

        double trust = Math.Clamp((Agreement(matches, deviation) / ChanceAgreement) - 1, 0, 1);
        return trust > 0 ? new Pool([.. matches.Select(match => match.Voxel)], (float)(trust * trust)) : Pool.Alone;
    }

    private bool IsInGroup(int voxel) => isMember[voxel];

    // The members' mean partial correlation given the series itself, less its standard error. Near 0, each is like it
    // in another way, and together they say nothing that it does not.
    private double Agreement(List<Match> members, double deviation)
    {
        // Weights are whole numbers of this size, and 2⁻¹⁰ is about as little as rounding lets a row differ by.
        const double Unit = 64, LeastOutside = 1.0 / 1024;
        Span<int> sums = stackalloc int[squares.Length];
        double along = 0, energy = 0, outside = 0;
        foreach (Match member in members)
        {
            Cache.PrefetchRow(signatures[member.Voxel], sums.Length);
        }

        foreach ((_, int voxel, double correlation, _) in members)
        {
            double left = Math.Max(LeastOutside, 1 - (correlation * correlation));
            int weight = (int)(Unit / Math.Sqrt(left));
            ShortRows.Add(sums, weight, signatures[voxel]);
            along += weight * correlation;
            outside += left * weight * weight;
        }

        foreach (double sum in sums)
        {
            energy += sum * sum / ShortRows.One;
        }

        int pairs = members.Count * (members.Count - 1);
        double mean = (energy - (along * along) - outside) / (Unit * Unit * pairs);
        return pairs == 0 ? 0 : mean - (deviation * Math.Sqrt(2.0 / pairs));
    }

    private sealed record Cell(int[] Ranks, int[] Voxels, ShortRows Rows);

    private readonly record struct Match(int Rank, int Voxel, double Correlation, bool IsNear) : IComparable<Match>
    {
        private double Score { get; } = Correlation + (IsNear ? NeighbourBonus : 0);

        public int CompareTo(Match other) => Score == other.Score ? Rank - other.Rank : Score > other.Score ? -1 : 1;
    }
}

/// <summary>The other series of a voxel's pool, the most alike first, and the weight of each against its own.</summary>
internal readonly record struct Pool(int[] Members, float Weight)
{
    public static Pool Alone { get; } = new([], 0);
}
