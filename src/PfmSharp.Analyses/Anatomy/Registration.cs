using PfmSharp.IO;
using PfmSharp.IO.Spaces;

namespace PfmSharp.Analyses.Anatomy;

/// <summary>Decides whether a volume on another grid may be laid over a run. Nothing here registers one image to another.</summary>
internal static class Registration
{
    /// <summary>Refuses one in another space, and says what was assumed of one whose space is not known.</summary>
    /// <param name="context">For the message.</param>
    /// <param name="image">An atlas or an anatomy.</param>
    /// <param name="grid">The run's.</param>
    /// <param name="run">Its file, whose name may tell its space.</param>
    public static void Check(AnalysisContext context, Dataset image, VolumeSpace grid, string? run)
    {
        (string name, var own) = (image.Name.Text, (VolumeSpace)image.Space);
        (string? theirs, string? ours) = (CoordinateSpace.Of(own, image.Name.Path), CoordinateSpace.Of(grid, run));
        if (!own.IsOriented || !grid.IsOriented)
        {
            throw new DatasetException(name, $"is on another grid than the run, and {(own.IsOriented ? "the run" : "it")} has no orientation");
        }

        if (theirs is not null && ours is not null && !CoordinateSpace.Agree(theirs, ours))
        {
            throw new DatasetException(name, $"is in {theirs} space, and the run in {ours} space; register it to the run first");
        }

        string text = $"{name}: is on another grid than the run, and was resampled by nearest neighbour";
        if (theirs is null || ours is null)
        {
            context.Warn("space-assumed", $"{text}; {(theirs is null ? "it" : "the run")} names no space, so the two are taken to be registered");
        }
        else
        {
            context.Note("resampled", $"{text}, in {ours} space");
        }
    }
}
