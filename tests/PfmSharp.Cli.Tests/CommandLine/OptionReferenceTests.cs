using System.Text;
using PfmSharp.Cli.CommandLine;

namespace PfmSharp.Cli.Tests.CommandLine;

/// <summary>Makes <c>docs/options.md</c> from the declarations. With PFM_UPDATE_DOCS=1 it rewrites the page.</summary>
public class OptionReferenceTests
{
    [Fact]
    public void The_option_reference_is_current()
    {
        var page = new StringBuilder("# Option reference\n\n");
        page.Append("<!-- Generated from the declarations: PFM_UPDATE_DOCS=1 dotnet test -c Release --filter OptionReference -->\n\n");
        page.Append("Each command prints its part of this page with `-help`. Every option takes one dash or two.\n");
        foreach (var spec in Commands.Standard.All)
        {
            page.Append($"\n## {spec.FullName}\n\n    {spec.FullName} {spec.Usage}\n\n{Prose(spec.Description)}\n".AsSpan());
            foreach (var group in spec.Groups)
            {
                page.Append($"\n### {group.Title}\n\n| option | meaning |\n|---|---|\n".AsSpan());
                page.AppendJoin("", group.Flags.Select(Row));
            }

            page.AppendJoin("", spec.Sections.Select(section => $"\n### {section.Title}\n\n{Prose(section.Text)}\n"));
        }

        var path = Path.Combine(Repository.Root, "docs", "options.md");
        if (Environment.GetEnvironmentVariable("PFM_UPDATE_DOCS") == "1")
        {
            Directory.CreateDirectory(Path.GetDirectoryName(path));
            File.WriteAllText(path, page.ToString());
        }

        Assert.Equal(page.ToString(), File.ReadAllText(path));
    }

    private static string Row(Flag flag) =>
        $"| `{string.Join("`, `", [flag.Synopsis.Replace("|", "\\|"), .. flag.Aliases])}` | {Escape(string.Join(' ', HelpText.Blocks(flag.Help))).Replace("|", "\\|")} |\n";

    private static string Escape(string prose) => prose.Replace("<", "&lt;").Replace("*", "\\*").Replace("$", "\\$");

    private static string Prose(string text)
    {
        var lines = new List<string>();
        foreach (var block in HelpText.Blocks(text))
        {
            var code = block.StartsWith(' ');
            if (block.Length > 0 && lines is [.., { Length: > 0 } last] && last.StartsWith(' ') != code)
            {
                lines.Add("");
            }

            lines.Add(code ? "  " + (block.StartsWith("  ", StringComparison.Ordinal) ? block : " " + block) : Escape(block));
        }

        return string.Join('\n', lines);
    }
}
