using PfmSharp.Cli.Lag;
using PfmSharp.Cli.Messages;

namespace PfmSharp.Cli.Bids.Analyses;

/// <summary><c>pfm lag</c>, whose outputs have BIDS names already.</summary>
internal sealed class LagAnalysis(string[] options) : Analysis("lag", options, LagFlags.ConfoundFile, LagFlags.MotionFile, LagFlags.NProcs)
{
    public override bool NamesMask => Given.Has(LagFlags.Mask) || Given.Has(LagFlags.BrainMask);

    public override bool MasksSeries => false;

    public override string[] Words(CommandInputs inputs) =>
        [Name, inputs.Run.First.Path, inputs.Root, .. IfAny(LagFlags.Mask, inputs.Mask), .. IfAny(LagFlags.ConfoundFile, inputs.Confounds), .. Options];

    public override string Describe(BidsName output) => $"The {output["desc"]} {output.Suffix} of pfm lag";

    public override Dictionary<string, double> Measure(Job job, string root, Log log) =>
        Measures.OfDelays(job, root + "_desc-runoptions_info.json", name => Output($"{root}_desc-{name}"), log);

    // It holds the whole grid, and for the brain a filtered copy and the similarity functions.
    public override (double Bytes, double Seconds) Cost(RunSize size) =>
        ((size.Voxels * size.Scans * 4) + (size.VoxelsInMask * ((size.Scans * 8) + 2000)), (size.Voxels * size.Scans * 1e-7) + (size.VoxelsInMask * size.Scans * 5e-7));
}
