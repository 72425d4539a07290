using PfmSharp.Analyses.Saved;
using PfmSharp.IO;
using PfmSharp.IO.Spaces;

namespace PfmSharp.Analyses.Group;

/// <summary>The map by which a method's runs are averaged and tabulated.</summary>
/// <param name="Name">Of its column, in snake case.</param>
/// <param name="Units">For its sidecar.</param>
/// <param name="Description">What a voxel's value is.</param>
/// <param name="Read">From one saved result.</param>
internal sealed record GroupMeasure(string Name, string Units, string Description, Func<SavedSource, RunMap> Read)
{
    /// <param name="count">Each place's events, over the whole space.</param>
    public static GroupMeasure EventRate(Func<SavedSource, RunMap> count) => new(
        "event_rate", "1/min", "Events a minute, over the scans that were not left out", source =>
        {
            int scans = source.Manifest.Whole("frames") - (source.Manifest.Has("censored") ? source.Manifest.Length("censored") : 0);
            double minutes = scans * source.Manifest.Positive("tr") / 60;
            RunMap counts = count(source);
            RunMap rates = counts with { Values = Array.ConvertAll(counts.Values, events => (float)(events / minutes)) };
            bool masked = source.Manifest.Has("mask") && !source.Manifest.Has("atlas");
            return masked ? rates.Within(source.Context, source.Manifest.File("mask")) : rates;
        });
}

/// <summary>One value for each place of a run, and NaN where it has none.</summary>
internal sealed record RunMap(Space Space, float[] Values)
{
    /// <summary>An output of one volume.</summary>
    public static RunMap Of(SavedSource source, string output)
    {
        Dataset dataset = source.Context.Open(source.Manifest["outputs"].File(output));

        // A table's map is one row, which by itself would read as one series.
        Space space = dataset is { Table: { } table, Space: TableSpace }
            ? new TableSpace(table.Values.Length, SeriesInRows: false, ".tsv") { Names = table.Names }
            : dataset.Space;
        return new RunMap(space, Alignment.LoadMap(dataset, "map", space, null, source.Context.Workers));
    }

    /// <summary>How often each place of a time series is not 0.</summary>
    public static RunMap CountIn(SavedSource source, string output)
    {
        Dataset dataset = source.Context.Open(source.Manifest["outputs"].File(output));
        bool masked = source.Manifest.Has("mask") && !source.Manifest.Has("atlas");
        int[]? inside = masked ? Alignment.LoadMask(source.Context.Open(source.Manifest.File("mask")), dataset.Space, source.Context.Workers) : null;
        var counts = new float[dataset.Space.Count];
        foreach (float[] frame in dataset.Load(inside, source.Context.Workers))
        {
            for (int i = 0; i < frame.Length; i++)
            {
                counts[inside?[i] ?? i] += frame[i] != 0 ? 1 : 0;
            }
        }

        return new RunMap(dataset.Space, counts);
    }

    /// <summary>With NaN wherever a mask is 0.</summary>
    public RunMap Within(AnalysisContext context, string mask)
    {
        float[] inside = Alignment.LoadMap(context.Open(mask), "mask", Space, null, context.Workers);
        return this with { Values = [.. Values.Select((value, place) => Math.Abs(inside[place]) > 0 ? value : float.NaN)] };
    }
}
