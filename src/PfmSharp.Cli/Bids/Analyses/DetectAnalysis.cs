using PfmSharp.Cli.Datasets;
using PfmSharp.Cli.Detect;
using PfmSharp.Cli.Messages;

namespace PfmSharp.Cli.Bids.Analyses;

/// <summary><c>pfm detect</c>, whose PREFIX_NAME becomes <c>desc-NAME</c> with a BIDS suffix.</summary>
internal sealed class DetectAnalysis(string[] options) : Analysis("detect", options, DetectFlags.Input, DetectFlags.Prefix)
{
    private const string Echo = "_echo";

    private static readonly (string Name, string Label, string Suffix, string Description)[] Tables =
    [
        ("events", "detected", "events", "A row for each detected event: its onset and duration in seconds, amplitude, t and voxel"),
        ("ats", "ats", "timeseries", "The activation time series: the active voxels and their squared amplitudes at each scan"),
        ("subsets", "subsets", "timeseries", "A column for each subset of stability selection, with 1 at its scans"),
    ];

    public override bool JoinsEchoes => true;

    public override string[] Words(CommandInputs inputs) =>
    [
        Name, DetectFlags.Input.Name, .. inputs.Run.Images.Select(image => image.Path), .. IfAny(RunFlags.Mask, inputs.Mask), .. IfAny(RunFlags.Lhs, inputs.Confounds),

        // The extension is given even where it is the input's, since a run's name may itself end like one.
        DetectFlags.Prefix.Name, inputs.Root + (Given.Has(RunFlags.Atlas) ? ".tsv" : inputs.Run.IsVolume ? ".nii.gz" : inputs.Run.First.Extension), .. Options,
    ];

    public override string BidsEnding(string ending)
    {
        if (ending == ".json")
        {
            return "_desc-detect_info.json";
        }

        string name = ending[1..ending.IndexOf('.')], extension = ending[(1 + name.Length)..];
        return Array.Find(Tables, table => table.Name == name) is { Name: not null } table ? $"_desc-{table.Label}_{table.Suffix}{extension}"
            : Array.Find(OutputTable.All, output => output.Name == name.Split(Echo)[0]) is { } dataset ? $"_desc-{name.Replace(Echo, "Echo")}_{Suffix(dataset.IsTimeSeries)}{extension}"
            : ending;
    }

    public override string Describe(BidsName output) => Array.Find(Tables, table => table.Label == output["desc"]).Description
        ?? $"The {output["desc"]} of pfm detect: {Array.Find(OutputTable.All, own => own.Name == output["desc"]!.Split("Echo")[0])?.Help}";

    public override Dictionary<string, double> Measure(Job job, string root, Log log) => Measures.OfActivity(job, Output($"{root}_desc-activity_{Suffix(isTimeSeries: true)}")!, log);

    public override (double Bytes, double Seconds) Cost(RunSize size)
    {
        List<string> saved = Given.Texts(DetectFlags.Save);
        int dense = OutputTable.All.Where(output => output.Dense != default && (saved.Contains("all") || saved.Contains(output.Name))).Sum(output => output.PerEcho ? size.Echoes : 1);
        (int ruleCopies, double ruleTime) = Given.Text(DetectFlags.Criteria) switch
        {
            null or "alpha" => (0, 1.0),
            "stability" => (1, Given.Integer(DetectFlags.Subsets) ?? 30),
            "l21" => (7, 30),
            _ => (0, 3),
        };

        // One copy for each echo, and one for the events and the activity that is read back.
        int copies = size.Echoes + 1 + dense + ruleCopies + (Given.Has(DetectFlags.Lag) ? 3 : 0);
        return (size.VoxelsInMask * size.Scans * sizeof(float) * copies,
            (size.Voxels * size.Scans * 5e-8 * copies) + (size.VoxelsInMask * size.Scans * ruleTime * (1e-6 + (size.Scans * 2e-9))));
    }
}
