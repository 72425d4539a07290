using PfmSharp.Core.Deconvolution;
using PfmSharp.Core.Detection;
using PfmSharp.Core.Detection.Inputs;
using PfmSharp.Core.Detection.Model;
using PfmSharp.Core.Responses;
using PfmSharp.Core.Signals;
using PfmSharp.Core.Simd;
using PfmSharp.Core.Space;
using PfmSharp.Core.Statistics;
using PfmSharp.Core.Voxels;

namespace PfmSharp.Core.Moments;

/// <summary>What the series of a run stand for.</summary>
/// <param name="Neighbours">Where they lie; null if on no grid.</param>
/// <param name="AreParcels">Whether each is the mean of many voxels, and so can have a moment by itself.</param>
internal sealed record Places(VoxelSet? Neighbours, bool AreParcels)
{
    /// <summary>The fewest that make a group.</summary>
    public int Fewest(int count) => AreParcels ? 1 : Math.Clamp(count / 1000, 5, 20);
}

/// <summary>
/// The moments and the surrogates of the series that a detection sees: its units, echoes, scans, drift and confounds.
/// </summary>
internal static class DetectionMoments
{
    /// <summary>Each costs a whole detection. A parcel's rate is a mean over its voxels too.</summary>
    public const int RateSurrogates = 3;

    /// <summary>With <paramref name="classes"/>, the voxels that have no response are left out.</summary>
    public static MomentSet Find(
        DetectionProblem problem, ResponseClasses? classes, Places places, MomentSettings settings, VoxelLoop loop) =>
        Find(Clean(problem, classes, loop), places, settings, loop);

    /// <summary>
    /// The moments of a run whose data are lost, from its events' responses in white noise of the size that their t
    /// implies. That keeps too little of the real noise for a test, so their p is NaN, and only their size guards
    /// against chance.
    /// </summary>
    /// <param name="events">Each voxel's, with t above 0 where the signal rises.</param>
    public static MomentSet FromEvents(
        DetectedEvent[][] events, Design design, double tr, Places places, MomentSettings settings, VoxelLoop loop)
    {
        const double LeastShare = 0.01;
        ReadOnlySpan<double> Read(int voxel)
        {
            double[] series = new double[design.Scans], response = new double[design.Scans];
            new SeededRandom(settings.Seed, RandomStreams.StandIns + voxel).FillNormal(series);
            foreach (DetectedEvent one in events[voxel])
            {
                Array.Clear(response);
                design.Response.AddTo(response, design.Layout, new Boxcar(one.Start, one.End), [1]);
                Rows.Normalise(response);
                Rows.Add(series, one.T, response);
            }

            design.RemoveNuisance(series);
            return events[voxel].Length > 0 ? series : [];
        }

        MomentSet found = Find(new CleanRun(design, tr, events.Length, () => Read, loop), places, settings, loop);
        IEnumerable<Moment> large = found.Moments.Where(moment => moment.Map.Places.Length >= LeastShare * events.Length);
        return new MomentSet(
            [.. large.Select(moment => moment with { P = double.NaN, Amplitude = double.NaN })], double.NaN, [], []);
    }

    /// <summary>
    /// The events that the same detection finds in each voxel of a surrogate, as a mean over
    /// <see cref="RateSurrogates"/>.
    /// </summary>
    public static double[] SurrogateEvents(DetectionProblem problem, ResponseClasses? classes, long seed, VoxelLoop loop)
    {
        var counts = new double[problem.Input.Voxels];
        VoxelLoop silent = loop with { Progress = null };
        foreach (PhaseRandomiser phases in PhaseRandomiser.Draw(
            problem.Design.Layout, RateSurrogates, new SeededRandom(seed, RandomStreams.Rates)))
        {
            float[][] frames = SurrogateFrames(Clean(problem, classes, silent), phases, silent);
            DetectionProblem surrogate = problem with
            {
                Input = problem.Input with { Echoes = [frames], EchoTimes = [], Units = Units.Percent, Task = null },
                Settings = problem.Settings with
                {
                    S0 = S0Model.None,
                    Stability = problem.Settings.Stability with { Auc = null }
                },
            };
            DetectionResult found = Detector.Run(surrogate, DenseSeries.None, loop, classes);
            foreach ((int voxel, DetectedEvent[] events) in found.Events.Index())
            {
                counts[voxel] += (double)events.Length / RateSurrogates;
            }
        }

        return counts;
    }

    private static MomentSet Find(CleanRun run, Places places, MomentSettings settings, VoxelLoop loop)
    {
        Shape[] shapes = Shape.Family(run.Design.Response.Functions[0], run.Design.Response.Lead, run.Tr, run.Scans);
        return MomentFinder.Find(run, shapes, places.Neighbours, places.Fewest(run.Series.Length), settings, loop);
    }

    private static float[][] SurrogateFrames(CleanRun run, PhaseRandomiser phases, VoxelLoop loop)
    {
        run.Randomise(phases, loop);
        float[][] frames = Rows.Frames(run.Scans, run.Series.Length);
        foreach (int voxel in run.Voxels)
        {
            float[] series = run.Series[voxel]!;
            for (int t = 0; t < series.Length; t++)
            {
                frames[t][voxel] = run.Scales[voxel] * series[t];
            }
        }

        return frames;
    }

    private static CleanRun Clean(DetectionProblem problem, ResponseClasses? classes, VoxelLoop loop)
    {
        SeriesReader NewReader()
        {
            SeriesReader read = problem.NewReader();
            return voxel => classes?.OfVoxel[voxel] != KernelBank.None ? read(voxel) : [];
        }

        return new CleanRun(problem.Design, problem.Settings.Tr, problem.Input.Voxels, NewReader, loop);
    }
}
