using PfmSharp.IO;

namespace PfmSharp.Cli.Info;

/// <summary>The range and the sums of a dataset's finite values, and how many are not finite.</summary>
internal sealed class ValueSummary
{
    /// <summary>Value n is weighted by 1 + n mod this prime, so that the checksum also tells the order of the values.</summary>
    private const int ChecksumPeriod = 997;

    private int weight;

    public double Minimum { get; private set; } = double.PositiveInfinity;

    public double Maximum { get; private set; } = double.NegativeInfinity;

    public double Sum { get; private set; }

    public double Checksum { get; private set; }

    /// <summary>Cells that say <c>n/a</c> are not among them.</summary>
    public long NonFiniteValues { get; private set; }

    public int NonFiniteSeries { get; private set; }

    /// <summary>A plain table is summed in reading order; anything else frame by frame.</summary>
    public static ValueSummary Of(Dataset dataset, Workers workers)
    {
        var summary = new ValueSummary { NonFiniteValues = -dataset.Table?.NotApplicableCells ?? 0 };
        if (dataset is { Table: { } table, Space: IO.Spaces.TableSpace })
        {
            foreach (double value in table.Values)
            {
                summary.Add(value);
            }

            return summary;
        }

        MemoryCheck.Require(dataset.Name.Text, (double)dataset.Space.Count * dataset.FrameCount * sizeof(float));
        float[][] frames = dataset.Load(null, workers);
        var broken = new bool[dataset.Space.Count];
        foreach (float[] frame in frames)
        {
            workers.Cancellation.ThrowIfCancellationRequested();
            for (int i = 0; i < frame.Length; i++)
            {
                broken[i] |= !summary.Add(frame[i]);
            }
        }

        summary.NonFiniteSeries = broken.AsSpan().Count(true);
        return summary;
    }

    private bool Add(double value)
    {
        weight = weight == ChecksumPeriod ? 1 : weight + 1;
        if (!double.IsFinite(value))
        {
            NonFiniteValues++;
            return false;
        }

        Minimum = value < Minimum ? value : Minimum;
        Maximum = value > Maximum ? value : Maximum;
        Sum += value;
        Checksum += value * weight;
        return true;
    }
}
