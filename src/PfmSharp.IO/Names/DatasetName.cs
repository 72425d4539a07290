namespace PfmSharp.IO.Names;

internal enum FileKind
{
    Nifti,
    Afni,
    Gifti,
    Text,

    /// <summary>FreeSurfer's, which is read but never written.</summary>
    Mgh,
}

/// <summary>An input's name, split into the file and its selectors.</summary>
/// <param name="Text">As typed.</param>
/// <param name="Path">Without selectors.</param>
internal sealed record DatasetName(string Text, string Path)
{
    public const string InlinePrefix = "1D:";

    /// <summary>The text within [ ]: volumes, or a table's columns.</summary>
    public string? Columns { get; private init; }

    /// <summary>The text within { }.</summary>
    public string? Rows { get; private init; }

    /// <summary>The text within &lt; &gt;.</summary>
    public string? Range { get; private init; }

    public bool Transposed { get; private init; }

    public bool IsInline => Path.StartsWith(InlinePrefix, StringComparison.Ordinal) && !File.Exists(Path);

    public FileKind Kind => IsInline ? FileKind.Text : Extensions.KindOf(Path) ?? (Extensions.IsMgh(Path) ? FileKind.Mgh : FileKind.Text);

    /// <summary>Without folder and selectors.</summary>
    public string FileName => IsInline ? "inline.1D" : System.IO.Path.GetFileName(Path);

    /// <summary>Takes selectors off the end until what is left is a file, so that a file's own brackets stay in its name.</summary>
    public static DatasetName Parse(string text)
    {
        if (text.Length > Limits.SelectorCharacters)
        {
            throw new DatasetException(InertText.Excerpt(text), $"a name with its selectors may have at most {Limits.SelectorCharacters} characters");
        }

        var name = new DatasetName(text, text);
        while (!File.Exists(name.Path) && name.WithoutLastSelector() is { } shorter)
        {
            name = shorter;
        }

        if (name.Path.Length == 0 || name.Path.Contains('\0'))
        {
            throw new DatasetException(InertText.Excerpt(text), "is not the name of a file");
        }

        return name;
    }

    private DatasetName? WithoutLastSelector()
    {
        if (Path.EndsWith('\''))
        {
            return Transposed ? null : this with { Path = Path[..^1], Transposed = true };
        }

        int kind = Path.Length == 0 ? -1 : "]}>".IndexOf(Path[^1]);
        int start = kind < 0 ? -1 : Opening("[{<"[kind], Path[^1]);
        if (start < 0)
        {
            return null;
        }

        string inner = Path[(start + 1)..^1];
        var rest = this with { Path = Path[..start] };
        return kind switch
        {
            0 when Columns is null => rest with { Columns = inner },
            1 when Rows is null => rest with { Rows = inner },
            2 when Range is null => rest with { Range = inner },
            _ => throw new DatasetException(Text, $"has two {Path[start]}..{Path[^1]} selectors; join them into one"),
        };
    }

    // Labels hold brackets of their own, as in design.xmat.1D[mot[0]#0].
    private int Opening(char open, char close)
    {
        int depth = 0;
        for (int at = Path.Length - 1; at >= 0; at--)
        {
            depth += Path[at] == close ? 1 : Path[at] == open ? -1 : 0;
            if (depth == 0)
            {
                return at;
            }
        }

        return -1;
    }
}
