using PfmSharp.Cli.CommandLine;
using PfmSharp.Cli.Datasets;
using PfmSharp.Cli.Hrf;
using PfmSharp.Cli.Messages;
using PfmSharp.Core.Hrf;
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
    private const int MostRegions = 100;
    private const double MostPercent = 1000;
    private const double MostBaseline = 1e30;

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
        string prefix = arguments.RequiredText(Prefix);
        double tr = arguments.Positive(Tr, Limits.PlausibleTr) ?? DefaultTr;
        SimulationSettings settings = ReadSettings(arguments);
        using var files = new RunFiles(context);
        double[] kernel = ReadKernel(files, arguments.Text(Response) ?? DefaultHrf, tr);
        settings = settings with { Events = settings.Regions == 0 ? 0 : EventCount(arguments, settings, kernel) };

        var template = new OutputTemplate(Grid(settings.Size), Voxels: null, tr);
        PlannedDataset signal = files.Outputs.PlanDataset(prefix, template, isTimeSeries: true);
        PlannedDataset truth = files.Outputs.PlanDataset(WithSuffix(prefix, "_truth"), template, isTimeSeries: true);
        PlannedDataset mask = files.Outputs.PlanDataset(WithSuffix(prefix, "_mask"), template, isTimeSeries: false);

        // The brain fills under half of a large grid. Its layout and the writers' frames take about as much as 16 more scans.
        MemoryCheck.Require(prefix, template.Space.Count / 2.0 * sizeof(float) * (settings.Scans + 16));
        var run = new SimulatedRun(settings, kernel);
        float[][] frames = run.Frames(context.Loop());
        files.Write(signal, OutputContent.Frames(frames) with { Voxels = run.Voxels, Type = StoredType(arguments, frames) });
        files.Write(truth, new OutputContent(settings.Scans, run.Truth) { Voxels = run.Voxels });
        files.Write(mask, new OutputContent(1, (_, values) => values.Fill(1)) { Voxels = run.Voxels, Type = SampleType.UInt8, Labels = ["mask"] });
        files.Commit();
        context.Log.Info($"simulated {settings.Scans} scans of {Log.Count(run.Voxels.Length, "voxel")}; "
            + $"active: {run.ActiveVoxels:N0} in {Log.Count(settings.Regions, "region")}, with {Log.Count(settings.Events, "event")} each");
        context.Log.Info($"wrote {signal.Path}, {truth.Path} and {mask.Path}");
        return ExitCode.Done;
    }

    private static SimulationSettings ReadSettings(Arguments arguments)
    {
        int? Side(int axis) => arguments.Integer(Size, 1, short.MaxValue, axis);
        bool blocks = arguments.Text(Model) == "block";
        if (arguments.Has(Duration) && !blocks)
        {
            throw new UsageException($"{Duration} needs {Model} block.");
        }

        var settings = new SimulationSettings
        {
            Size = (Side(0) ?? Defaults.Size.X, Side(1) ?? Defaults.Size.Y, Side(2) ?? Defaults.Size.Z),
            Scans = arguments.Integer(Scans, 2, Limits.Frames) ?? Defaults.Scans,
            Seed = arguments.Integer(Seed) ?? Defaults.Seed,
            Regions = arguments.Integer(ActiveRegions, 0, MostRegions) ?? Defaults.Regions,
            Duration = arguments.Integer(Duration, 1, Limits.Frames) ?? (blocks ? DefaultBlock : 1),
            Amplitude = arguments.Number(Amplitude, -MostPercent, MostPercent) ?? Defaults.Amplitude,
            Noise = arguments.Number(Noise, 0, MostPercent) ?? Defaults.Noise,
            Autocorrelation = arguments.Number(Autocorrelation, -0.99, 0.99) ?? Defaults.Autocorrelation,
            Drift = arguments.Number(Drift, 0, MostPercent) ?? Defaults.Drift,
            Baseline = arguments.Number(Baseline, 0, MostBaseline) ?? Defaults.Baseline,
        };
        if (settings.Regions == 0 && Array.Find([Model, Events, Response, Amplitude], arguments.Has) is { } idle)
        {
            throw new UsageException($"{idle} has no effect with {ActiveRegions} 0.");
        }

        return (long)settings.Size.X * settings.Size.Y * settings.Size.Z <= Limits.VoxelsPerFrame ? settings
            : throw new UsageException($"{Size} may give at most {Limits.VoxelsPerFrame:N0} voxels.");
    }

    private static double[] ReadKernel(RunFiles files, string name, double tr)
    {
        if (ResponseModel.IsModel(name))
        {
            return Responses.Kernel(name, tr, files.Context.Log);
        }

        double[][] kernels = files.ReadKernels(name);
        return kernels.Length == 1 ? Responses.FromSamples(kernels[0], name)
            : throw new RunException($"{name}: has {kernels.Length} columns; choose one, as in '{name}[0]'.");
    }

    private static int EventCount(Arguments arguments, SimulationSettings settings, double[] kernel)
    {
        int most = SimulatedRun.MostEvents(settings, kernel);
        int events = arguments.Integer(Events, 1) ?? Math.Max(1, Math.Min(most, settings.Scans / ScansPerEvent));
        return events <= most ? events : throw new UsageException(
            $"{Events}: {Log.Count(most, "event")} of {Log.Count(settings.Duration, "scan")} would fit in {settings.Scans} scans, not {events}.");
    }

    // Rounding must not clip the run, nor wipe out one in percent change.
    private static SampleType StoredType(Arguments arguments, float[][] frames)
    {
        const double SmallestPeak = 100;
        if (arguments.Text(Datum) != "short")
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
