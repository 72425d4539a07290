using PfmSharp.Cli.CommandLine;
using PfmSharp.Cli.Methods;
using PfmSharp.Core.Simulation;
using PfmSharp.IO;

namespace PfmSharp.Cli.Simulate;

internal static class SimulateFlags
{
    public const int ScansPerEvent = 30;

    private const int MostRegions = 100;
    private const double MostPercent = 1000, MostBaseline = 1e30;

    private static readonly SimulationSettings Defaults = new();

    public static readonly Flag<string?> Prefix = Flag.Text(
        "-prefix", "PREFIX", "The run's name; its extension chooses the format. The truth and the mask add _truth and _mask to it. Required.");

    public static readonly Flag<bool> Datum = Flag.Choice<bool>(
        "-datum", "Store the run as float32, or rounded to 16-bit integers.", new("float", false), new("short", true)).Or(false);

    public static readonly Flag<int[]> Size = Flag.Wholes(
        "-size", "NX NY NZ", new(1, short.MaxValue), "The grid, of which the brain fills two fifths.")
        .Or([Defaults.Size.X, Defaults.Size.Y, Defaults.Size.Z]);

    public static readonly Flag<int> Scans = Flag.Whole("-scans", "N", new(2, Limits.Frames), "The length of the run.").Or(Defaults.Scans);

    public static readonly Flag<double> Tr = Flag.Number("-TR", "SECONDS", Bounds.Positive(Limits.PlausibleTr), "The time between scans.").Or(2.0);

    public static readonly Flag<double> Baseline = Flag.Number(
        "-baseline", "B", new(0, MostBaseline), "The signal of grey matter at rest; 0 writes percent change.").Or(Defaults.Baseline);

    public static readonly Flag<int> Seed = Flag.Whole("-seed", "S", Bounds.Any, "Fixes the regions, the events and the noise.").Or((int)Defaults.Seed);

    public static readonly Flag<bool> Model = Flag.Choice<bool>(
        "-model", "Events of one scan, or blocks of steady activity.", new("spike", false), new("block", true)).Or(false);

    public static readonly Flag<int> Duration = Flag.Whole("-duration", "SCANS", new(1, Limits.Frames), "How long a block lasts.").Or(5);

    public static readonly Flag<int?> Events = Flag.Whole(
        "-nevents", "Q", new(1), $"Events in each region. Default: one for every {ScansPerEvent} scans, if they fit.");

    public static readonly Flag<int> ActiveRegions = Flag.Whole(
        "-regions", "R", new(0, MostRegions), "Active regions, each with its own events; 0 gives noise alone.").Or(Defaults.Regions);

    public static readonly Flag<string> Response = RunFlags.Hrf("The response: a model of pfm hrf, or a text file of samples at the TR.", "GAM");

    public static readonly Flag<double> Amplitude = Flag.Number(
        "-amplitude", "PERCENT", new(-MostPercent, MostPercent),
        "The peak response at a region's centre. It falls to half at the rim, and events differ by up to a fifth.").Or(Defaults.Amplitude);

    public static readonly Flag<double> Noise = Flag.Number(
        "-noise", "PERCENT", new(0, MostPercent), "The standard deviation of the noise, which is Gaussian and each voxel's own.").Or(Defaults.Noise);

    public static readonly Flag<double> Autocorrelation = Flag.Number(
        "-ar", "RHO", new(-0.99, 0.99), "The correlation of neighbouring scans' noise, {range}.").Or(Defaults.Autocorrelation);

    public static readonly Flag<double> Drift = Flag.Number(
        "-drift", "PERCENT", new(0, MostPercent), "The typical size of each voxel's own linear and quadratic trends.").Or(Defaults.Drift);

    public static FlagGroup[] Groups =>
    [
        new("The run", Prefix, Size, Scans, Tr, Baseline, Datum, Seed),
        new("Activity", Model, Duration, Events, ActiveRegions, Response, Amplitude),
        new("Noise", Noise, Autocorrelation, Drift),
        new("Running", CommonFlags.Jobs, CommonFlags.Verbosity, CommonFlags.Overwrite),
    ];
}
