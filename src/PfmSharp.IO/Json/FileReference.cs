using PfmSharp.IO.Names;
using PfmSharp.IO.Writing;

namespace PfmSharp.IO.Json;

/// <summary>A file that a record names. It is written as seen from the record's own folder, so that the two can move together.</summary>
/// <param name="Name">As it would be typed here, with any selectors.</param>
/// <param name="KeepsRoot">Whether an absolute name stays absolute.</param>
internal sealed record FileReference(string Name, bool KeepsRoot = false)
{
    public static FileReference? To(string? name) => name is null ? null : new FileReference(name);

    /// <summary>The name by which to open, from here, what <paramref name="record"/> calls <paramref name="name"/>.</summary>
    public static string Resolve(string record, string name)
    {
        bool isInline = name.StartsWith(DatasetName.InlinePrefix, StringComparison.Ordinal);
        return isInline || Path.IsPathRooted(name) ? name : RealPath.WithoutDots(Path.Join(Path.GetDirectoryName(record), name));
    }

    public string SeenFrom(string record)
    {
        var name = DatasetName.Parse(Name);
        if (name.IsInline || (KeepsRoot && Path.IsPathRooted(Name)))
        {
            return Name;
        }

        string folder = Path.GetDirectoryName(RealPath.Entry(record))!;
        string selectors = Name[name.Path.Length..];
        return Relative(folder, RealPath.Entry(name.Path)) + selectors;
    }

    /// <summary>With forward slashes, which every system reads.</summary>
    public static string Relative(string folder, string path) => Path.GetRelativePath(folder, path).Replace(Path.DirectorySeparatorChar, '/');
}
