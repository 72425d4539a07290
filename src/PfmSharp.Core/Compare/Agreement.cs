using PfmSharp.Core.Detection;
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

/// <summary>How well each voxel's events agree with the trials of one type.</summary>
/// <param name="R">The correlation of its activity with the trials' windows.</param>
/// <param name="Chance">The 95th percentile of that when each trial is moved to a random time.</param>
/// <param name="P">The share of such moves that agree as well or better; 1 for a voxel without events.</param>
internal sealed record Agreement(float[] R, float[] Chance, float[] P)
{
    public const int Shifts = 999;

    private const int TileSize = 256;
    private const double ChanceLevel = 0.95, Rounding = 1e-9;

    /// <param name="events">Each voxel's, with amplitudes above 0 where the signal rises.</param>
    /// <param name="layout">Censored scans are left out, and a trial moves round its own run.</param>
    /// <param name="trials">None is empty.</param>
    /// <param name="random">For the shifts.</param>
    /// <param name="loop">For threads.</param>
    public static Agreement Of(DetectedEvent[][] events, ScanLayout layout, Window[] trials, SeededRandom random, VoxelLoop loop)
    {
        double[][] sums = RunningSums(layout, trials, random);
        var found = new Agreement(new float[events.Length], new float[events.Length], new float[events.Length]);
        Array.Fill(found.P, 1);
        loop.Run(events.Length, TileSize, tile =>
        {
            double[] activity = new double[layout.Scans], correlations = new double[Shifts + 1];
            for (int voxel = tile.Start; voxel < tile.Start + tile.Count; voxel++)
            {
                if (events[voxel].Length > 0 && Spread(events[voxel], layout, activity) is > 0 and double spread)
                {
                    Array.Clear(correlations);
                    foreach (DetectedEvent one in events[voxel])
                    {
                        Rows.Add(correlations, one.Amplitude / spread, sums[one.End]);
                        Rows.Add(correlations, -one.Amplitude / spread, sums[one.Start]);
                    }

                    found.R[voxel] = (float)correlations[0];
                    found.P[voxel] = (float)correlations.Count(r => r >= correlations[0] - Rounding) / correlations.Length;
                    found.Chance[voxel] = (float)Ranks.InterpolatedQuantile(correlations.AsSpan(1), ChanceLevel);
                }
            }
        });
        return found;
    }

    /// <summary>[scan][shift]: the sum, up to a scan, of the windows' series with mean 0 and length 1. Shift 0 is the task itself.</summary>
    private static double[][] RunningSums(ScanLayout layout, Window[] trials, SeededRandom random)
    {
        double[][] sums = Array.ConvertAll(new int[layout.Scans + 1], _ => new double[Shifts + 1]);
        var inside = new double[layout.Scans];
        for (int shift = 0; shift <= Shifts; shift++)
        {
            Array.Clear(inside);
            foreach (Window trial in trials)
            {
                (int start, int end) = layout.RunAt(trial.Start + (trial.Length / 2));
                int moved = shift == 0 ? 0 : random.Next(end - start);
                for (int scan = Math.Max(start, trial.Start); scan < Math.Min(end, trial.End); scan++)
                {
                    inside[start + ((scan - start + moved) % (end - start))] = 1;
                }
            }

            Centre(inside, layout);
            SphericalKMeans.Normalise(inside);
            for (int scan = 0; scan < layout.Scans; scan++)
            {
                sums[scan + 1][shift] = sums[scan][shift] + inside[scan];
            }
        }

        return sums;
    }

    /// <summary>The length of a voxel's activity about its mean.</summary>
    private static double Spread(DetectedEvent[] events, ScanLayout layout, double[] activity)
    {
        Array.Clear(activity);
        foreach (DetectedEvent one in events)
        {
            for (int scan = one.Start; scan < one.End; scan++)
            {
                activity[scan] += one.Amplitude;
            }
        }

        Centre(activity, layout);
        return Math.Sqrt(Rows.Dot(activity, activity));
    }

    private static void Centre(double[] series, ScanLayout layout)
    {
        layout.ClearCensored(series);
        Rows.Add(series, -Rows.Dot(series, layout.KeptWeights) / layout.KeptCount, layout.KeptWeights);
    }
}
