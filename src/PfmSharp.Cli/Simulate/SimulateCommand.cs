using PfmSharp.Analyses.Inputs;
using PfmSharp.Cli.CommandLine;
using PfmSharp.Core.Simulation;
using PfmSharp.IO;
using PfmSharp.IO.Binary;
using PfmSharp.IO.Names;
using PfmSharp.IO.Spaces;
using PfmSharp.IO.Writing;
using static PfmSharp.Cli.Simulate.SimulateFlags;

namespace PfmSharp.Cli.Simulate;

internal static class SimulateCommand
{
    /// <summary>The longest side of the grid, in millimetres.</summary>
    private const double FieldOfView = 192;

    public static CommandSpec Spec => new()
    {
        Name = "simulate",
        Summary = "Write a synthetic run with its true events.",
        Usage = "-prefix PREFIX [options]",
        Description = "Writes a synthetic brain in which a few round regions respond to known events, to try options on and to score results "
            + "against. The same options give the same data, whatever -jobs is.",
        Groups = SimulateFlags.Groups,
        Sections =
        [
            new("Outputs", """
                With -prefix sim.nii.gz:

                  sim.nii.gz        baseline * (1 + (response + drift + noise) / 100); 0 outside the brain
                  sim_truth.nii.gz  the activity in percent; convolved with the kernel, it is the response
                  sim_mask.nii.gz   1 in the brain

                The baseline differs by tissue. With -baseline 0, the truth is in the units of pfm's -beta.
                """),
            new("Examples", """
                  pfm simulate -prefix sim.nii.gz
                  pfm simulate -prefix hard.nii -model block -hrf SPMG1 -TR 1 -scans 400 -ar 0.4 -drift 1
                """),
        ],
        Run = Run,
    };

    private static int Run(CommandContext context)
    {
        Arguments arguments = context.Arguments;
        string prefix = arguments.Required(Prefix);
        double tr = arguments.Get(Tr);
        SimulationSettings settings = ReadSettings(arguments);
        using var files = context.Begin();
        double[] kernel = Kernels.One(files, arguments.Get(Response), tr);
        settings = settings with { Events = settings.Regions == 0 ? 0 : EventCount(arguments, settings, kernel) };

        var template = new OutputTemplate(Grid(settings.Size), Voxels: null, tr);
        PlannedDataset signal = files.Outputs.PlanDataset(prefix, template, isTimeSeries: true);
        PlannedDataset truth = files.Outputs.PlanDataset(WithSuffix(prefix, "_truth"), template, isTimeSeries: true);
        PlannedDataset mask = files.Outputs.PlanDataset(WithSuffix(prefix, "_mask"), template, isTimeSeries: false);

        // The brain fills under half of a large grid. Its layout and the writers' frames take about as much as 16 more scans.
        MemoryCheck.Require(prefix, template.Space.Count / 2.0 * sizeof(float) * (settings.Scans + 16));
        var run = new SimulatedRun(settings, kernel);
        float[][] frames = run.Frames(files.Loop());
        files.Write(signal, OutputContent.Frames(frames) with { Voxels = run.Voxels, Type = StoredType(arguments, frames) });
        files.Write(truth, new OutputContent(settings.Scans, run.Truth) { Voxels = run.Voxels });
        files.Write(mask, new OutputContent(1, (_, values) => values.Fill(1)) { Voxels = run.Voxels, Type = SampleType.UInt8, Labels = ["mask"] });
        files.Outputs.Commit();
        context.Log.Info($"simulated {settings.Scans} scans of {Words.Count(run.Voxels.Length, "voxel")}; "
            + $"active: {run.ActiveVoxels:N0} in {Words.Count(settings.Regions, "region")}, with {Words.Count(settings.Events, "event")} each");
        context.Log.Info($"wrote {signal.Path}, {truth.Path} and {mask.Path}");
        return ExitCode.Done;
    }

    private static SimulationSettings ReadSettings(Arguments arguments)
    {
        bool blocks = arguments.Get(Model);
        if (arguments.Has(Duration) && !blocks)
        {
            throw new UsageException($"{Duration} needs {Model} block.");
        }

        int[] size = arguments.Get(Size);
        var settings = new SimulationSettings
        {
            Size = (size[0], size[1], size[2]),
            Scans = arguments.Get(Scans),
            Seed = arguments.Get(Seed),
            Regions = arguments.Get(ActiveRegions),
            Duration = blocks ? arguments.Get(Duration) : 1,
            Amplitude = arguments.Get(Amplitude),
            Noise = arguments.Get(Noise),
            Autocorrelation = arguments.Get(Autocorrelation),
            Drift = arguments.Get(Drift),
            Baseline = arguments.Get(Baseline),
        };
        if (settings.Regions == 0 && Array.Find<Flag>([Model, Events, Response, Amplitude], arguments.Has) is { } idle)
        {
            throw new UsageException($"{idle} has no effect with {ActiveRegions} 0.");
        }

        return (long)settings.Size.X * settings.Size.Y * settings.Size.Z <= Limits.VoxelsPerFrame ? settings
            : throw new UsageException($"{Size} may give at most {Limits.VoxelsPerFrame:N0} voxels.");
    }

    private static int EventCount(Arguments arguments, SimulationSettings settings, double[] kernel)
    {
        int most = SimulatedRun.MostEvents(settings, kernel);
        int events = arguments.Get(Events) ?? Math.Max(1, Math.Min(most, settings.Scans / ScansPerEvent));
        return events <= most ? events : throw new UsageException(
            $"{Events}: {Words.Count(most, "event")} of {Words.Count(settings.Duration, "scan")} would fit in {settings.Scans} scans, not {events}.");
    }

    // Rounding must not clip the run, nor wipe out one in percent change.
    private static SampleType StoredType(Arguments arguments, float[][] frames)
    {
        const double SmallestPeak = 100;
        if (!arguments.Get(Datum))
        {
            return SampleType.Float32;
        }

        double peak = frames.Max(frame => frame.Max(Math.Abs));
        return peak is >= SmallestPeak and <= short.MaxValue ? SampleType.Int16 : throw new UsageException(
            $"{Datum} short needs a largest value from {SmallestPeak} to {short.MaxValue}, and the run's is {peak:G5}; change {Baseline}.");
    }

    private static VolumeSpace Grid((int X, int Y, int Z) size)
    {
        double step = FieldOfView / Math.Max(size.X, Math.Max(size.Y, size.Z));
        double Corner(int count) => step * (1 - count) / 2;
        var centred = new Affine([step, 0, 0, Corner(size.X), 0, step, 0, Corner(size.Y), 0, 0, step, Corner(size.Z)]);
        return new VolumeSpace(size.X, size.Y, size.Z, centred);
    }

    private static string WithSuffix(string prefix, string suffix) => prefix.Insert(Extensions.Stem(prefix).Length, suffix);
}
