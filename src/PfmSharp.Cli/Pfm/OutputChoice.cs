using PfmSharp.Analyses.Deconvolve;
using PfmSharp.Analyses.Writing;
using PfmSharp.Cli.CommandLine;
using PfmSharp.Cli.Methods;

namespace PfmSharp.Cli.Pfm;

/// <summary>Which outputs a command line asks for, and under which names.</summary>
internal sealed class OutputChoice
{
    private const string NoOutput = "NULL", DefaultBeta = "PFM";

    /// <summary>What asks for an output in a study, which names them all.</summary>
    private const string Yes = "yes";

    private static readonly string[] InEveryStudy = [PfmOutputs.Beta, "Z_Tstats_beta", "R2_full"];

    /// <summary>One for each of <see cref="PfmOutputs.All"/>.</summary>
    private static readonly Flag<string?>[] Own = Array.ConvertAll(
        PfmOutputs.All, output => Flag.Text("-" + output.Name, "PREFIX", Setting.Spell(output.Help, key => "-" + key)));

    public OutputChoice(Arguments given)
    {
        given.AtMostOne(PfmFlags.OutAll, PfmFlags.OutZAll);
        SetName = given.Get(PfmFlags.OutAll) ?? given.Get(PfmFlags.OutZAll);
        var prefixes = new Dictionary<string, string>();
        var wanted = new List<PfmOutput>();
        foreach (PfmOutput output in PfmOutputs.All)
        {
            bool inSet = IsInSet(output, given, hasLhs: given.Has(RunFlags.Lhs));
            string? prefix = given.Get(FlagOf(output)) ?? (output.Name == PfmOutputs.Beta && !inSet ? DefaultBeta : null);
            if (prefix == NoOutput || (prefix is null && !inSet))
            {
                continue;
            }

            if (output.Is(OutputTraits.NeedsLhs))
            {
                given.Needs(FlagOf(output), RunFlags.Lhs);
            }

            wanted.Add(output);
            if (prefix is not null)
            {
                prefixes[output.Name] = prefix;
            }
        }

        (Wanted, Naming) = ([.. wanted], new AfniNaming(prefixes, SetName));
    }

    /// <summary>Every flag that asks for outputs.</summary>
    public static Flag[] Flags => [.. Own, PfmFlags.OutAll, PfmFlags.OutZAll];

    public PfmOutput[] Wanted { get; }

    public AfniNaming Naming { get; }

    /// <inheritdoc cref="PfmOptions.SetName"/>
    public string? SetName { get; }

    /// <summary>The flags that name each output of one run of a study.</summary>
    public static IEnumerable<string> ForStudy(StudyInputs inputs, Arguments given)
    {
        given.AtMostOne(PfmFlags.OutAll, PfmFlags.OutZAll);
        if (Array.Find([.. Own, PfmFlags.OutAll, PfmFlags.OutZAll], flag => given.Get(flag) is not (null or Yes)) is { } named)
        {
            throw new UsageException($"pfm bids names the outputs, so ask for this one as '{named} {Yes}'.");
        }

        bool hasLhs = inputs.Confounds is not null || given.Has(RunFlags.Lhs);
        string seriesSuffix = given.Has(RunFlags.Atlas) ? "timeseries" : "bold";
        string extension = inputs.Extension is ".nii.gz" or ".tsv" ? inputs.Extension : "";
        return
            from output in PfmOutputs.All
            where InEveryStudy.Contains(output.Name) || given.Has(FlagOf(output)) || IsInSet(output, given, hasLhs)
            let suffix = output.Is(OutputTraits.TimeSeries) ? seriesSuffix : "map"
            from word in new[] { FlagOf(output).Name, $"{inputs.Root}_desc-{output.Label}_{suffix}{extension}" }
            select word;
    }

    private static Flag<string?> FlagOf(PfmOutput output) => Own[Array.FindIndex(PfmOutputs.All, other => ReferenceEquals(other, output))];

    private static bool IsInSet(PfmOutput output, Arguments given, bool hasLhs)
    {
        bool asked = given.Has(PfmFlags.OutAll) || (given.Has(PfmFlags.OutZAll) && !output.Is(OutputTraits.RawStatistic));
        return asked && !output.Is(OutputTraits.OnlyByName) && (hasLhs || !output.Is(OutputTraits.NeedsLhs));
    }
}
