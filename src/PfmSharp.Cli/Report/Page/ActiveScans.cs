using System.Text.Json;
using PfmSharp.Analyses.Views;
using PfmSharp.IO.Json;

namespace PfmSharp.Cli.Report.Page;

/// <summary>Writes the activation time series, and who is active at each scan.</summary>
internal static class ActiveScans
{
    /// <summary>At two or three bytes each, these take at most a third of the page.</summary>
    public const int MostEntries = 1_400_000;

    /// <summary>An amplitude is one signed byte on a scale of eighths of an octave, and so is right to 5 %.</summary>
    private const int StepsPerOctave = 8, TopCode = sbyte.MaxValue;

    public static void Write(Utf8JsonWriter json, Activity activity, int mostEntries, List<string> omissions)
    {
        double[] rising = new double[activity.Scans], falling = new double[activity.Scans];
        activity.ForEach((scan, _, amplitude) => (amplitude > 0 ? rising : falling)[scan]++);
        long total = (long)(rising.Sum() + falling.Sum());
        float[] sizes = SampleOfSizes(activity, total);

        // The scale reaches sixteen octaves down from its top, which a few wild amplitudes must not set.
        double top = Math.Min(64.0 * Packing.Quantile(sizes, 0.99), float.MaxValue);
        double share = Math.Min(1, (double)mostEntries / Math.Max(total, 1));
        if (share < 1)
        {
            omissions.Add($"The map of a scan holds only the largest {100 * share:0.#} % of its amplitudes ({total:N0} in all). "
                + "The activation time series and the counts use all.");
        }

        json.WriteStartObject("activity");
        json.WriteString("title", activity.Title);
        json.WriteString("sharing", activity.Sharing);
        json.WriteNumber("sign", activity.Sign);
        json.WriteNumbers("rising", rising);
        json.WriteNumbers("falling", falling);
        json.WriteNumber("typical", Packing.Quantile(sizes, 0.95));
        json.WriteNumber("top", top);
        json.WriteNumber("stepsPerOctave", StepsPerOctave);
        json.WriteBoolean("complete", share == 1);
        json.WriteBase64String("moments", Packing.Pack(writer =>
        {
            for (int scan = 0; scan < activity.Scans; scan++)
            {
                (int[] members, float[] amplitudes) = activity.At(scan);
                WriteScan(writer, members, amplitudes, share, top);
            }
        }));
        json.WriteEndObject();
    }

    private static float[] SampleOfSizes(Activity activity, long total)
    {
        long stride = 1 + (total / 100_000), seen = 0;
        var sizes = new List<float>();
        activity.ForEach((_, _, amplitude) =>
        {
            if (seen++ % stride == 0)
            {
                sizes.Add(Math.Abs(amplitude));
            }
        });
        return [.. sizes];
    }

    private static void WriteScan(BinaryWriter writer, int[] members, float[] amplitudes, double share, double top)
    {
        int[] kept = IO.Names.Selector.All(members.Length);
        if (share < 1 && kept.Length > 0)
        {
            int count = (int)Math.Ceiling(share * kept.Length);
            double least = Core.Statistics.Ranks.Select(Array.ConvertAll(amplitudes, one => (double)Math.Abs(one)), kept.Length - count);
            int ties = count - amplitudes.Count(amplitude => Math.Abs(amplitude) > least);
            kept = Array.FindAll(kept, i => Math.Abs(amplitudes[i]) > least || (Math.Abs(amplitudes[i]) == least && ties-- > 0));
        }

        writer.Write7BitEncodedInt(kept.Length);
        int previous = 0;
        foreach (int i in kept)
        {
            writer.Write7BitEncodedInt(members[i] - previous);
            previous = members[i];
            double code = Math.Clamp(Math.Round(TopCode + (StepsPerOctave * Math.Log2(Math.Abs(amplitudes[i]) / top))), 1, TopCode);
            writer.Write((sbyte)(Math.Sign(amplitudes[i]) * code));
        }
    }
}
