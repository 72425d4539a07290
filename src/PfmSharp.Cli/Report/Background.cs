namespace PfmSharp.Cli.Report;

/// <summary>Each member's mean and standard deviation over time. Both are 0 for a series that is not finite.</summary>
internal sealed record Background(float[] Mean, float[] Deviation)
{
    /// <summary>Whether most series that vary have a mean above their s.d. If not, the run was centred, and its mean image is noise.</summary>
    public bool HasBaseline { get; } = Mean.Zip(Deviation, (mean, deviation) => deviation == 0 ? 0 : mean > deviation ? 1 : -1).Sum() > 0;

    /// <param name="frames">The run.</param>
    /// <param name="columns">Each member's place in a frame; null where a frame holds just the members.</param>
    /// <param name="kept">False for each censored scan; null for none.</param>
    public static Background Of(float[][] frames, int[]? columns = null, bool[]? kept = null)
    {
        frames = [.. frames.Where((_, scan) => kept?[scan] != false)];
        float[] first = frames[0];
        columns ??= IO.Names.Selector.All(first.Length);
        double[] sums = new double[columns.Length], squares = new double[columns.Length];
        foreach (float[] frame in frames)
        {
            for (int i = 0; i < columns.Length; i++)
            {
                double change = frame[columns[i]] - (double)first[columns[i]];
                sums[i] += change;
                squares[i] += change * change;
            }
        }

        float[] means = new float[columns.Length], deviations = new float[columns.Length];
        for (int i = 0; i < columns.Length; i++)
        {
            double shift = sums[i] / frames.Length, deviation = Math.Sqrt(Math.Max(0, (squares[i] / frames.Length) - (shift * shift)));
            (means[i], deviations[i]) = float.IsFinite((float)deviation) ? ((float)(first[columns[i]] + shift), (float)deviation) : (0, 0);
        }

        return new Background(means, deviations);
    }
}
