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

    /// <summary>The neural estimate is drawn half as tall as the signal.</summary>
    private const int NeuralCoarseness = 2;

    public static void Write(Utf8JsonWriter json, ResultView model, MemberChoice choice, long budget, List<string> omissions, VoxelLoop loop)
    {
        int most = (int)Math.Max(1, budget / (BytesPerListing + (FewestBytesPerSample * model.Scans)));
        int[] carpet = choice.Carpet(Math.Clamp(most / 8, 1, CarpetRows));
        int[] members = choice.ByPriority(carpet, most);
        int perBlock = (int)Math.Max(1, Math.Min(BlockSamples, budget / BudgetPerBlockSample) / model.Scans);
        int perBatch = perBlock * Math.Max(1, ViewCost.SamplesAtOnce / model.Scans / perBlock);

        // Batches are gathered only until the page is full.
        long used = 0;
        bool Fits(Block block, int index) => (used += block.Bytes.Length + (perBlock * BytesPerListing)) <= budget || index * perBlock < choice.Needed;
        Block[] blocks = [.. members.Chunk(perBatch).SelectMany(batch => Pack(model, batch, perBlock, loop)).TakeWhile(Fits)];
        int[] stored = [.. members.Take(blocks.Length * perBlock)];
        if (stored.Length < choice.Candidates && (model.Traces is not null || model.Activity is not null))
        {
            omissions.Add($"It holds the series of {stored.Length:N0} of the {choice.Candidates:N0} {model.Unit}: the strongest, and an even "
                + $"spread. A click on another shows the nearest that it holds, and says so; {ReportFlags.Voxel} adds one. The maps hold all.");
        }

        json.WriteStartObject("series");
        json.WriteString("title", model.SignalTitle);
        json.WriteStrings("curves", blocks.FirstOrDefault()?.Curves ?? []);
        json.WriteNumbers("carpet", carpet.Intersect(stored).Select(member => (double)member));
        json.WriteBoolean("complete", stored.Length >= choice.Candidates);
        json.WriteNumber("perBlock", perBlock);
        json.WriteNumbers("members", stored.Select(member => (double)member));
        json.WriteStartArray("blocks");
        foreach (Block block in blocks)
        {
            json.WriteBase64StringValue(block.Bytes);
            json.Flush();
        }

        json.WriteEndArray();
        json.WriteEndObject();
    }

    private static Block[] Pack(ResultView model, int[] members, int perBlock, VoxelLoop loop)
    {
        Traces traces = model.Traces?.Invoke(members) ?? new Traces(null, null);
        float[][]? neural = model.Neural is null ? null : Gather.From(model.Neural, model.Scans, model.Voxels.Length, members, loop);
        ListedEvent[][]? events = model.Activity?.Of(members);
        (string Name, float[][]? Values)[] curves = [("data", traces.Data), ("fit", traces.Fit), ("baseline", traces.Baseline), ("neural", neural)];
        string[] names = [.. curves.Where(curve => curve.Values is not null).Select(curve => curve.Name)];
        var blocks = new Block[Tile.CountFor(members.Length, perBlock)];
        loop.Run(members.Length, perBlock, tile => blocks[tile.Index] = new Block(names, Packing.Pack(writer =>
        {
            for (int i = tile.Start; i < tile.Start + tile.Count; i++)
            {
                float[]?[] signal = [traces.Data?[i], traces.Fit?[i], traces.Baseline?[i]];
                float step = Curves.StepFor(signal[0], signal[1], signal[2], model.Layout?.Kept);
                Array.ForEach(signal, curve => Curves.Write(writer, curve, step));
                Curves.Write(writer, neural?[i], NeuralCoarseness * Curves.StepFor(neural?[i], null, null, null));
                WriteEvents(writer, events?[i] ?? []);
            }
        })));
        return blocks;
    }

    private static void WriteEvents(BinaryWriter writer, ListedEvent[] events)
    {
        writer.Write7BitEncodedInt(events.Length);
        foreach (ListedEvent one in events)
        {
            writer.Write7BitEncodedInt(one.Scan);
            writer.Write7BitEncodedInt(one.Scans);
            writer.Write(one.Amplitude);
            writer.Write(one.T);
        }
    }

    /// <summary>Some members' packed series, and the names of the curves that each has.</summary>
    private sealed record Block(string[] Curves, byte[] Bytes);
}
