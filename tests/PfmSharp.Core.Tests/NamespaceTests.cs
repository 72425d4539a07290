using System.Text.RegularExpressions;

namespace PfmSharp.Core.Tests;

public sealed partial class NamespaceTests
{
    /// <summary>A file uses the namespaces that it imports, and those around its own whose types it names.</summary>
    [Fact]
    public void No_namespaces_of_Core_use_each_other_in_a_circle()
    {
        string[] folders = [.. Directory.GetDirectories(Path.Join(Repository.Root, "src", "PfmSharp.Core")).Where(folder => Path.GetFileName(folder) is not ("bin" or "obj"))];
        string[] sources = [.. folders.SelectMany(folder => Directory.GetFiles(folder, "*.cs", SearchOption.AllDirectories)).Select(path => Comment().Replace(File.ReadAllText(path), ""))];
        Type[] types = [.. typeof(EventDetector).Assembly.GetTypes().Where(type => !type.IsNested && type.Namespace?.StartsWith("PfmSharp.Core.", StringComparison.Ordinal) == true)];
        var uses = (
            from source in sources
            let own = Declared().Match(source).Groups[1].Value
            let words = Word().Matches(source).Select(word => word.Value).ToHashSet()
            from type in types
            where type.Namespace != own && words.Contains(type.Name.Split('`')[0])
            where own.StartsWith(type.Namespace + ".", StringComparison.Ordinal) || source.Contains($"using {type.Namespace};")
                || source.Contains($"{type.Namespace.Split('.')[^1]}.{type.Name}")
            select (From: own, To: type.Namespace)).ToHashSet();

        Assert.Contains(("PfmSharp.Core.Neural", "PfmSharp.Core.Detection.Model"), uses);
        while (uses.RemoveWhere(use => !uses.Any(other => other.From == use.To) || !uses.Any(other => other.To == use.From)) > 0)
        {
        }

        Assert.True(uses.Count == 0, string.Join(", ", uses).Replace("PfmSharp.Core.", ""));
    }

    [GeneratedRegex("//.*")]
    private static partial Regex Comment();

    [GeneratedRegex(@"^namespace ([\w.]+);", RegexOptions.Multiline)]
    private static partial Regex Declared();

    [GeneratedRegex(@"(?<![\w.])\w+|(?<=\b[A-Z]\w+\.)\w+")]
    private static partial Regex Word();
}
