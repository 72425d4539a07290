using PfmSharp.Analyses.Inputs;

namespace PfmSharp.Analyses.Lag;

/// <summary>The masks of an analysis of delays. <see cref="LagMasks"/> says which governs what.</summary>
internal sealed record MaskChoices
{
    public MaskChoice? Brain { get; init; }

    public MaskChoice? Processing { get; init; }

    public MaskChoice? Gray { get; init; }

    public MaskChoice? White { get; init; }

    public MaskChoice? Csf { get; init; }

    public MaskChoice? GlobalInclude { get; init; }

    public MaskChoice? GlobalExclude { get; init; }

    public MaskChoice? RefineInclude { get; init; }

    public MaskChoice? RefineExclude { get; init; }

    public MaskChoice? OffsetInclude { get; init; }

    public MaskChoice? OffsetExclude { get; init; }
}

/// <summary>Some voxels of a dataset.</summary>
/// <param name="Key">Of its setting.</param>
/// <param name="Text">As typed.</param>
/// <param name="File">The dataset.</param>
/// <param name="Holds">Whether a voxel of this value is in.</param>
internal sealed record MaskChoice(string Key, string Text, string File, Predicate<float> Holds)
{
    private const string SubcorticalGray = "8-13,17-20,26-28,47-56,58-60,96,97", CorticalGray = "1000-1035,2000-2035";
    private const string White = "2,7,41,46,177,219,3000-3035,4000-4035,5001,5002";

    /// <summary>Sets of FreeSurfer's aparc+aseg labels, and of SynthSeg's.</summary>
    private static readonly Dictionary<string, string> NamedSets = new()
    {
        ["APARC_GRAY"] = $"{SubcorticalGray},{CorticalGray}",
        ["APARC_SUBCORTGRAY"] = SubcorticalGray,
        ["APARC_CORTGRAY"] = CorticalGray,
        ["APARC_WHITE"] = White,
        ["APARC_CSF"] = "4,5,14,15,24,31,43,44,63,72",
        ["APARC_ALLBUTCSF"] = $"{SubcorticalGray},{CorticalGray},{White}",
        ["SSEG_GRAY"] = "3,8,10-13,16-18,26,42,47,49-54,58",
        ["SSEG_WHITE"] = "2,7,41,46",
        ["SSEG_CSF"] = "4,5,14,15,24,43,44",
    };

    /// <summary>As in the other commands.</summary>
    public static MaskChoice NonZero(string key, string file) => new(key, file, file, value => Math.Abs(value) > 0);

    /// <summary>As rapidtide reads FILE, which is cut at 0.5, or FILE:VALUES.</summary>
    public static MaskChoice Parse(string key, string text)
    {
        (string file, string? list) = NamedPart.Parse(text);
        if (list is null)
        {
            return new MaskChoice(key, text, file, value => Math.Round(value) >= 1);
        }

        string[] items = [.. list.Split(',').SelectMany(item => NamedSets.GetValueOrDefault(item, item).Split(','))];
        (int Low, int High)[] ranges = Array.ConvertAll(items, item => Range(key, item));
        return new MaskChoice(key, text, file, value => Array.Exists(ranges, range => Math.Round(value) >= range.Low && Math.Round(value) <= range.High));
    }

    private static (int Low, int High) Range(string key, string item) => NamedPart.ParseRange(item) ?? throw new UsageException(
        $"{Setting.Named(key)}: '{item}' is not a value, a range such as 7-9, or one of {string.Join(", ", NamedSets.Keys)}.");
}
