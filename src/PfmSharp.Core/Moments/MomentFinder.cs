using PfmSharp.Core.Detection.Inputs;
using PfmSharp.Core.Signals;
using PfmSharp.Core.Simd;
using PfmSharp.Core.Space;
using PfmSharp.Core.Statistics;
using PfmSharp.Core.Voxels;

namespace PfmSharp.Core.Moments;

/// <summary>An event in the mean of a group of voxels.</summary>
internal readonly record struct GroupEvent(int Group, Shape Shape, Peak Peak)
{
    /// <summary>In seconds. Responses whose middles are closer than this are at one time.</summary>
    private const double Resolution = 4.5;

    /// <summary>By how much chance alone gives groups of its kind a larger t than others.</summary>
    public double Handicap { get; init; }

    public double Strength => Math.Abs(Peak.T) - Handicap;

    public int Sign => Math.Sign(Peak.T);

    public double Centre => Peak.Scan + Shape.Centre;

    public bool Coincides(GroupEvent other, double tr) => Sign == other.Sign
        && Math.Abs(Centre - other.Centre) <= Math.Max(
        Math.Max(1, Resolution / tr), Math.Max(Shape.Width, other.Shape.Width) / 2.0);
}

/// <summary>
/// Finds the moments of a run. The largest t of any event, in any group and at any time, is taken in each surrogate,
/// and an event's p is the share of those that reach its own: that controls the family-wise error. A group's mean is
/// linear in its voxels, so its surrogate is the mean of theirs, and the null costs no work by voxel.
/// </summary>
internal sealed class MomentFinder
{
    /// <summary>
    /// An event that is this many times weaker than another of its series, within that one's response, is a misfit of
    /// its shape.
    /// </summary>
    private const double MisfitRatio = 2.5;

    /// <summary>Sustained falls that fill more of a run than this are the pauses between blocks of activity.</summary>
    private const double MostFallenShare = 0.2;

    /// <summary>Where the largest t of the two kinds of group are made equal.</summary>
    private const double LevelledQuantile = 0.95;

    private readonly CleanRun run;
    private readonly Shape[] shapes;
    private readonly int[][] groups;
    private readonly MomentSettings settings;
    private readonly VoxelLoop loop;

    private MomentFinder(CleanRun run, Shape[] shapes, int[][] groups, MomentSettings settings, VoxelLoop loop) =>
        (this.run, this.shapes, this.groups, this.settings, this.loop) = (run, shapes, groups, settings, loop);

    /// <param name="run">It is used up.</param>
    /// <param name="shapes">Those that a response may have.</param>
    /// <param name="space">Where the voxels lie; null if they have no neighbours.</param>
    /// <param name="fewest">The fewest voxels that make a group.</param>
    /// <param name="settings">Of the test.</param>
    /// <param name="loop">For threads.</param>
    public static MomentSet Find(
        CleanRun run, Shape[] shapes, VoxelSet? space, int fewest, MomentSettings settings, VoxelLoop loop)
    {
        if (run.Voxels.Length == 0)
        {
            return new MomentSet([], double.NaN, [settings.Surrogates], []);
        }

        return new MomentFinder(run, shapes, Grouping.Of(run, space, fewest, settings.Seed, loop), settings, loop).Find();
    }

    private MomentSet Find()
    {
        PhaseRandomiser[] phases = PhaseRandomiser.Draw(
            run.Layout, settings.Surrogates, new SeededRandom(settings.Seed, RandomStreams.Moments));
        double[][] means = Means();
        GroupEvent[][] events = Levelled(Search(means, phases));
        double[] largest =
            [.. events.Skip(1).Select(found => found.Length > 0 ? found[0].Strength : 0).OrderDescending()];

        // With r surrogates at or above an event, its p is (1 + r)/(1 + n).
        int allowed = (int)Math.Floor((settings.Fwe * (largest.Length + 1)) + 1e-9) - 1;
        double threshold = allowed < 0 ? double.PositiveInfinity : allowed < largest.Length ? largest[allowed] : 0;
        double P(double strength) => (1.0 + largest.Count(other => other >= strength)) / (1 + largest.Length);
        GroupEvent[] Passing(GroupEvent[] found) => [.. found.TakeWhile(one => one.Strength > threshold)];

        Moment[] moments = new MomentBuilder(run, shapes, groups, means, loop).Build(Passing(events[0]), int.MaxValue, P);
        int[] counts = [.. events.Skip(1).Select(found => CountTimes(Passing(found)))];
        int[] histogram = [.. Enumerable.Range(0, counts.Max() + 1).Select(count => counts.AsSpan().Count(count))];
        return new MomentSet(moments, threshold, histogram, moments.Length == 0
            ? []
            : SurrogateMaps(phases[0], events[1], moments.Length));
    }

