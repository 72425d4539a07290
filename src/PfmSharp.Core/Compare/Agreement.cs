using PfmSharp.Core.Signals;
using PfmSharp.Core.Simd;
using PfmSharp.Core.Statistics;
using PfmSharp.Core.Voxels;

namespace PfmSharp.Core.Compare;

/// <summary>The scans from <paramref name="Start"/> up to, but not at, <paramref name="End"/>, in which a trial's events are expected.</summary>
internal readonly record struct Window(int Start, int End)
{
    public int Length => End - Start;

    public IEnumerable<int> Scans => Enumerable.Range(Start, Length);

    public bool Overlaps(Window other) => Start < other.End && other.Start < End;
}

/// <summary>How well each voxel's neural signal agrees with the trials of one type.</summary>
/// <param name="R">Its correlation with the trials' windows.</param>
/// <param name="Chance">The 95th percentile of that when each trial is moved to a random time.</param>
/// <param name="P">The share of such moves that agree as well or better; 1 for a voxel whose signal is constant.</param>
internal sealed record Agreement(float[] R, float[] Chance, float[] P)
{
    public const int Shifts = 999;

    private const int TileSize = 64;
    private const double ClearP = 0.01, Rounding = 1e-9;

    /// <summary>From 0. A correlation above the shift of this rank has a p of 0.05 or less.</summary>
    private const int ChanceRank = ((Shifts + 1) * 95 / 100) - 1;

    /// <param name="signal">[scan][voxel], above 0 where the BOLD signal rises.</param>
    /// <param name="layout">Censored scans are left out, and a trial moves round its own run.</param>
    /// <param name="trials">None is empty.</param>
    /// <param name="random">For the shifts.</param>
    /// <param name="loop">For threads.</param>
    public static Agreement Of(float[][] signal, ScanLayout layout, Window[] trials, SeededRandom random, VoxelLoop loop)
    {
        Timing[] timings = [.. Enumerable.Range(0, Shifts + 1).Select(shift => Timing.Of(layout, trials, shift == 0 ? null : random))];
        int voxels = signal[0].Length;
        var found = new Agreement(new float[voxels], new float[voxels], new float[voxels]);
        loop.Run(voxels, TileSize, () => (Sums: Table(layout.Scans + 1), Products: Table(timings.Length)), (scratch, tile) =>
        {
            FillRunningSums(signal, layout, tile, scratch.Sums);
            foreach ((Timing timing, double[] products) in timings.Zip(scratch.Products))
            {
                Array.Clear(products);
                foreach (Window spell in timing.Spells)
                {
                    Rows.Add(products, timing.Weight, scratch.Sums[spell.End]);
                    Rows.Add(products, -timing.Weight, scratch.Sums[spell.Start]);
                }
            }

            var correlations = new double[timings.Length];
            for (int lane = 0; lane < tile.Count; lane++)
            {
                for (int shift = 0; shift < correlations.Length; shift++)
                {
                    correlations[shift] = scratch.Products[shift][lane];
                }

                found.Record(tile.Start + lane, correlations);
            }
        });
        return found;
    }

    /// <summary>Whether a voxel's signal clearly rises with the trials, or for a <paramref name="sign"/> of −1 falls with them.</summary>
    public bool Follows(int voxel, int sign) => sign > 0 ? P[voxel] <= ClearP : R[voxel] < 0 && P[voxel] > 1 - ClearP;

    private static double[][] Table(int rows) => Array.ConvertAll(new int[rows], _ => new double[TileSize]);

    /// <summary>[scan][voxel of the tile]: the sum, up to a scan, of a series with mean 0 and length 1.</summary>
    private static void FillRunningSums(float[][] signal, ScanLayout layout, Tile tile, double[][] sums)
    {
        var series = new double[layout.Scans];
        for (int lane = 0; lane < tile.Count; lane++)
        {
            Series.Gather(signal, tile.Start + lane, series);
            layout.ClearCensored(series);
            Rows.Add(series, -Rows.Dot(series, layout.KeptWeights) / layout.KeptCount, layout.KeptWeights);
            Rows.Normalise(series);
            for (int scan = 0; scan < series.Length; scan++)
            {
                sums[scan + 1][lane] = sums[scan][lane] + series[scan];
            }
        }
    }

    /// <param name="voxel">Whose they are.</param>
    /// <param name="correlations">The task's, and then those of the shifts, which are reordered.</param>
    private void Record(int voxel, Span<double> correlations)
    {
        int reached = 0;
        foreach (double r in correlations)
        {
            reached += r >= correlations[0] - Rounding ? 1 : 0;
        }

        (R[voxel], P[voxel]) = ((float)correlations[0], (float)reached / correlations.Length);
        Chance[voxel] = (float)Ranks.Select(correlations[1..], ChanceRank);
    }

    /// <summary>The scans that lie in some trial.</summary>
    /// <param name="Spells">None overlaps another.</param>
    /// <param name="Weight">It turns the sum over them of a series with mean 0 and length 1 into a correlation.</param>
    private sealed record Timing(Window[] Spells, double Weight)
    {
        /// <summary>With a source of <paramref name="shifts"/>, each trial is moved to a random time.</summary>
        public static Timing Of(ScanLayout layout, Window[] trials, SeededRandom? shifts)
        {
            var inside = new bool[layout.Scans + 1];
            foreach (Window trial in trials)
            {
                (int start, int end) = layout.RunAt(trial.Start + (trial.Length / 2));
                int moved = shifts?.Next(end - start) ?? 0;
                for (int scan = Math.Max(start, trial.Start); scan < Math.Min(end, trial.End); scan++)
                {
                    inside[start + ((scan - start + moved) % (end - start))] = true;
                }
            }

            var spells = new List<Window>();
            for (int start = Array.IndexOf(inside, true); start >= 0; start = Array.IndexOf(inside, true, spells[^1].End))
            {
                spells.Add(new Window(start, Array.IndexOf(inside, false, start)));
            }

            double count = spells.Sum(spell => layout.Kept.AsSpan(spell.Start, spell.Length).Count(true));
            double energy = count * (1 - (count / layout.KeptCount));
            return new Timing([.. spells], energy > 0 ? 1 / Math.Sqrt(energy) : 0);
        }
    }
}
