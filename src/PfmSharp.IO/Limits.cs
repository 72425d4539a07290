namespace PfmSharp.IO;

/// <summary>What no real file exceeds. Each bounds the time or memory that a damaged file can cost; docs/formats.md lists them.</summary>
internal static class Limits
{
    public const int Frames = 100_000;

    /// <summary>645³. One frame's bytes then fit a span; a whole run may hold any number of values.</summary>
    public const int VoxelsPerFrame = 1 << 28;

    /// <summary>A .HEAD file, all extensions of a NIfTI file, a JSON sidecar, or one XML node other than GIFTI's data.</summary>
    public const int HeaderBytes = 16 << 20;

    public const int XmlDepth = 32;

    public const int LineBytes = 8 << 20;

    public const long TextFileBytes = 1L << 30;

    /// <summary>An hour of 16 channels at 2 kHz, with 25 characters to a number, is under 3 GiB.</summary>
    public const long RecordingBytes = 16L << 30;

    /// <summary>Other text in a gzip file may be this many times the file's size, or as large as a header. Numbers shrink about threefold.</summary>
    public const int TextExpansion = 200;

    /// <summary>The values of a table's chosen columns.</summary>
    public const int TableValues = 1 << 27;

    /// <summary>Empty lines and comments in a row.</summary>
    public const int SkippedBytes = 16 << 20;

    public const int TableColumns = 500_000;

    /// <summary>The values of a table with more rows than a run has scans, which can only be a list such as a mask.</summary>
    public const int ListValues = 1_000_000;

    /// <summary>All values that one table makes with <c>n@v</c>.</summary>
    public const int RepeatedValues = 1_000_000;

    public const int SelectorCharacters = 65_536;

    /// <summary>The indices that one selector lists, and the values that repeats in selectors add to a table.</summary>
    public const int SelectedIndices = 1_000_000;

    /// <summary>A longer TR, in seconds, is taken for a mistake of units.</summary>
    public const double PlausibleTr = 100;
}
