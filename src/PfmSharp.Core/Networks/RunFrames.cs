using PfmSharp.Core.Signals;
using PfmSharp.Core.Simd;
using PfmSharp.Core.Statistics;

namespace PfmSharp.Core.Networks;

/// <summary>
/// The scans of one run as points to cluster. A sketch is linear, so random phases on its cells give the sketch of a
/// surrogate, which has the run's spectra and connectivity and nothing more.
/// </summary>
internal sealed class RunFrames
{
    /// <summary>In s.d.: a seed chooses the scans at which it is higher than this, about one in six.</summary>
    private const double SeedLevel = 1;

    /// <summary>Scans that follow each other are alike, so halves are made of stretches: at least this many in all.</summary>
    public const int FewestStretches = 8;

    private readonly ScanLayout layout;

    // The series of each cell, and last that of the seed if there is one.
    private readonly double[][] series;
    private readonly int cells;

    /// <param name="frames">[scan][place], from <see cref="Standardise"/>.</param>
    /// <param name="layout">Censored scans are no points.</param>
    /// <param name="sketch">That of all runs.</param>
    /// <param name="seed">Its places; null takes all scans.</param>
    public RunFrames(float[][] frames, ScanLayout layout, Sketch sketch, int[]? seed)
    {
        this.layout = layout;
        double[][] sketches = Array.ConvertAll(frames, sketch.Signed);
        cells = sketches[0].Length;
        IEnumerable<double[]> ofSeed = seed is null ? [] : [Array.ConvertAll(frames, frame => seed.Sum(place => (double)frame[place]))];
        series = [.. Enumerable.Range(0, cells).Select(cell => Array.ConvertAll(sketches, one => one[cell])), .. ofSeed];
    }

    /// <summary>Gives each voxel a mean of 0 and an s.d. of 1 within each run, and 0 at censored scans.</summary>
    public static void Standardise(float[][] frames, ScanLayout layout)
    {
        foreach ((int start, int end) in layout.Runs)
        {
            float[][] kept = [.. frames[start..end].Where((_, t) => layout.Kept[start + t])];
            double[] sums = new double[frames[0].Length], squares = new double[sums.Length];
            foreach (float[] frame in kept)
            {
                for (int i = 0; i < frame.Length; i++)
                {
                    sums[i] += frame[i];
                    squares[i] += (double)frame[i] * frame[i];
                }
            }

            double[] scales = [.. sums.Zip(squares, (sum, square) => (square / kept.Length) - Math.Pow(sum / kept.Length, 2))];
            scales = Array.ConvertAll(scales, variance => variance > 0 ? 1 / Math.Sqrt(variance) : 0);
            for (int t = start; t < end; t++)
            {
                for (int i = 0; i < sums.Length; i++)
                {
                    frames[t][i] = layout.Kept[t] ? (float)((frames[t][i] - (sums[i] / kept.Length)) * scales[i]) : 0;
                }
            }
        }
    }

    /// <summary>The chosen scans, in order, each with its sketch at length 1.</summary>
    public (int Scan, double[] Point)[] Points() => Choose(series);

    /// <summary>The same in a surrogate.</summary>
    public (int Scan, double[] Point)[] SurrogatePoints(SeededRandom random)
    {
        PhaseRandomiser phases = PhaseRandomiser.Draw(layout, 1, random)[0];
        double[][] turned = Array.ConvertAll(series, values => values.ToArray());
        double[] scratch = phases.NewScratch();
        foreach (double[][] batch in turned.Chunk(PhaseRandomiser.Batch))
        {
            phases.Apply(batch, scratch);
        }

        return Choose(turned);
    }

    private (int Scan, double[] Point)[] Choose(double[][] all)
    {
        double[] Point(int scan)
        {
            double[] point = Array.ConvertAll(all[..cells], values => values[scan]);
            Rows.Normalise(point);
            return point;
        }

        double least = all.Length > cells ? SeedLevel * Math.Sqrt(Rows.Dot(all[^1], all[^1]) / layout.KeptCount) : double.NegativeInfinity;
        return [.. Enumerable.Range(0, layout.Scans).Where(scan => layout.Kept[scan] && all[^1][scan] > least).Select(scan => (scan, Point(scan)))];
    }
}
