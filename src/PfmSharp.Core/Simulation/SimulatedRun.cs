using PfmSharp.Core.Hrf;
using PfmSharp.Core.Regression;
using PfmSharp.Core.Statistics;
using PfmSharp.Core.Voxels;

namespace PfmSharp.Core.Simulation;

/// <summary>
/// A synthetic run with known events: baseline·(1 + (H·truth + drift + noise)/100). Values are given for the brain's voxels only.
/// The layout and each voxel's noise have random streams of their own, so neither threads nor the noise level change the events.
/// </summary>
internal sealed class SimulatedRun
{
    private const int VoxelsPerTile = 256;

    /// <summary>Events differ in size by up to this share.</summary>
    private const double AmplitudeSpread = 0.2;

    private readonly SimulationSettings settings;
    private readonly Phantom phantom;
    private readonly (int Region, double Gain)[] activity;
    private readonly double[][] events;
    private readonly double[][] responses;

    public SimulatedRun(SimulationSettings settings, double[] kernel)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThan(settings.Events, MostEvents(settings, kernel));
        this.settings = settings;
        var random = new SeededRandom(settings.Seed);
        phantom = new Phantom(settings.Size, settings.Regions, random);
        activity = Array.ConvertAll(Voxels, phantom.Activity);

        // Scaled so that the response to a whole event, spike or block, peaks at the amplitude.
        double[] unitEvent = [.. Enumerable.Repeat(1.0, settings.Duration), .. new double[kernel.Length]];
        double height = settings.Amplitude / Kernel.Peak(Respond(unitEvent, kernel));
        events = [.. Enumerable.Range(0, settings.Regions).Select(_ => DrawEvents(random, UsableScans(settings, kernel), height))];
        responses = Array.ConvertAll(events, train => Respond(train, kernel));
    }

    public int[] Voxels => phantom.Voxels;

    /// <summary>How many voxels lie in a region.</summary>
    public int ActiveVoxels => activity.Count(voxel => voxel.Region >= 0);

    /// <summary>How many events fit in the run with a scan between them.</summary>
    public static int MostEvents(SimulationSettings settings, double[] kernel) => UsableScans(settings, kernel) / (settings.Duration + 1);

    /// <summary>The true activity at one scan, in percent.</summary>
    public void Truth(int scan, Span<float> values)
    {
        for (int i = 0; i < activity.Length; i++)
        {
            values[i] = activity[i].Region < 0 ? 0 : (float)(activity[i].Gain * events[activity[i].Region][scan]);
        }
    }

    /// <summary>The measured signal, a frame for each scan.</summary>
    public float[][] Frames(VoxelLoop loop)
    {
        float[][] frames = [.. Enumerable.Range(0, settings.Scans).Select(_ => new float[Voxels.Length])];
        loop.Run(Voxels.Length, VoxelsPerTile, () => new SeededRandom(settings.Seed), (random, tile) =>
        {
            for (int i = tile.Start; i < tile.Start + tile.Count; i++)
            {
                random.Restart(settings.Seed, stream: 1 + Voxels[i]);
                FillSeries(i, random, frames);
            }
        });
        return frames;
    }

    // An event whose response would peak after the last scan could not be found.
    private static int UsableScans(SimulationSettings settings, double[] kernel) =>
        Math.Max(0, settings.Scans - Array.FindIndex(kernel, sample => Math.Abs(sample) == 1));

    private static double[] Respond(double[] train, double[] kernel)
    {
        var response = new double[train.Length];
        Convolution.AddEvents(kernel, [.. Enumerable.Range(kernel.Length - 1, train.Length)], train, response);
        return response;
    }

    // One event in each of as many equal stretches. The last quarter of a stretch's free time stays empty, so that events don't run together.
    private double[] DrawEvents(SeededRandom random, int usableScans, double height)
    {
        var train = new double[settings.Scans];
        for (long i = 0; i < settings.Events; i++)
        {
            (int start, int end) = ((int)(i * usableScans / settings.Events), (int)((i + 1) * usableScans / settings.Events));
            int free = end - start - settings.Duration;
            int onset = start + random.Next(free - (free / 4));
            train.AsSpan(onset, settings.Duration).Fill(height * random.NextDouble(1 - AmplitudeSpread, 1 + AmplitudeSpread));
        }

        return train;
    }

    private void FillSeries(int i, SeededRandom random, float[][] frames)
    {
        (int region, double gain) = activity[i];
        double baseline = settings.Baseline * phantom.Brightness(Voxels[i]);
        (double linear, double quadratic) = (settings.Drift * random.NextNormal(), settings.Drift * random.NextNormal());
        double innovation = Math.Sqrt(1 - (settings.Autocorrelation * settings.Autocorrelation));
        double noise = random.NextNormal();
        for (int t = 0; t < frames.Length; t++)
        {
            double x = (2.0 * t / (frames.Length - 1)) - 1;
            double drift = (linear * x) + (quadratic * ((1.5 * x * x) - 0.5));
            double percent = (region < 0 ? 0 : gain * responses[region][t]) + drift + (settings.Noise * noise);
            frames[t][i] = (float)(baseline == 0 ? percent : baseline * (1 + (percent / 100)));
            noise = (settings.Autocorrelation * noise) + (innovation * random.NextNormal());
        }
    }
}
