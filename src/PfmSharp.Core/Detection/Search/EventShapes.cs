using PfmSharp.Core.Detection.Inputs;
using PfmSharp.Core.Detection.Model;
using PfmSharp.Core.Detection.Noise;

namespace PfmSharp.Core.Detection.Search;

/// <summary>The boxcars that a search may choose from, in classes of duration. Threads share it.</summary>
internal sealed class EventShapes
{
    /// <summary>
    /// Two scans of activity look like one event between them, so a sustained event has at least three.
    /// </summary>
    public const int ShortestBlock = 3;

    /// <summary>
    /// An event that shows less of a response's energy, at a run's end or in a gap, has no usable size.
    /// </summary>
    private const double VisibleShare = 0.1;

    /// <summary>Between the durations that a search starts from. Moving the ends finds those in between.</summary>
    private const double DurationRatio = 1.5;

    /// <summary>In seconds. Longer activity cannot be told from drift.</summary>
    private const double LongestClassSeconds = 120;

    /// <summary>A block is seldom more brief events in a row than this.</summary>
    private const int MostParts = 3;

    /// <summary>In seconds: what the spike model offers beside one scan.</summary>
    private static readonly double[] BriefSeconds = [6, 10];

    private readonly Design design;
    private readonly int[] classes;
    private readonly bool[] isAllowed;
    private readonly double[][]?[] inverseEnergies;
    private readonly SummedGram plainGram;

    public EventShapes(Design design, DetectionSettings settings)
    {
        this.design = design;
        int longest = design.Layout.LongestRun;

        // Further basis functions can turn a sustained event into a brief one, so its duration would mean nothing.
        bool onlySpikes = settings.OneScan || settings.Rule == SelectionRule.Count || design.Response.Count > 1;
        bool hasSpikes = settings.Model == ActivityModel.Spike;
        HasBlocks = !hasSpikes || (settings.ChoosesModel && !onlySpikes);
        List<int> durations = [hasSpikes ? 1 : Math.Min(ShortestBlock, longest)];
        IEnumerable<double> further = HasBlocks ? BlockDurations(settings.Tr)
            : onlySpikes ? []
            : BriefSeconds.Select(seconds => Math.Max(ShortestBlock, seconds / settings.Tr));
        durations.AddRange(further.Select(scans => (int)Math.Round(scans)).Where(scans => 4 * scans < longest));
        Durations = [.. durations.Distinct()];

        ClassSizes = new int[Durations.Length];
        classes = new int[longest + 1];
        isAllowed = new bool[longest + 1];
        for (int duration = 1; duration <= longest; duration++)
        {
            int nearest = Enumerable.Range(0, Durations.Length).MinBy(i => Distance(duration, Durations[i]));
            isAllowed[duration] = duration == Durations[nearest] || (HasBlocks && duration >= ShortestBlock);
            classes[duration] = nearest;
            ClassSizes[nearest] += isAllowed[duration] && duration < DurationRatio * Durations[^1] ? 1 : 0;
        }

        inverseEnergies = new double[design.Noise.Count][][];
        plainGram = new SummedGram(design.Layout, new Whitener(design.Layout, NoiseModel.White), design.Response, 0, 0);
    }

    /// <summary>Whether events may last any time from <see cref="ShortestBlock"/> up.</summary>
    public bool HasBlocks { get; }

    /// <summary>In scans, rising. Each is tried at every scan, and stands for the durations nearest to it.</summary>
    public int[] Durations { get; }

    /// <summary>How many durations each class allows.</summary>
    public int[] ClassSizes { get; }

    public int ClassOf(Boxcar boxcar) => classes[boxcar.Duration];

    public bool Allows(Boxcar boxcar) =>
        boxcar.Start >= 0 && boxcar.Duration > 0 && boxcar.Start < design.Scans
        && boxcar.End <= design.Layout.RunAt(boxcar.Start).End && isAllowed[boxcar.Duration] && IsVisible(boxcar);

    /// <summary>Whether an event may last so long. A pool's trial that may not is reported scan by scan.</summary>
    public bool Allows(int duration) => isAllowed[duration];

