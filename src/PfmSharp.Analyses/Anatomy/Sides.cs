using PfmSharp.IO;
using PfmSharp.IO.Bids;

namespace PfmSharp.Analyses.Anatomy;

/// <summary>Which hemisphere a surface's file is of.</summary>
internal static class Sides
{
    public const string Left = "left", Right = "right";

    /// <summary>From its GIFTI structure, or else its name as BIDS or FreeSurfer gives it. Null where neither tells.</summary>
    public static string? Of(string? structure, string? path)
    {
        string? word = structure ?? (path is null ? null : BidsName.Of(path)["hemi"] ?? Path.GetFileName(path).Split('.')[0]);
        return word switch { "CortexLeft" or "L" or "lh" => Left, "CortexRight" or "R" or "rh" => Right, _ => null };
    }

    public static void Check(string file, string? own, string? wanted)
    {
        if (own is not null && wanted is not null && own != wanted)
        {
            throw new DatasetException(file, $"is of the {own} hemisphere, and the {wanted} one is needed here");
        }
    }
}
