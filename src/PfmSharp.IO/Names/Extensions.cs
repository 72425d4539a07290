namespace PfmSharp.IO.Names;

/// <summary>What the end of a file's name says. Letter case never matters.</summary>
internal static class Extensions
{
    public static readonly string[] Views = ["orig", "acpc", "tlrc"];

    public static readonly string[] Cifti = [".dtseries.nii", ".ptseries.nii", ".dscalar.nii", ".pscalar.nii", ".dlabel.nii"];

    private static readonly string[] Surface = [".func.gii", ".time.gii", ".shape.gii", ".label.gii", ".gii.dset", ".gii"];

    private static readonly string[] Text = [".1D.dset", ".1D", ".txt", ".par", ".csv", ".tsv"];

    private static readonly string[] Mgh = [".mgh", ".mgz"];

    public static bool Has(string path, string extension) => path.EndsWith(extension, StringComparison.OrdinalIgnoreCase);

    /// <summary>The first of <paramref name="extensions"/> that ends the path.</summary>
    public static string? Find(string path, params string[] extensions) => Array.Find(extensions, extension => Has(path, extension));

    public static string WithoutGz(string path) => Has(path, ".gz") ? path[..^3] : path;

    public static bool IsMgh(string path) => Find(WithoutGz(path), Mgh) is not null;

    /// <summary>Null where the name announces no format.</summary>
    public static FileKind? KindOf(string path)
    {
        string plain = WithoutGz(path);
        return Find(plain, ".nii", ".hdr", ".img") is not null ? FileKind.Nifti
            : Find(plain, Surface) is not null ? FileKind.Gifti
            : Find(plain, Text) is not null ? FileKind.Text
            : AfniStem(path) is not null ? FileKind.Afni
            : null;
    }

    /// <summary><c>data+orig</c> for each way to name that dataset, or null for a name of another kind.</summary>
    public static string? AfniStem(string path)
    {
        if (Find(path, ".HEAD", ".BRIK", ".BRIK.gz", ".BRIK.bz2") is { } extension)
        {
            return path[..^extension.Length];
        }

        string stem = path.EndsWith('.') ? path[..^1] : path;
        return WithoutView(stem).Length < stem.Length ? stem : null;
    }

    public static string WithoutView(string stem) =>
        Array.Exists(Views, view => stem.EndsWith("+" + view, StringComparison.Ordinal)) ? stem[..^5] : stem;

    /// <summary>The path without all that tells its format: <c>run</c> for <c>run.dtseries.nii</c> or <c>run+orig.HEAD</c>.</summary>
    public static string Stem(string path)
    {
        string plain = WithoutGz(path);
        return Find(plain, [.. Cifti, .. Surface, .. Text, .. Mgh, ".nii", ".hdr", ".img"]) is { } extension ? plain[..^extension.Length]
            : WithoutView(AfniStem(path) ?? path);
    }

    /// <summary>The first file that exists of <paramref name="stem"/> with each extension, as given or in the other letter case.</summary>
    public static string? Existing(string stem, params string[] extensions)
    {
        foreach (string extension in extensions)
        {
            if (Array.Find([stem + extension, stem + extension.ToUpperInvariant(), stem + extension.ToLowerInvariant()], File.Exists) is { } path)
            {
                return path;
            }
        }

        return null;
    }
}
