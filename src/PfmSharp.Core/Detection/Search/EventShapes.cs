using PfmSharp.Core.Detection.Model;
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
    private readonly SummedGram plainGram;
    private readonly AlignedArray[]?[] energies = new AlignedArray[Design.Levels][];

    /// <param name="design">The scans and the response.</param>
    /// <param name="model">Blocks may last any time; spikes one scan, or one of <paramref name="sustainedSeconds"/>.</param>
    /// <param name="tr">Seconds between scans.</param>
    /// <param name="sustainedSeconds">Rising.</param>
    public EventShapes(Design design, ActivityModel model, double tr, double[] sustainedSeconds)
    {
        this.design = design;
        Model = model;
        plainGram = design[0].Gram(0, 0);
        int longest = design.Layout.LongestRun;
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
        classes = new int[longest + 1];
        for (int duration = 1, nearest = 0; duration <= longest; duration++)
        {
            nearest += nearest + 1 < Durations.Length && (long)duration * duration > (long)Durations[nearest] * Durations[nearest + 1] ? 1 : 0;
            bool allowed = (model == ActivityModel.Block && duration >= Durations[0]) || duration == Durations[nearest];
            classes[duration] = allowed ? nearest : -1;
            ClassSizes[nearest] += allowed ? 1 : 0;
        }
    }

    public ActivityModel Model { get; }

    /// <summary>The durations, in scans, that are tried at every scan. Each stands for a class of the durations nearest to it.</summary>
    public int[] Durations { get; }

    /// <summary>How many durations each class allows.</summary>
    public int[] ClassSizes { get; }

    public int ClassOf(Boxcar boxcar) => classes[boxcar.Duration];

    public bool Allows(Boxcar boxcar) =>
        boxcar.Start >= 0 && boxcar.Duration > 0 && boxcar.Start < design.Scans && boxcar.End <= design.Layout.RunAt(boxcar.Start).End
        && ClassOf(boxcar) >= 0 && plainGram.Product(boxcar, boxcar) >= VisibleShare * design.Response.Energy;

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
                    int at = (b * design.EdgeStride) + start;
                    row[at] = whitened.Gram(b, b).Product(boxcar, boxcar);
                    foreach (AlignedArray nuisance in whitened.NuisanceRows)
                    {
                        double coordinate = nuisance[at + duration] - nuisance[at];
                        row[at] -= coordinate * coordinate;
                    }
                }
            }
        }

        return row;
    }
}
