using PfmSharp.Analyses.Inputs;

namespace PfmSharp.Analyses.Lag;

/// <summary>An anatomical mask, with rapidtide's <paramref name="Name"/> for its files and <paramref name="Key"/> for its summaries.</summary>
internal sealed record Tissue(string Name, string Key, bool[] Mask);

/// <summary>Loads the masks, and works out which of them governs what. Null stands for no mask.</summary>
internal sealed class LagMasks(MaskChoices given, Run run)
{
    private readonly Dictionary<string, bool[]> loaded = [];

    public bool[]? Processing => First(given.Processing, given.Brain);

    public bool[]? GlobalMean => Without(given.GlobalExclude, First(given.GlobalInclude, given.Gray, given.Brain));

    public bool[]? Refine => Without(given.RefineExclude, First(given.RefineInclude, given.Brain));

    public bool[]? Offset => Without(given.OffsetExclude, First(given.OffsetInclude, given.Gray, given.Brain));

    public Tissue[] Tissues =>
    [
        .. Tissue("brainmask", "brain", given.Brain), .. Tissue("GM", "gray", given.Gray),
        .. Tissue("WM", "white", given.White), .. Tissue("CSF", "csf", given.Csf),
    ];

    private Tissue[] Tissue(string name, string key, MaskChoice? choice) => choice is null ? [] : [new(name, key, Load(choice))];

    /// <summary>The first that was given. The others are loaded too, so that a fault in one is not passed over.</summary>
    private bool[]? First(params MaskChoice?[] choices) => choices.OfType<MaskChoice>().Select(Load).ToList().FirstOrDefault();

    private bool[]? Without(MaskChoice? exclude, bool[]? include)
    {
        if (exclude is null)
        {
            return include;
        }

        bool[] mask = [.. Load(exclude).Select((excluded, voxel) => !excluded && include?[voxel] != false)];
        if (!mask.AsSpan().Contains(true))
        {
            throw new RunException($"{Setting.Named(exclude.Key)} {exclude.Text} leaves no voxel.");
        }

        return mask;
    }

    private bool[] Load(MaskChoice choice)
    {
        if (loaded.TryGetValue(choice.Key, out bool[]? known))
        {
            return known;
        }

        string setting = Setting.Named(choice.Key);
        bool[] mask = Array.ConvertAll(run.LoadMap(choice.File, choice.Key == "mask" ? "mask" : $"{setting} mask"), choice.Holds.Invoke);
        if (!mask.AsSpan().Contains(true))
        {
            throw new RunException($"{choice.Text}: the mask of {setting} is empty.");
        }

        return loaded[choice.Key] = mask;
    }
}
