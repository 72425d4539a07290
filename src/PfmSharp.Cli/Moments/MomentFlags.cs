using PfmSharp.Cli.CommandLine;
using PfmSharp.Core.Moments;

namespace PfmSharp.Cli.Moments;

/// <summary>The options of the moments: those of <c>pfm detect</c>, and the level that <c>compare</c> and <c>networks</c> take too.</summary>
internal static class MomentFlags
{
    public static readonly Flag<bool> Moments = Flag.Switch(
        "-moments",
        "Also find the moments at which many voxels act together, tested against surrogates over the whole brain and run. With -parcels, "
        + "also give each parcel's rate of events beside the surrogates'. See docs/findings.md.");

    public static readonly Flag<double> Fwe = Flag.Number(
        "-fwe", "P", new(0.001, 1), "Take the moments whose family-wise corrected p is at most P, {range}.").Or(new MomentSettings().Fwe);

    public static readonly Flag<int?> Surrogates = Flag.Whole(
        "-surrogates", "N", new(19, 9999), "How many surrogates give that p, {range}. Default: 199, or more where -fwe is below 0.025.");

    public static FlagGroup Group => new("Moments", Moments, Fwe, Surrogates);

    /// <summary>Null where none are asked for.</summary>
    public static MomentSettings? Read(Arguments given)
    {
        given.Needs(Fwe, Moments);
        given.Needs(Surrogates, Moments);
        var settings = new MomentSettings(given.Get(Fwe), given.Get(Surrogates) ?? MomentSettings.SurrogatesFor(given.Get(Fwe)));
        if (settings.Fwe * (settings.Surrogates + 1) < 1 - 1e-9)
        {
            throw new UsageException($"{Surrogates} {settings.Surrogates} can give no p as small as {Fwe}; it needs at least 1/P - 1.");
        }

        return given.Get(Moments) ? settings : null;
    }
}
