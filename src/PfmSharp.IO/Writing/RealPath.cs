namespace PfmSharp.IO.Writing;

/// <summary>Tells whether two names are one file.</summary>
internal static class RealPath
{
    /// <summary>As in Linux; more means a loop.</summary>
    private const int MostLinks = 40;

    /// <summary>The usual file systems of Windows and macOS ignore letter case.</summary>
    public static StringComparer Comparer =>
        OperatingSystem.IsWindows() || OperatingSystem.IsMacOS() ? StringComparer.OrdinalIgnoreCase : StringComparer.Ordinal;

    /// <summary>The entry that the name makes in its folder, with the links among its folders resolved. The file need not exist.</summary>
    public static string Entry(string path)
    {
        int links = 0;
        string full = Path.GetFullPath(path);
        return Path.Join(Resolve(Path.GetDirectoryName(full) ?? "", ref links), Path.GetFileName(full));
    }

    /// <summary>The file that the name leads to, with all links resolved.</summary>
    public static string Target(string path)
    {
        int links = 0;
        return Resolve(Path.GetFullPath(path), ref links);
    }

    /// <summary>
    /// A name in which ".." follows a link, as the system and the shell understand it; any other as it is. .NET would
    /// drop the link with the dots, and open another file.
    /// </summary>
    public static string WithoutDots(string name)
    {
        int end = name.LastIndexOf("/../", StringComparison.Ordinal) + "/..".Length, links = 0;
        if (end < "x/..".Length || OperatingSystem.IsWindows() || name.Contains('\0'))
        {
            return name;
        }

        string real = Resolve(Path.Combine(Environment.CurrentDirectory, name[..end]), ref links);
        return real == Target(name[..end]) ? name : real + name[end..];
    }

    // Walks from the root, so that ".." in a link's target leaves the folder that the link really is in.
    private static string Resolve(string absolute, ref int links)
    {
        string current = Path.GetPathRoot(absolute) ?? "";
        foreach (string part in absolute[current.Length..].Split([Path.DirectorySeparatorChar, Path.AltDirectorySeparatorChar]))
        {
            string next = part switch { "" or "." => current, ".." => Path.GetDirectoryName(current) ?? current, _ => Path.Join(current, part) };
            current = Path.Exists(next) && new FileInfo(next).LinkTarget is { } target && ++links <= MostLinks
                ? Resolve(Path.Combine(current, target), ref links)
                : next;
        }

        return current;
    }
}
