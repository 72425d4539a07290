namespace PfmSharp.Testing;

/// <summary>Finds the checkout, and the reference data that may lie beside it.</summary>
internal static class Repository
{
    public static string Root { get; } = FindRoot();

    /// <summary>A path under <c>tests/Data</c>.</summary>
    public static string Data(string relative) => Path.Combine(Root, "tests", "Data", relative);

    /// <summary>A path under <c>../shared/reference</c>. Skips the test where that folder is absent.</summary>
    public static string Reference(string relative = "")
    {
        var folder = Path.GetFullPath(Path.Combine(Root, "..", "shared", "reference"));
        Assert.SkipUnless(Directory.Exists(folder), "The reference data (../shared/reference) is absent.");
        return Path.Combine(folder, relative);
    }

    private static string FindRoot()
    {
        var folder = new DirectoryInfo(AppContext.BaseDirectory);
        while (!File.Exists(Path.Combine(folder.FullName, "PfmSharp.sln")))
        {
            folder = folder.Parent ?? throw new InvalidOperationException("The tests run outside the checkout.");
        }

        return folder.FullName;
    }
}
