using System.Diagnostics;
using PfmSharp.Core.Simd;
using PfmSharp.Core.Statistics;

namespace PfmSharp.Core.Voxels;

/// <summary>Each series' mean and s.d. over time, and what they say of the run's units. A series that is not finite has an s.d. of NaN.</summary>
internal sealed record SeriesSurvey(double[] Mean, double[] Deviation)
{
    private const int TileSize = 8192;

    /// <summary>Whether most series that vary have a mean above their s.d., as intensities do and signal changes do not.</summary>
    public bool LooksRaw
    {
        get
        {
            int varying = 0, raw = 0;
            for (int i = 0; i < Mean.Length; i++)
            {
                if (Deviation[i] > 0)
                {
                    varying++;
                    raw += Mean[i] > Deviation[i] ? 1 : 0;
                }
            }

            return 2 * raw > varying;
        }
    }

    /// <summary>The median s.d. of the series that vary; 0 if none does.</summary>
    public double TypicalDeviation
    {
        get
        {
            double[] varying = Array.FindAll(Deviation, deviation => deviation > 0);
            return varying.Length == 0 ? 0 : Ranks.Median(varying);
        }
    }

    /// <inheritdoc cref="Of(WholeFrames, VoxelLoop, bool[])"/>
    public static SeriesSurvey Of(float[][] frames, VoxelLoop loop, bool[]? kept = null) => Of(new WholeFrames(frames), loop, kept);

    /// <param name="frames">The series.</param>
    /// <param name="loop">The threads. Its progress is not told.</param>
    /// <param name="kept">False for each censored scan; null for none.</param>
    public static SeriesSurvey Of(WholeFrames frames, VoxelLoop loop, bool[]? kept = null)
    {
        int[] scans = [.. Enumerable.Range(0, frames.Length).Where(scan => kept?[scan] != false)];
        var survey = new SeriesSurvey(new double[frames.VoxelCount], new double[frames.VoxelCount]);
        (loop with { Progress = null }).Run(
            frames.VoxelCount,
            TileSize,
            () => (Origin: frames.NewBuffer(TileSize), Values: frames.NewBuffer(TileSize)),
            (buffers, tile) => survey.Measure(frames, scans, tile, buffers.Origin, buffers.Values));
        return survey;
    }

    // Summed about the first frame, so that a large baseline costs no precision and a constant series' s.d. is exactly 0.
    private void Measure(WholeFrames frames, int[] scans, Tile tile, float[] originBuffer, float[] buffer)
    {
        Span<double> sums = Mean.AsSpan(tile.Start, tile.Count), squares = Deviation.AsSpan(tile.Start, tile.Count);
        ReadOnlySpan<float> origin = frames.Part(scans[0], tile.Start, tile.Count, originBuffer);
        foreach (int scan in scans)
        {
            Accumulate(frames.Part(scan, tile.Start, tile.Count, buffer), origin, sums, squares);
        }

        for (int i = 0; i < sums.Length; i++)
        {
            double shift = sums[i] / scans.Length;
            squares[i] = Math.Sqrt(Math.Max(0, (squares[i] / scans.Length) - (shift * shift)));
            sums[i] = origin[i] + shift;
        }
    }

    private static void Accumulate(ReadOnlySpan<float> values, ReadOnlySpan<float> origin, Span<double> sums, Span<double> squares)
    {
        Debug.Assert(Math.Min(origin.Length, Math.Min(sums.Length, squares.Length)) >= values.Length, "A row is too short.");
        int i = 0;
        for (; i <= values.Length - Lanes256.Count; i += Lanes256.Count)
        {
            Lanes256 change = Lanes256.Widen(in values[i]) - Lanes256.Widen(in origin[i]);
            Lanes256.Store(ref sums[i], Lanes256.Load(in sums[i]) + change);
            Lanes256.Store(ref squares[i], Lanes256.Load(in squares[i]) + (change * change));
        }

        for (; i < values.Length; i++)
        {
            double change = (double)values[i] - origin[i];
            sums[i] += change;
            squares[i] += change * change;
        }
    }
}
