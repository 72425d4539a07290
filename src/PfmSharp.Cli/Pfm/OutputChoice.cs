using PfmSharp.Cli.CommandLine;
using PfmSharp.Cli.Datasets;
using PfmSharp.IO.Writing;

namespace PfmSharp.Cli.Pfm;

internal sealed record PlannedOutput(Output Output, PlannedDataset Dataset);

/// <summary>Which outputs a command line asks for, and under which names.</summary>
internal static class OutputChoice
{
    private const string NoOutput = "NULL";
    private const string DefaultBeta = "PFM";

    public static void Check(Arguments arguments)
    {
        arguments.AtMostOne(PfmFlags.OutAll, PfmFlags.OutZAll);
        foreach (Output output in OutputTable.All)
        {
            if (output.Is(OutputTraits.NeedsLhs) && arguments.Text(output.Flag) != NoOutput)
            {
                arguments.Needs(output.Flag, RunFlags.Lhs);
            }
        }
    }

    public static List<PlannedOutput> Plan(Arguments arguments, Run run)
    {
        var planned = new List<PlannedOutput>();
        foreach (Output output in OutputTable.All)
        {
            if (Prefix(arguments, output, run.FileName) is { } prefix)
            {
                planned.Add(new PlannedOutput(output, run.PlanOutput(prefix, output.Is(OutputTraits.TimeSeries))));
            }
        }

        return planned;
    }

    /// <summary>Null if the output is not asked for. <paramref name="input"/> is <see cref="Run.FileName"/>.</summary>
    public static string? Prefix(Arguments arguments, Output output, string input)
    {
        string? prefix = arguments.Text(output.Flag) ?? PrefixInSet(arguments, output, input) ?? (output == OutputTable.All[0] ? DefaultBeta : null);
        return prefix == NoOutput ? null : prefix;
    }

    private static string? PrefixInSet(Arguments arguments, Output output, string input)
    {
        string? suffix = arguments.Text(PfmFlags.OutAll) ?? (output.Is(OutputTraits.RawStatistic) ? null : arguments.Text(PfmFlags.OutZAll));
        return suffix is null || output.Is(OutputTraits.OnlyByName) || (output.Is(OutputTraits.NeedsLhs) && !arguments.Has(RunFlags.Lhs)) ? null
            : suffix.Equals("yes", StringComparison.OrdinalIgnoreCase) ? $"{output.Name}_{input}"
            : $"{output.Name}_{suffix}_{input}";
    }
}
