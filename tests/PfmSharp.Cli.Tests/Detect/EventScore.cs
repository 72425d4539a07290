namespace PfmSharp.Cli.Tests.Detect;

/// <summary>Scores found activity against the true, as docs/detect-accuracy.md describes.</summary>
/// <param name="F1">With hits within the tolerance, in scans.</param>
/// <param name="OnTheScan">The share of hits on the very scan.</param>
/// <param name="Amplitude">The hits' median ratio of found to true amplitude.</param>
internal sealed record EventScore(double F1, double OnTheScan, double Amplitude)
{
    public static EventScore Of(float[][] truth, float[][] found, IEnumerable<int> voxels, bool steps = false, int tolerance = 1)
    {
        var hits = new List<(int Offset, double Ratio)>();
        int events = 0;
        foreach (int voxel in voxels)
        {
            List<(int Scan, double Size)> real = Events(truth.SeriesOf(voxel), steps), left = Events(found.SeriesOf(voxel), steps);
            events += real.Count + left.Count;
            foreach ((int scan, double size) in real)
            {
                if (left.FindIndex(one => Math.Abs(one.Scan - scan) <= tolerance && one.Size * size > 0) is >= 0 and int match)
                {
                    hits.Add((left[match].Scan - scan, left[match].Size / size));
                    left.RemoveAt(match);
                }
            }
        }

        return new EventScore(
            2.0 * hits.Count / events, (double)hits.Count(hit => hit.Offset == 0) / hits.Count, hits.Select(hit => hit.Ratio).Order().ElementAtOrDefault(hits.Count / 2));
    }

    public static double Flagged(float[][] found, IEnumerable<int> voxels) => voxels.Average(voxel => found.Any(frame => frame[voxel] != 0) ? 1.0 : 0);

    // Each run of values of one sign, at its largest.
    private static List<(int Scan, double Size)> Events(float[] series, bool steps)
    {
        float[] values = steps ? [.. series.Select((value, t) => value - (t > 0 ? series[t - 1] : 0))] : series;
        var events = new List<(int, double)>();
        for (int start = 0, end = 1; start < values.Length; start = end++)
        {
            while (end < values.Length && Math.Sign(values[end]) == Math.Sign(values[start]))
            {
                end++;
            }

            if (values[start] != 0)
            {
                events.Add((Enumerable.Range(start, end - start).MaxBy(t => Math.Abs(values[t])), values[start..end].Sum()));
            }
        }

        return events;
    }
}
