using System.Text.RegularExpressions;

namespace PfmSharp.Cli.Tests.Shipping;

/// <summary>The manual keeps up with the program.</summary>
public class PageTests
{
    private static string[] Pages => [.. Directory.GetFiles(Repository.Root, "*.md"), .. Directory.GetFiles(InRoot("docs"), "*.md")];

    [Fact]
    public void Every_warning_is_listed_with_its_remedy()
    {
        string page = File.ReadAllText(InRoot("docs/warnings.md"));
        string[] codes = [.. Sources().SelectMany(text => Captures(text, """\bWarn(?:ing)?\(\s*"([a-z-]+)",""")).Distinct()];

        Assert.Contains("saturated", codes);
        Assert.All(codes, code => Assert.Contains($"`{code}`", page));
    }

    [Fact]
    public void Every_link_and_every_page_that_the_help_names_exists()
    {
        foreach (string page in Pages)
        {
            Assert.All(Captures(File.ReadAllText(page), @"\]\((?!https?:)([A-Za-z#.][^)\s]*)\)"), link =>
            {
                string[] parts = link.Split('#');
                string target = parts[0] == "" ? page : Path.Join(Path.GetDirectoryName(page), parts[0]);
                Assert.True(Path.Exists(target) && (parts.Length == 1 || Anchors(target).Contains(parts[1])), $"{page}: {link}");
            });
        }

        Assert.All(Sources().SelectMany(text => Captures(text, @"(docs/[a-z-]+\.md)")), page => Assert.True(File.Exists(InRoot(page)), page));
    }

    private static string InRoot(string name) => Path.Join(Repository.Root, name);

    private static IEnumerable<string> Sources() => Directory.GetFiles(InRoot("src"), "*.cs", SearchOption.AllDirectories).Select(File.ReadAllText);

    private static IEnumerable<string> Captures(string text, string pattern) => Regex.Matches(text, pattern).Select(match => match.Groups[1].Value);

    private static IEnumerable<string> Anchors(string page) =>
        Captures(File.ReadAllText(page), "(?m)^#+ (.*)$").Select(title => Regex.Replace(title.ToLowerInvariant(), @"[^\w\- ]", "").Replace(' ', '-'));
}
