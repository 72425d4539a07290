using PfmSharp.Analyses.Inputs;
using PfmSharp.Core.Space;

namespace PfmSharp.Analyses.Anatomy;

internal static class Neighbours
{
    /// <summary>Some places of a run, with those that touch each; null where it has neither a grid nor meshes.</summary>
    public static VoxelSet? Of(Run run, int[] places, Geometry? geometry)
    {
        var mask = new bool[run.Space.Count];
        Array.ForEach(places, place => mask[place] = true);
        return run.Neighbours is { } grid ? new VoxelSet(mask, grid)
            : geometry is null ? null
            : new VoxelSet(mask, null) { Adjacent = geometry.Touching };
    }
}
