using PfmSharp.Core.Detection.Model;
using PfmSharp.Core.Detection.Noise;
using PfmSharp.Core.Simd;

namespace PfmSharp.Core.Detection.Search;

/// <summary>The boxcars that a search may choose from, and their energies outside the nuisance. Threads share it.</summary>
internal sealed class EventShapes
{
    /// <summary>An event that shows less than this share of a whole response's energy, at a run's end or in a censored gap, has no usable amplitude.</summary>
    private const double VisibleShare = 0.1;

    /// <summary>Two scans of activity look like one event between them, so a sustained event has at least three.</summary>
    private const int ShortestSustained = 3;

    /// <summary>Between the durations that a block search starts from. Moving the ends finds those in between.</summary>
    private const double DurationRatio = 1.5;

    private readonly Design design;
    private readonly int[] classes;
    private SummedGram? plainGram;
    private EventShapes[]? windows;
    private readonly AlignedArray[]?[] energies;

    /// <param name="design">The scans and the response.</param>
    /// <param name="model">Blocks may last any time; spikes one scan, or one of <paramref name="sustainedSeconds"/>.</param>
    /// <param name="tr">Seconds between scans.</param>
    /// <param name="sustainedSeconds">Rising.</param>
    public EventShapes(Design design, ActivityModel model, double tr, double[] sustainedSeconds)
    {
        this.design = design;
        Model = model;
        energies = new AlignedArray[design.Noise.Count][];
        int longest = Math.Min(design.Layout.LongestRun, 2 * RunWindow.CoreLength(design) ?? int.MaxValue);
        List<int> durations = [model == ActivityModel.Block ? Math.Min(ShortestSustained, longest) : 1];
        for (int next = ShortestSustained + 1; model == ActivityModel.Block && 4 * next < longest; next = (int)(next * DurationRatio))
        {
            durations.Add(next);
        }

        foreach (double seconds in model == ActivityModel.Spike ? sustainedSeconds : [])
        {
            double duration = Math.Max(ShortestSustained, Math.Round(seconds / tr));
            if (duration > durations[^1] && 4 * duration < longest)
            {
                durations.Add((int)duration);
            }
        }

        Durations = [.. durations];
        ClassSizes = new int[Durations.Length];
        classes = new int[design.Layout.LongestRun + 1];
        for (int duration = 1, nearest = 0; duration < classes.Length; duration++)
        {
            nearest += nearest + 1 < Durations.Length && (long)duration * duration > (long)Durations[nearest] * Durations[nearest + 1] ? 1 : 0;
            bool allowed = (model == ActivityModel.Block && duration >= Durations[0]) || duration == Durations[nearest];
            classes[duration] = allowed ? nearest : -1;
            ClassSizes[nearest] += allowed && duration <= longest ? 1 : 0;
        }
    }

    private EventShapes(EventShapes whole, Design window)
    {
        (design, Model, Durations, ClassSizes, classes) = (window, whole.Model, whole.Durations, whole.ClassSizes, whole.classes);
        energies = new AlignedArray[window.Noise.Count][];
    }

    public ActivityModel Model { get; }

    /// <summary>The same shapes in each of the design's windows.</summary>
    public EventShapes[] Windows =>
        LazyInitializer.EnsureInitialized(ref windows, () => Array.ConvertAll(design.Windows, window => new EventShapes(this, window.Design)));

    /// <summary>The durations, in scans, that are tried at every scan. Each stands for a class of the durations nearest to it.</summary>
    public int[] Durations { get; }

    /// <summary>How many durations each class allows.</summary>
    public int[] ClassSizes { get; }

    private SummedGram PlainGram => plainGram ??= new WhitenedDesign(design, NoiseModel.White).Gram(0, 0);

    public int ClassOf(Boxcar boxcar) => classes[boxcar.Duration];

    public bool Allows(Boxcar boxcar) =>
        boxcar.Start >= 0 && boxcar.Duration > 0 && boxcar.Start < design.Scans && boxcar.End <= design.Layout.RunAt(boxcar.Start).End
        && ClassOf(boxcar) >= 0 && PlainGram.Product(boxcar, boxcar) >= VisibleShare * design.Response.Energy;

    /// <summary>Lists the allowed boxcars one move away: a shift, and a new end for a block or a new duration about the same centre for a spike.</summary>
    public void ListNeighbours(Boxcar from, List<Boxcar> neighbours)
    {
        void Offer(int start, int end)
        {
            if (new Boxcar(start, end) is var boxcar && boxcar != from && Allows(boxcar))
            {
                neighbours.Add(boxcar);
            }
        }

        neighbours.Clear();
        Offer(from.Start - 1, from.End - 1);
        Offer(from.Start + 1, from.End + 1);
        for (int step = 1; Model == ActivityModel.Block && step <= Math.Max(2, from.Duration / 2); step *= 2)
        {
            Offer(from.Start - step, from.End);
            Offer(from.Start + step, from.End);
            Offer(from.Start, from.End - step);
            Offer(from.Start, from.End + step);
        }

        foreach (int duration in Model == ActivityModel.Spike ? Durations : [])
        {
            int start = from.Start + ((from.Duration - duration) / 2);
            Offer(start, start + duration);
        }
    }

    /// <summary>For each duration, an edge row with the energy of the boxcar that starts at each scan; infinite where none may.</summary>
    public AlignedArray[] Energies(int level) => Volatile.Read(ref energies[level]) ?? Measure(level);

    private AlignedArray[] Measure(int level) =>
        LazyInitializer.EnsureInitialized(ref energies[level], () => Array.ConvertAll(Durations, duration => Measure(design[level], duration)));

    private AlignedArray Measure(WhitenedDesign whitened, int duration)
    {
        var row = new AlignedArray(design.EdgeLength);
        row.Span.Fill(double.PositiveInfinity);
        for (int b = 0; b < design.Response.Count; b++)
        {
            for (int start = 0; start < design.Scans; start++)
            {
                var boxcar = new Boxcar(start, start + duration);
                if (Allows(boxcar))
                {
                    row[(b * design.EdgeStride) + start] = whitened.Energy(boxcar, b);
                }
            }
        }

        return row;
    }
}
