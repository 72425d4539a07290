using PfmSharp.Cli.CommandLine;
using PfmSharp.Cli.Messages;
using PfmSharp.Cli.Methods;
using PfmSharp.IO;
using PfmSharp.IO.Bids;
using PfmSharp.IO.Names;
using PfmSharp.IO.Text;

namespace PfmSharp.Cli.Info;

/// <summary>All that <c>pfm info</c> shows. <paramref name="Values"/> is null where only the header was read.</summary>
internal sealed record DatasetFacts(Dataset Dataset, Sidecar Sidecar, RepetitionTime Tr, ValueSummary? Values, IReadOnlyList<string> Warnings)
{
    /// <summary>Null without a TR.</summary>
    public RunClock? Clock { get; private init; }

    public static DatasetFacts Gather(CommandContext context, string name, bool readValues)
    {
        using var files = context.Begin();
        var dataset = files.Open(name, new TableUse { IsRecording = BidsName.Of(DatasetName.Parse(name).Path).Suffix is "physio" or "stim" });
        var values = readValues ? ValueSummary.Of(dataset, files.Workers) : null;
        var sidecar = Sidecar.Of(dataset);
        var tr = RepetitionTime.Decide(dataset, sidecar, given: null, RunFlags.Tr.Name);
        foreach (string doubt in tr.Doubts)
        {
            context.Log.Warn($"{name}: {doubt}{(tr.Seconds is null ? $"; as a run it needs {RunFlags.Tr}" : "")}");
        }

        RunClock? clock = tr.Seconds is { } seconds ? RunClock.Of(dataset, sidecar, seconds) : null;
        foreach (string doubt in clock?.Doubts ?? [])
        {
            context.Log.Warn($"{name}: {doubt}");
        }

        if (dataset.Table is { MissingCells: > 0 } table)
        {
            context.Log.Warn($"{name}: {table.DescribeMissing()}");
        }

        if (values is { NonFiniteSeries: > 0 and var broken })
        {
            string places = broken == 1 ? $"1 of its {dataset.Space.Unit} holds" : $"{broken} {dataset.Space.Unit} hold";
            context.Log.Warn($"{name}: {places} NaN or infinity ({Words.Count(values.NonFiniteValues, "value")})");
        }

        return new DatasetFacts(dataset, sidecar, tr, values, context.Log.Warnings) { Clock = clock };
    }
}
