using System.Text;

namespace PfmSharp.Cli.CommandLine;

/// <summary>A command's declaration as a manual for the terminal.</summary>
internal static class HelpText
{
    private const int Width = 100;

    public static string For(CommandSpec spec, bool wantsAll)
    {
        var text = new StringBuilder($"{spec.FullName}: {spec.Summary}\n\nUsage: {spec.FullName} {spec.Usage}\n\n");
        AppendProse(text, spec.Description, indent: 0);
        if (!wantsAll && spec.Brief is var (flags, last))
        {
            text.Append("\nWhat most runs need:\n");
            foreach (Flag flag in flags)
            {
                text.Append("  ").Append(flag.Synopsis).Append('\n');
                AppendProse(text, flag.Help.Split(". ")[0].TrimEnd('.') + ".", indent: 6);
            }

            AppendProse(text.Append('\n').Append(last.Title).Append(":\n"), last.Text, indent: 2);
            return text.Append($"\n'{spec.FullName} -help all' has every option and output.\n".AsSpan()).ToString();
        }

        foreach (FlagGroup group in spec.Groups)
        {
            text.Append('\n').Append(group.Title).Append(":\n");
            foreach (Flag flag in group.Flags)
            {
                text.Append("  ").AppendJoin(", ", [flag.Synopsis, .. flag.Aliases]).Append('\n');
                AppendProse(text, flag.Help, indent: 6);
            }
        }

        foreach (HelpSection section in spec.Sections)
        {
            text.Append('\n').Append(section.Title).Append(":\n");
            AppendProse(text, section.Text, indent: 2);
        }

        return text.ToString();
    }

    /// <summary>The pieces of a declared text: paragraphs joined into one line each, indented lines as they are, and blank lines.</summary>
    public static List<string> Blocks(string text)
    {
        var blocks = new List<string>();
        bool inParagraph = false;
        foreach (string line in text.ReplaceLineEndings("\n").Split('\n'))
        {
            bool prose = line.Length > 0 && line[0] != ' ';
            if (prose && inParagraph)
            {
                blocks[^1] += " " + line;
            }
            else
            {
                blocks.Add(line);
            }

            inParagraph = prose;
        }

        return blocks;
    }

    private static void AppendProse(StringBuilder text, string prose, int indent)
    {
        foreach (string block in Blocks(prose))
        {
            int column = 0;
            foreach (string word in block.StartsWith(' ') ? [block] : block.Split(' ', StringSplitOptions.RemoveEmptyEntries))
            {
                if (column > 0 && column + 1 + word.Length > Width)
                {
                    text.Append('\n');
                    column = 0;
                }

                int gap = column == 0 ? indent : 1;
                text.Append(' ', gap).Append(word);
                column += gap + word.Length;
            }

            text.Append('\n');
        }
    }
}
