using PfmSharp.Core.Signals;

namespace PfmSharp.Cli.Lag;

/// <summary>The bands of <c>--filterband</c>.</summary>
internal static class NamedBands
{
    private static readonly (string Name, PassBand Band)[] All =
    [
        ("lfo", PassBand.Lfo),
        ("lfo_legacy", PassBand.Lfo with { LowerStop = 0.009, UpperStop = 0.2 }),
        ("lfo_tight", PassBand.Between(0.01, 0.1)),
        ("vlf", PassBand.Between(0, 0.009)),
        ("resp", PassBand.Between(0.2, 0.5)),
        ("cardiac", PassBand.Between(0.66, 3)),
        ("hrv_ulf", PassBand.Between(0, 0.0033)),
        ("hrv_vlf", PassBand.Between(0.0033, 0.04)),
        ("hrv_lf", PassBand.Between(0.04, 0.15)),
        ("hrv_hf", PassBand.Between(0.15, 0.4)),
        ("hrv_vhf", PassBand.Between(0.4, 0.5)),
        ("None", PassBand.All),
    ];

    public static string[] Names => Array.ConvertAll(All, entry => entry.Name);

    public static PassBand Find(string name) => Array.Find(All, entry => entry.Name == name).Band with { AdaptsToLength = true };
}
