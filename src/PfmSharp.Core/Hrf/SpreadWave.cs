namespace PfmSharp.Core.Hrf;

/// <summary>
/// A wave spread over a stimulus that lasts, and scaled to a peak of 1. As in AFNI it is a table with steps of 0.01 s, not an integral:
/// entry i sums the wave at the n times iδ, iδ − δ, ..., in single precision.
/// </summary>
/// <remarks>
/// The whole table would cost seconds for a long stimulus, so an entry is summed only when a sample needs it. The peak, and where to look
/// for the table's end, come from one pass over the wave.
/// </remarks>
internal sealed class SpreadWave
{
    /// <summary>With <see cref="MaxWaveSeconds"/>, this bounds the time that sampling takes.</summary>
    public const float MaxDuration = 600;

    public const float MaxWaveSeconds = 200;

    private const float Step = 0.01f;
    private const int FewestEntries = 100;
    private const double SmallestPeak = 0.001;
    private const double NegligibleShare = 1e-4;

    private readonly BasisFunction wave;
    private readonly int terms;
    private readonly double peak = SmallestPeak;
    private readonly int length;

    private SpreadWave(BasisFunction wave, float duration)
    {
        this.wave = wave;
        terms = 1 + (int)Math.Round(duration / Step);
        double[] grid = OnGrid(wave);
        double sum = 0;
        for (int i = 0; i < grid.Length + terms; i++)
        {
            sum += (i < grid.Length ? grid[i] : 0) - (i >= terms ? grid[i - terms] : 0);
            peak = Math.Max(peak, Math.Abs(sum));
        }

        length = FindLength(grid);
    }

    public static BasisFunction Over(float duration, BasisFunction wave)
    {
        if (duration > MaxDuration)
        {
            throw new FormatException($"the duration may be at most {MaxDuration} s");
        }

        var table = new SpreadWave(wave, duration);
        return new BasisFunction(0, table.length * Step, table.At);
    }

    /// <summary>The wave every 0.01 s, to just past its end.</summary>
    public static double[] OnGrid(BasisFunction wave)
    {
        if (!(wave.End <= MaxWaveSeconds))
        {
            throw new FormatException($"the response to an instant may last at most {MaxWaveSeconds} s in this model");
        }

        var grid = new double[(int)(wave.End / Step) + 2];
        for (int i = 0; i < grid.Length; i++)
        {
            grid[i] = (float)wave.At(i * Step);
        }

        return grid;
    }

    // The table ends three entries before the first zero that follows four negligible entries.
    private int FindLength(double[] grid)
    {
        // Subtracting δ over and over drifts, so only the middle of an entry's window is sure to cover the same times as the grid.
        int drift = 2 + (terms / 200);
        int onset = Array.FindIndex(grid, value => value != 0);
        int lastNonZero = -terms;
        int beyond = Math.Max(FewestEntries, grid.Length + terms + drift + 4);
        for (int i = 0; i < beyond && onset >= 0; i++)
        {
            lastNonZero = i >= drift && i - drift < grid.Length && grid[i - drift] != 0 ? i - drift : lastNonZero;
            bool mayBeZero = lastNonZero <= i - terms + drift;
            if (i >= Math.Max(FewestEntries, onset + drift + 2) && mayBeZero && Entry(i) == 0 && FollowsNegligibleEntries(i))
            {
                return i - 3;
            }
        }

        return beyond;
    }

    private bool FollowsNegligibleEntries(int i) =>
        Kernel.Peak([Entry(i - 4), Entry(i - 3), Entry(i - 2), Entry(i - 1)]) <= NegligibleShare * peak;

    private float Entry(int i)
    {
        float sum = 0;
        float t = i * Step;
        for (int term = 0; term < terms && t >= 0; term++, t -= Step)
        {
            sum += t <= wave.End ? (float)wave.At(t) : 0;
        }

        return sum;
    }

    private double At(float t)
    {
        float position = t / Step;
        int i = (int)position;
        double share = position - i;
        double before = i < length ? Entry(i) : 0;
        double after = i + 1 < length && share > 0 ? Entry(i + 1) : 0;
        return (((1 - share) * before) + (share * after)) / peak;
    }
}
