using PfmSharp.Cli.CommandLine;
using PfmSharp.Core.Simulation;

namespace PfmSharp.Cli.Simulate;

internal static class SimulateFlags
{
    public const double DefaultTr = 2;
    public const string DefaultHrf = "GAM";
    public const int DefaultBlock = 5;
    public const int ScansPerEvent = 30;

    public static readonly SimulationSettings Defaults = new();

    public static readonly Flag Prefix = new(
        "-prefix", "PREFIX", "The run's name; its extension chooses the format. The truth and the mask add _truth and _mask to it. Required.");

    public static readonly Flag Datum = Flag.OneOf("-datum", "float|short", "Store the run as float32 (default), or rounded to 16-bit integers.");

    public static readonly Flag Size = new(
        "-size", "NX NY NZ", $"The grid, of which the brain fills two fifths. Default: {Defaults.Size.X} {Defaults.Size.Y} {Defaults.Size.Z}.");

    public static readonly Flag Scans = new("-scans", "N", $"The length of the run. Default: {Defaults.Scans}.");

    public static readonly Flag Tr = new("-TR", "SECONDS", $"The time between scans. Default: {DefaultTr}.");

    public static readonly Flag Baseline = new(
        "-baseline", "B", $"The signal of grey matter at rest; 0 writes percent change. Default: {Defaults.Baseline}.");

    public static readonly Flag Seed = new("-seed", "S", $"Fixes the regions, the events and the noise. Default: {Defaults.Seed}.");

    public static readonly Flag Model = Flag.OneOf("-model", "spike|block", "Events of one scan (default), or blocks of steady activity.");

    public static readonly Flag Duration = new("-duration", "SCANS", $"How long a block lasts. Default: {DefaultBlock}.");

    public static readonly Flag Events = new("-nevents", "Q", $"Events in each region. Default: one for every {ScansPerEvent} scans, if they fit.");

    public static readonly Flag ActiveRegions = new(
        "-regions", "R", $"Active regions, each with its own events; 0 gives noise alone. Default: {Defaults.Regions}.");

    public static readonly Flag Response = new(
        "-hrf", "MODEL|FILE", $"The response: a model of pfm hrf, or a text file of samples at the TR. Default: {DefaultHrf}.");

    public static readonly Flag Amplitude = new(
        "-amplitude",
        "PERCENT",
        $"The peak response at a region's centre. It falls to half at the rim, and events differ by up to a fifth. Default: {Defaults.Amplitude}.");

    public static readonly Flag Noise = new(
        "-noise", "PERCENT", $"The standard deviation of the noise, which is Gaussian and each voxel's own. Default: {Defaults.Noise}.");

    public static readonly Flag Autocorrelation = new("-ar", "RHO", "The correlation of neighbouring scans' noise, from -0.99 to 0.99. Default: 0.");

    public static readonly Flag Drift = new("-drift", "PERCENT", "The typical size of each voxel's own linear and quadratic trends. Default: 0.");

    public static FlagGroup[] Groups =>
    [
        new("The run", Prefix, Size, Scans, Tr, Baseline, Datum, Seed),
        new("Activity", Model, Duration, Events, ActiveRegions, Response, Amplitude),
        new("Noise", Noise, Autocorrelation, Drift),
        new("Running", CommonFlags.Jobs, CommonFlags.Verbosity, CommonFlags.Overwrite),
    ];
}
