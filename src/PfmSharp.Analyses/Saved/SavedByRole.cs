using PfmSharp.Analyses.Inputs;
using PfmSharp.Analyses.Results;
using PfmSharp.Analyses.Views;
using PfmSharp.IO;
using PfmSharp.IO.Names;
using PfmSharp.IO.Spaces;

namespace PfmSharp.Analyses.Saved;

/// <summary>A saved result of any method, read by the roles in its manifest.</summary>
internal sealed class SavedByRole : SavedResult
{
    private readonly Space space;
    private readonly Run? run;
    private readonly int scans;

    public SavedByRole(SavedSource source)
        : base(source)
    {
        scans = Manifest.Whole("frames", 2, Limits.Frames);
        SeriesInRows = HasSeriesInRows(Inputs()[0]);
        Space own = SpaceOfOutputs();
        run = OptionalInput(() => OpenRun(Inputs()[0], own.Count, scans));
        space = run?.Space ?? own;
    }

    public override Dataset? Input => run?.Dataset;

    protected override double Bytes => BytesFor(run, run?.Count ?? space.Count, scans, copies: First(OutputRole.Activity) is null ? 0 : 1);

    protected override ResultView Load()
    {
        int[] voxels = run?.Voxels ?? Selector.All(space.Count);
        return new RoleView(Method, Outputs(space, voxels)).Over(space, voxels, run?.Load(), Context.Loop());
    }

    private string? First(OutputRole role) => Results.Manifest.Named(Manifest, role).FirstOrDefault();

    private Space SpaceOfOutputs()
    {
        if ((First(OutputRole.Activity) ?? First(OutputRole.Series)) is { } series)
        {
            return AsWritten(Context.Open(Output(series))).Space;
        }

        return SpaceOfMap(First(OutputRole.Map) ?? throw Manifest.Damaged("contents"));
    }
}
