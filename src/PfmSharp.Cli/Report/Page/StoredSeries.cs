using System.Text.Json;
using PfmSharp.Analyses.Views;
using PfmSharp.Core.Voxels;
using PfmSharp.IO.Json;

namespace PfmSharp.Cli.Report.Page;

/// <summary>Writes as many members' series as fit. They are packed in small blocks, so that the page unpacks only those it shows.</summary>
internal static class StoredSeries
{
    private const int CarpetRows = 300, BlockSamples = 32_000;

    /// <summary>Noisy data pack no smaller than this, so there is no use in gathering more series than would fit at this rate.</summary>
    private const double FewestBytesPerSample = 0.9;

    /// <summary>The first block is always kept, so it must fit even with an event at every scan.</summary>
    private const int BudgetPerBlockSample = 32;

    /// <summary>A member's number in the page's list of those stored, in the units of the budget.</summary>
    private const int BytesPerListing = 6;

    /// <summary>The level of a sample that has no value, such as a censored one.</summary>
    private const byte Gap = byte.MaxValue;

    public static void Write(Utf8JsonWriter json, ResultView model, MemberChoice choice, long budget, List<string> notes, VoxelLoop loop)
    {
        int most = (int)Math.Max(1, budget / (BytesPerListing + (FewestBytesPerSample * model.Scans)));
        int[] carpet = choice.Carpet(Math.Clamp(most / 8, 1, CarpetRows));
        int[] members = choice.ByPriority(carpet, most);
        Traces traces = model.Traces?.Invoke(members) ?? new Traces(null, null);
        var events = model.Activity?.Of(members);
        int perBlock = (int)Math.Max(1, Math.Min(BlockSamples, budget / BudgetPerBlockSample) / model.Scans);
        var blocks = new byte[Tile.CountFor(members.Length, perBlock)][];
        loop.Run(members.Length, perBlock, tile => blocks[tile.Index] = Packing.Pack(writer =>
        {
            for (int i = tile.Start; i < tile.Start + tile.Count; i++)
            {
                WriteMember(writer, traces.Data?[i], traces.Fit?[i], events?[i] ?? []);
            }
        }));

        long used = 0;
        blocks = [.. blocks.TakeWhile((block, index) => (used += block.Length + (perBlock * BytesPerListing)) <= budget || index == 0)];
        int stored = Math.Min(members.Length, blocks.Length * perBlock);
        if (stored < choice.Candidates && (model.Traces is not null || events is not null))
        {
            notes.Add($"To keep the page small, it holds the series of {stored:N0} of the {choice.Candidates:N0} {model.Unit}: the strongest, and an even spread. "
                + "A click on another shows the nearest that it holds, and says so. The maps hold all.");
        }

        json.WriteStartObject("series");
        json.WriteString("title", model.SignalTitle);
        json.WriteBoolean("hasData", traces.Data is not null);
        json.WriteBoolean("hasFit", traces.Fit is not null);
        json.WriteNumber("carpetRows", Math.Min(carpet.Length, stored));
        json.WriteNumber("perBlock", perBlock);
        json.WriteNumbers("members", members.Take(stored).Select(member => (double)member));
        json.WriteStartArray("blocks");
        Array.ForEach(blocks, block => json.WriteBase64StringValue(block));
        json.WriteEndArray();
        json.WriteEndObject();
    }

    /// <summary>The data and the fit in 255 levels of their common range, which is finer than the plot's pixels; then the events, exactly.</summary>
    private static void WriteMember(BinaryWriter writer, float[]? data, float[]? fit, List<(int Scan, float Amplitude)> events)
    {
        double low = double.MaxValue, high = double.MinValue;
        foreach (float value in (float[])[.. data ?? [], .. fit ?? []])
        {
            (low, high) = float.IsFinite(value) ? (Math.Min(low, value), Math.Max(high, value)) : (low, high);
        }

        (low, high) = low <= high ? (low, high) : (0, 0);
        double step = (high - low) / (Gap - 1);
        byte[] Levels(float[]? series) => Array.ConvertAll(series ?? [], value => !float.IsFinite(value) ? Gap : step > 0 ? (byte)Math.Round((value - low) / step) : (byte)0);
        writer.Write((float)low);
        writer.Write((float)step);
        writer.Write(Levels(data));

        // A fit is smooth, so its changes pack better than its levels.
        byte[] changes = Levels(fit);
        for (int t = changes.Length - 1; t > 0; t--)
        {
            changes[t] -= changes[t - 1];
        }

        writer.Write(changes);
        writer.Write7BitEncodedInt(events.Count);
        foreach ((int scan, float amplitude) in events)
        {
            writer.Write7BitEncodedInt(scan);
            writer.Write(amplitude);
        }
    }
}
