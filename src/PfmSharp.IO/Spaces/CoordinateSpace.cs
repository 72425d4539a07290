using PfmSharp.IO.Bids;

namespace PfmSharp.IO.Spaces;

/// <summary>What the millimetres of a volume refer to.</summary>
internal static class CoordinateSpace
{
    public const string Scanner = "scanner";

    /// <summary>From the file's BIDS name, or else its header. Null where neither tells, as with nibabel's usual "aligned".</summary>
    public static string? Of(VolumeSpace grid, string? path)
    {
        BidsName? name = path is null ? null : BidsName.Of(path);
        return name?["space"] ?? name?["tpl"] ?? grid.Template switch
        {
            "ORIG" => grid.Nifti?.Code is 0 or 2 ? null : Scanner,
            "TLRC" or "TT_N27" => grid.Nifti?.Code == 5 ? null : "Talairach",
            string template => template,
        };
    }

    /// <summary>A header says only "MNI" for all of its templates, and "scanner" for all of a participant's own spaces.</summary>
    public static bool Agree(string one, string other) => one == other || Includes(one, other) || Includes(other, one);

    /// <summary>For each voxel of <paramref name="grid"/>, the nearest of <paramref name="source"/>; -1 outside it.</summary>
    public static Func<int, int> Nearest(VolumeSpace grid, VolumeSpace source)
    {
        Affine toSource = source.Affine.Inverse();
        return voxel =>
        {
            (double x, double y, double z) = grid.Position(voxel);
            (double i, double j, double k) = toSource.Apply(x, y, z);
            (i, j, k) = (Rounded(i), Rounded(j), Rounded(k));
            bool isInside = i >= 0 && i < source.Nx && j >= 0 && j < source.Ny && k >= 0 && k < source.Nz;
            return isInside ? (int)(i + (source.Nx * (j + (source.Ny * k)))) : -1;
        };
    }

    // Grids often meet exactly halfway, where rounding errors must not choose the side.
    private static double Rounded(double index) => Math.Floor(index + 0.5001);

    private static bool Includes(string general, string name) => general switch
    {
        "MNI" => name.StartsWith("MNI", StringComparison.Ordinal),
        Scanner => name is "T1w" or "T2w" or "anat" or "boldref" or "individual" or "orig" or "ACPC",
        _ => false,
    };
}