    // Foci are many, and their means are narrow in frequency, so their largest t would set the threshold for all groups.
    private GroupEvent[][] Levelled(GroupEvent[][] events)
    {
        bool IsFocus(GroupEvent one) => groups[one.Group].Length <= Grouping.LargestFocus;
        double Usual(bool ofFoci) => MathNet.Numerics.Statistics.Statistics.Quantile(
            events.Select(found => Array.Find(found, one => IsFocus(one) == ofFoci).Strength), LevelledQuantile);
        double excess = Usual(ofFoci: false) is > 0 and double others ? Math.Max(0, Usual(ofFoci: true) - others) : 0;
        return Array.ConvertAll(events, found =>
            found.Select(one => one with { Handicap = IsFocus(one) ? excess : 0 }).OrderByDescending(one => one.Strength).ToArray());
    }

    private SparseMap[] SurrogateMaps(PhaseRandomiser phases, GroupEvent[] events, int count)
    {
        run.Randomise(phases, loop);
        return Array.ConvertAll(
            new MomentBuilder(run, shapes, groups, Means(), loop).Build(events, count, _ => 1), moment => moment.Map);
    }

    private int CountTimes(GroupEvent[] events)
    {
        var times = new List<GroupEvent>();
        foreach (GroupEvent one in events)
        {
            if (!times.Exists(time => time.Coincides(one, run.Tr)))
            {
                times.Add(one);
            }
        }

        return times.Count;
    }

    /// <summary>Each has length 1.</summary>
    private double[][] Means()
    {
        var means = new double[groups.Length][];
        loop.Run(groups.Length, 1, () => new double[run.Scans], (series, tile) =>
        {
            double[] mean = means[tile.Start] = new double[run.Scans];
            foreach (int voxel in groups[tile.Start])
            {
                run.Copy(voxel, series);
                Rows.Add(mean, 1, series);
            }

            Rows.Normalise(mean);
        });
        return means;
    }

    /// <summary>Each group's mean, and the same without the whole run's, whose slow waves hide much.</summary>
    private static List<(int Group, double[] Series)> Tested(double[][] means)
    {
        const double Rounding = 1e-4;
        List<(int, double[])> tested = [.. means.Index()];
        for (int group = 1; group < means.Length; group++)
        {
            double[] own = [.. means[group]];
            Rows.Add(own, -Rows.Dot(own, means[0]), means[0]);
            if (Rows.Normalise(own) > Rounding)
            {
                tested.Add((group, own));
            }
        }

        return tested;
    }

    /// <summary>The events of the run, and then those of each surrogate, the strongest first.</summary>
    private GroupEvent[][] Search(double[][] means, PhaseRandomiser[] phases)
    {
        List<(int Group, double[] Series)> tested = Tested(means);
        Peak[][][] peaks = Array.ConvertAll(new int[phases.Length + 1], _ => new Peak[tested.Count][]);
        loop.Run(tested.Count, PhaseRandomiser.Batch, phases[0].NewScratch, (scratch, tile) =>
        {
            double[][] series = [.. tested.GetRange(tile.Start, tile.Count).Select(one => one.Series)];
            Pursuit[] pursuits = Array.ConvertAll(series, one => new Pursuit(run, shapes, one));
            double[][] batch = Array.ConvertAll(series, one => new double[one.Length]);
            for (int draw = 0; draw <= phases.Length; draw++)
            {
                for (int i = 0; i < batch.Length; i++)
                {
                    series[i].CopyTo(batch[i], 0);
                }

                if (draw > 0)
                {
                    phases[draw - 1].Apply(batch, scratch);
                }

                for (int i = 0; i < batch.Length; i++)
                {
                    run.Clean(batch[i]);
                    peaks[draw][tile.Start + i] = pursuits[i].Events(batch[i]);
                }
            }
        });
        IEnumerable<GroupEvent> Events(Peak[] own, int i) =>
            own.Where(peak => Counts(peak, own))
                .Select(peak => new GroupEvent(tested[i].Group, shapes[peak.Shape], peak));
        return Array.ConvertAll(
            peaks, found => found.SelectMany(Events).OrderByDescending(one => one.Strength).ToArray());
    }

    private bool Counts(Peak peak, Peak[] all)
    {
        bool Explains(Peak other) => Math.Abs(other.T) > MisfitRatio * Math.Abs(peak.T)
            && peak.Scan + shapes[peak.Shape].Centre >= other.Scan - shapes[0].Width
            && peak.Scan < other.Scan + shapes[other.Shape].Samples.Length - shapes[0].Lead;

        // The drift is fitted through the events, which leaves the time between them on the other side of 0.
        bool IsSustained(Peak one) => shapes[one.Shape].Duration > 1;
        bool IsPause() => peak.T < 0 && all.Sum(
            one => one.T < 0 && IsSustained(one) ? shapes[one.Shape].Duration : 0) > MostFallenShare * run.Scans;
        bool isBaseline = IsSustained(peak)
            && (IsPause() || Array.Exists(all, other => -Math.Sign(peak.T) * other.T > Math.Abs(peak.T)));
        return (settings.RisingOnly ? peak.T > 0 : peak.T != 0) && !isBaseline && !Array.Exists(all, Explains);
    }
}
