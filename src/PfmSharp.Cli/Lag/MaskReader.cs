using System.Globalization;
using PfmSharp.Cli.CommandLine;
using PfmSharp.Cli.Datasets;
using static PfmSharp.Cli.Lag.LagFlags;

namespace PfmSharp.Cli.Lag;

/// <summary>Loads masks given as FILE[:VALUES], and works out which of them governs what. Null stands for no mask.</summary>
internal sealed class MaskReader(Arguments given, Run run)
{
    private const string SubcorticalGray = "8-13,17-20,26-28,47-56,58-60,96,97", CorticalGray = "1000-1035,2000-2035";

    /// <summary>Sets of FreeSurfer's aparc+aseg labels.</summary>
    private static readonly Dictionary<string, string> NamedSets = new()
    {
        ["APARC_GRAY"] = $"{SubcorticalGray},{CorticalGray}",
        ["APARC_SUBCORTGRAY"] = SubcorticalGray,
        ["APARC_CORTGRAY"] = CorticalGray,
        ["APARC_WHITE"] = "2,7,41,46,177,219,3000-3035,4000-4035,5001,5002",
        ["APARC_CSF"] = "4,5,14,15,24,31,43,44,63,72",
    };

    private readonly Dictionary<string, bool[]> loaded = [];

    public bool[]? Processing => First(CorrMask, BrainMask, Mask);

    public bool[]? GlobalMean => Without(GlobalExclude, First(GlobalInclude, GrayMask, BrainMask, Mask));

    public bool[]? Refine => Without(RefineExclude, First(RefineInclude, BrainMask, Mask));

    public bool[]? Offset => Without(OffsetExclude, First(OffsetInclude, GrayMask, BrainMask, Mask));

    /// <summary>The tissues whose mean series are written.</summary>
    public (string Name, bool[] Mask)[] Regions =>
        [.. new[] { ("GM", GrayMask), ("WM", WhiteMask), ("CSF", CsfMask) }.Where(tissue => given.Has(tissue.Item2)).Select(tissue => (tissue.Item1, Load(tissue.Item2)))];

    /// <summary>Splits FILE:PART, unless the whole names a file or the colon belongs to a path or to inline text.</summary>
    public static (string File, string? Part) Split(string text)
    {
        int colon = text.LastIndexOf(':');
        bool whole = colon <= 0 || File.Exists(text) || text.AsSpan(colon).ContainsAny("/\\]") || text[..colon] == "1D";
        return whole ? (text, null) : (text[..colon], text[(colon + 1)..]);
    }

    /// <summary>Reads "7" or "7-9"; null for anything else.</summary>
    public static (int Low, int High)? ParseRange(string item)
    {
        int?[] ends = Array.ConvertAll(item.Split('-'), end => int.TryParse(end, NumberStyles.None, CultureInfo.InvariantCulture, out int value) ? value : (int?)null);
        return ends.Length <= 2 && ends[0] <= ends[^1] ? (ends[0]!.Value, ends[^1]!.Value) : null;
    }

    private static (int Low, int High)[] Values(Flag flag, string list) =>
    [
        .. list.Split(',').SelectMany(item => NamedSets.GetValueOrDefault(item, item).Split(',')).Select(item => ParseRange(item)
            ?? throw new UsageException($"{flag}: '{item}' is not a value, a range such as 7-9, or one of {string.Join(", ", NamedSets.Keys)}.")),
    ];

    /// <summary>The first that was given. The others are loaded too, so that a fault in one is not passed over.</summary>
    private bool[]? First(params Flag[] flags) => flags.Where(given.Has).Select(Load).ToList().FirstOrDefault();

    private bool[]? Without(Flag exclude, bool[]? include)
    {
        if (!given.Has(exclude))
        {
            return include;
        }

        bool[] mask = [.. Load(exclude).Select((excluded, voxel) => !excluded && include?[voxel] != false)];
        return mask.AsSpan().Contains(true) ? mask : throw new RunException($"{exclude} {given.Text(exclude)} leaves no voxel.");
    }

    private bool[] Load(Flag flag)
    {
        if (loaded.TryGetValue(flag.Name, out bool[]? known))
        {
            return known;
        }

        string text = given.RequiredText(flag);
        (string file, string? list) = flag == Mask ? (text, null) : Split(text);
        (int Low, int High)[] ranges = list is null ? [(1, int.MaxValue)] : Values(flag, list);
        bool Inside(float value)
        {
            double label = list is null ? Math.Min(Math.Round(value), 1) : Math.Round(value);
            return flag == Mask ? Math.Abs(value) > 0 : Array.Exists(ranges, range => label >= range.Low && label <= range.High);
        }

        bool[] mask = Array.ConvertAll(run.LoadMap(file, flag == Mask ? "mask" : $"{flag} mask"), Inside);
        return loaded[flag.Name] = mask.AsSpan().Contains(true) ? mask : throw new RunException($"{text}: the mask of {flag} is empty.");
    }
}