    /// <summary>The boxcar that measures a spell of activity; null if there is none.</summary>
    public Boxcar? Covering(Boxcar spell) =>
        !HasBlocks && spell.Duration >= ShortestBlock && IsVisible(spell) ? spell : Within(spell);

    /// <summary>The longest allowed boxcar in the middle of some scans of one run; null if there is none.</summary>
    public Boxcar? Within(Boxcar scans)
    {
        int duration = scans.Duration;
        while (duration > 0 && !isAllowed[duration])
        {
            duration--;
        }

        int start = scans.Start + ((scans.Duration - duration) / 2);
        return new Boxcar(start, start + duration) is var boxcar && Allows(boxcar) ? boxcar : null;
    }

    /// <summary>The same events, with each short sustained one as brief ones a response's width apart.</summary>
    public Boxcar[] Split(ReadOnlySpan<Boxcar> events)
    {
        List<Boxcar> parts = [];
        foreach (Boxcar boxcar in events)
        {
            int count = Math.Max(2, (int)Math.Round((double)boxcar.Duration / design.Response.Width));
            Boxcar Part(int i) => Boxcar.Spike(boxcar.Start + (((2 * i) + 1) * boxcar.Duration / (2 * count)));
            Boxcar[] brief = [.. Enumerable.Range(0, count).Select(Part).Distinct()];
            parts.AddRange(count <= MostParts && Array.TrueForAll(brief, Allows) ? brief : [boxcar]);
        }

        return [.. parts];
    }

    /// <summary>Lists the boxcars one move away: a shift, a new end, or another class about its centre.</summary>
    public void ListMoves(Boxcar present, List<Boxcar> moves)
    {
        moves.Clear();
        moves.Add(new Boxcar(present.Start - 1, present.End - 1));
        moves.Add(new Boxcar(present.Start + 1, present.End + 1));
        for (int step = 1; HasBlocks && step <= Math.Max(2, present.Duration / 2); step *= 2)
        {
            moves.Add(present with { Start = present.Start - step });
            moves.Add(present with { Start = present.Start + step });
            moves.Add(present with { End = present.End - step });
            moves.Add(present with { End = present.End + step });
        }

        moves.Add(Boxcar.Spike((present.Start + present.End - 1) / 2));
        moves.Add(Boxcar.Spike((present.Start + present.End) / 2));
        for (int other = Math.Max(0, ClassOf(present) - 1);
            other <= ClassOf(present) + 1 && other < Durations.Length; other++)
        {
            int start = present.Start + ((present.Duration - Durations[other]) / 2);
            moves.Add(new Boxcar(start, start + Durations[other]));
        }
    }

    /// <summary>For each class, an edge row with 1/energy of the boxcar that starts at each scan, or 0.</summary>
    public double[][] InverseEnergies(int level) => Volatile.Read(ref inverseEnergies[level]) ?? Measure(level);

    private static double Distance(double first, double second) => Math.Max(first / second, second / first);

    private static IEnumerable<double> BlockDurations(double tr)
    {
        for (double scans = ShortestBlock; scans * tr <= LongestClassSeconds; scans *= DurationRatio)
        {
            yield return scans;
        }
    }

    private bool IsVisible(Boxcar boxcar) => plainGram.Product(boxcar, boxcar) >= VisibleShare * design.Response.Energy;

    private double[][] Measure(int level) => LazyInitializer.EnsureInitialized(
        ref inverseEnergies[level], () => Array.ConvertAll(Durations, duration => Measure(design[level], duration)));

    private double[] Measure(WhitenedDesign whitened, int duration)
    {
        var row = new double[design.EdgeLength];
        double least = EventFit.DependentShare * design.Response.Energy;
        for (int start = 0; start < design.Scans; start++)
        {
            var boxcar = new Boxcar(start, start + duration);
            for (int b = 0; b < design.Response.Count && Allows(boxcar); b++)
            {
                row[(b * design.EdgeStride) + start] = whitened.Energy(boxcar, b) is var energy && energy > least
                    ? 1 / energy
                    : 0;
            }
        }

        return row;
    }
}
