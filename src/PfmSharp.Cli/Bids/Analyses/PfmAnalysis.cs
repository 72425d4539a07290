using PfmSharp.Cli.CommandLine;
using PfmSharp.Cli.Datasets;
using PfmSharp.Cli.Messages;
using PfmSharp.Cli.Pfm;

namespace PfmSharp.Cli.Bids.Analyses;

/// <summary>The main command. Its outputs have a name each, so here their options take <c>yes</c> in place of a prefix.</summary>
internal sealed class PfmAnalysis : Analysis
{
    private const string Wanted = "yes";

    private static readonly string[] Always = ["beta", "Z_Tstats_beta", "R2_full"];
    private static readonly Flag[] OutputFlags = [.. OutputTable.All.Select(output => output.Flag), PfmFlags.OutAll, PfmFlags.OutZAll];

    public PfmAnalysis(string[] options)
        : base("pfm", options, RunFlags.Input, PfmFlags.Version, PfmFlags.ShowOptions)
    {
        Given.AtMostOne(PfmFlags.OutAll, PfmFlags.OutZAll);
        if (Array.Find(OutputFlags, flag => Given.Text(flag) is not (null or Wanted)) is { } named)
        {
            throw new UsageException($"{BidsFlags.Command}: pfm bids names the outputs, so ask for this one as '{named} {Wanted}'.");
        }
    }

    public override string[] Words(CommandInputs inputs)
    {
        bool hasLhs = inputs.Confounds is not null || Given.Has(RunFlags.Lhs);
        string extension = Given.Has(RunFlags.Atlas) ? ".tsv" : inputs.Run.IsVolume ? ".nii.gz" : "";
        return
        [
            RunFlags.Input.Name, inputs.Run.First.Path, .. IfAny(RunFlags.Mask, inputs.Mask), .. IfAny(RunFlags.Lhs, inputs.Confounds),
            .. Given.Uses.Where(use => !Array.Exists(OutputFlags, flag => flag.Name == use.Flag.Name)).SelectMany(use => use.Values.Prepend(use.Flag.Name)),
            .. OutputTable.All.Where(output => IsWanted(output, hasLhs)).SelectMany(output => IfAny(output.Flag, inputs.Root + Ending(output) + extension)),
        ];
    }

    public override string Describe(BidsName output) =>
        Array.Find(OutputTable.All, own => Label(own) == output["desc"]) is { } found ? $"The {found.Flag} output of pfm. {found.Help}" : "An output of pfm.";

    public override Dictionary<string, double> Measure(Job job, string root, Log log) => Measures.OfActivity(job, Output(root + Ending(OutputTable.All[0]))!, log);

    // A path has a step for each scan, and a step's work grows with the scans.
    public override (double Bytes, double Seconds) Cost(RunSize size) =>
        (size.VoxelsInMask * size.Scans * 12, size.VoxelsInMask * size.Scans * (1e-6 + (size.Scans * 1e-8)));

    // The other commands have a resid and a mean too, and all may write to one folder.
    private static string Label(Output output) => "pfm" + string.Concat(output.Name.Split('_').Select(word => char.ToUpperInvariant(word[0]) + word[1..]));

    private bool IsWanted(Output output, bool hasLhs) => Always.Contains(output.Name) || Given.Has(output.Flag)
        || (!output.Is(OutputTraits.OnlyByName) && (hasLhs || !output.Is(OutputTraits.NeedsLhs))
            && (Given.Has(PfmFlags.OutAll) || (Given.Has(PfmFlags.OutZAll) && !output.Is(OutputTraits.RawStatistic))));

    private string Ending(Output output) => $"_desc-{Label(output)}_{Suffix(output.Is(OutputTraits.TimeSeries))}";
}
