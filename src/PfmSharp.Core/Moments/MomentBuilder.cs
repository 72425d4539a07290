using System.Collections;
using PfmSharp.Core.Signals;
using PfmSharp.Core.Simd;
using PfmSharp.Core.Space;
using PfmSharp.Core.Statistics;
using PfmSharp.Core.Voxels;

namespace PfmSharp.Core.Moments;

/// <summary>Joins the events that groups have at one time into moments, and finds each moment's voxels.</summary>
internal sealed class MomentBuilder
{
    /// <summary>
    /// The t that an event needs in its group's plain mean. Taking out the global signal mirrors a large event into
    /// quiet groups.
    /// </summary>
    private const double ShownT = 2.5;

    /// <summary>
    /// A voxel belongs to a moment if its t passes the first and that of one of its groups the second, or its own the
    /// third.
    /// </summary>
    private const double VoxelT = 2, GroupT = 3, LoneVoxelT = 4;

    /// <summary>
    /// A group that has less than this share of another's further events, in proportion to the one they share, lacks
    /// them.
    /// </summary>
    private const double LackingShare = 0.4;

    /// <summary>A moment needs voxels of its own: more than this share of as many as its group has.</summary>
    private const double LeastShown = 0.1;

    /// <summary>
    /// An amplitude is corrected by no more than the inverse of this, so that a response at the run's very end is not
    /// blown up.
    /// </summary>
    private const double LeastGain = 0.5;

    private const int TileSize = 256, NoiseSample = 512;

    private readonly CleanRun run;
    private readonly Shape[] shapes;
    private readonly int[][] groups;
    private readonly double[][] means;
    private readonly VoxelLoop loop;

    // [group][shape][scan].
    private readonly float[][][] scores;

    public MomentBuilder(CleanRun run, Shape[] shapes, int[][] groups, double[][] means, VoxelLoop loop)
    {
        (this.run, this.shapes, this.groups, this.means, this.loop) = (run, shapes, groups, means, loop);
        scores = new float[groups.Length][][];
        loop.Run(groups.Length, 1, tile =>
            scores[tile.Start] = new Pursuit(run, shapes, means[tile.Start]).Scores(means[tile.Start]));
    }

    /// <param name="events">The strongest first.</param>
    /// <param name="most">The most moments that are wanted.</param>
    /// <param name="p">That of an event's strength.</param>
    public Moment[] Build(GroupEvent[] events, int most, Func<double, double> p)
    {
        GroupEvent[] leaders = Leaders(Array.FindAll(events, one => Score(one.Group, one) >= ShownT), most);
        var moments = new List<Moment>();
        foreach ((GroupEvent leader, List<Share> shares) in leaders.Zip(leaders.Length == 0 ? [] : Shares(leaders)))
        {
            if (shares.Count > LeastShown * groups[leader.Group].Length)
            {
                var map = new SparseMap([.. shares.Select(share => share.Voxel)], [.. shares.Select(share => share.T)]);
                (double onset, double amplitude) =
                    (leader.Peak.Scan + leader.Shape.Delay, shares.Average(share => (double)share.Amplitude));
                int peak = shares.MaxBy(share => Math.Abs(share.T)).Voxel;
                moments.Add(
                    new Moment(onset, leader.Shape.Duration, leader.Peak.T, p(leader.Strength), amplitude, peak, map));
            }
        }

        return [.. moments.OrderBy(moment => moment.Onset)];
    }

    /// <summary>The t that a group has at an event, above 0 if it goes the same way.</summary>
    private double Score(int group, GroupEvent at) => at.Sign * scores[group][at.Peak.Shape][at.Peak.Scan];

    /// <summary>The strongest event of each moment.</summary>
    private GroupEvent[] Leaders(GroupEvent[] events, int most)
    {
        ILookup<int, GroupEvent> ofGroup = events.ToLookup(one => one.Group);
        bool Lacks(GroupEvent one, GroupEvent other)
        {
            GroupEvent[] further = [.. ofGroup[other.Group].Where(another => !another.Coincides(other, run.Tr))];
            double expected =
                further.Sum(another => Score(other.Group, another)) * Score(one.Group, one) / Score(other.Group, other);
            return further.Length > 0 && further.Sum(another => Score(one.Group, another)) < LackingShare * expected;
        }

        // Two groups are of different networks if each has events that the other lacks. One that straddles two networks
        // lacks none.
        bool Joins(GroupEvent one, List<GroupEvent> members) =>
            members[0].Coincides(one, run.Tr) && !members.Exists(member => Lacks(one, member) && Lacks(member, one));
        var moments = new List<List<GroupEvent>>();
        foreach (GroupEvent one in events)
        {
            if (moments.Find(members => Joins(one, members)) is { } joined)
            {
                joined.Add(one);
            }
            else if (moments.Count == most)
            {
                break;
            }
            else
            {
                moments.Add([one]);
            }
        }

        return [.. moments.Select(members => members[0])];
    }

    /// <summary>
    /// For each moment its voxels, in rising order. Of moments at one time, a voxel is in that whose group it follows
    /// best.
    /// </summary>
    private List<Share>[] Shares(GroupEvent[] leaders)
    {
        double[] Read(int voxel) => Array.ConvertAll(run.Series[voxel]!, value => (double)value);
        double[] taps = run.Whitener(VoxelSet.Spread(run.Voxels.Length, NoiseSample).Select(i => Read(run.Voxels[i])));
        double[][] atoms = Array.ConvertAll(shapes, shape => shape.Through(taps));
        Array.ForEach(atoms, atom => Rows.Normalise(atom));
        double[] gains = Array.ConvertAll(leaders, leader => Gain(leader, taps, atoms[leader.Peak.Shape]));
        BitArray[] supported = Array.ConvertAll(leaders, Supported);
        int[][] rivals =
            Array.ConvertAll(leaders, one => leaders.Where(other => other != one && other.Coincides(one, run.Tr))
            .Select(other => other.Group).ToArray());

        var found = new List<(int Moment, Share Share)>[Tile.CountFor(run.Voxels.Length, TileSize)];
        loop.Run(run.Voxels.Length, TileSize, tile =>
        {
            double[] series = new double[run.Scans], products = new double[run.Scans];
            double[] white = new double[shapes[0].Lead + run.Scans + atoms.Max(atom => atom.Length)];
            found[tile.Index] = [];
            foreach (int voxel in run.Voxels.AsSpan(tile.Start, tile.Count))
            {
                run.Copy(voxel, series);
                run.Whiten(taps, series, white.AsSpan(shapes[0].Lead));
                Fir.Correlate(atoms[0], white, products);
                double noise = Deviation(products);
                for (int m = 0; m < leaders.Length && noise > 0; m++)
                {
                    (int group, _, (int shape, int scan, _)) = leaders[m];
                    double weight = Rows.Dot(atoms[shape], white.AsSpan(scan, atoms[shape].Length));
                    if (leaders[m].Sign * weight >= noise * (supported[m][voxel] ? VoxelT : LoneVoxelT)
                        && FollowsBest(series, group, rivals[m]))
                    {
                        found[tile.Index].Add((m,
                            new Share(voxel, (float)(weight / noise), (float)(weight * run.Scales[voxel] / gains[m]))));
                    }
                }
            }
        });

        List<Share>[] shares = Array.ConvertAll(leaders, _ => new List<Share>());
        Array.ForEach(found, some => some.ForEach(one => shares[one.Moment].Add(one.Share)));
        return shares;
    }

    /// <summary>
    /// The weight that a response of height 1 gives its atom, once drift, confounds and censoring have taken their part
    /// of it.
    /// </summary>
    private double Gain(GroupEvent at, double[] taps, double[] atom)
    {
        (int scan, int lead, double[] samples) = (at.Peak.Scan, at.Shape.Lead, at.Shape.Samples);
        double[] response =
            [.. Enumerable.Range(lead - scan, run.Scans).Select(sample => samples.ElementAtOrDefault(sample))];
        var white = new double[lead + run.Scans + atom.Length];
        run.Clean(response);
        run.Whiten(taps, response, white.AsSpan(lead));
        return Math.Max(
            LeastGain * Rows.Dot(atom, at.Shape.Through(taps)), Rows.Dot(atom, white.AsSpan(scan, atom.Length)));
    }

    /// <summary>From the mean absolute value, which a voxel's own events raise less than they do its variance.</summary>
    private double Deviation(double[] products)
    {
        double sum = 0;
        foreach (double product in products)
        {
            sum += Math.Abs(product);
        }

        return Math.Sqrt(Math.PI / 2) * sum / Math.Sqrt(run.Observations * run.Scans);
    }

    private bool FollowsBest(double[] series, int group, int[] rivals)
    {
        foreach (int rival in rivals)
        {
            if (Rows.Dot(series, means[rival]) > Rows.Dot(series, means[group]))
            {
                return false;
            }
        }

        return true;
    }

    /// <summary>
    /// The voxels of the groups that show an event. The whole run's mean shows any large one, and tells nothing of
    /// where it is.
    /// </summary>
    private BitArray Supported(GroupEvent leader)
    {
        var supported = new BitArray(run.Series.Length);
        for (int group = 0; group < groups.Length; group++)
        {
            if (group == leader.Group || (group > 0 && Score(group, leader) >= GroupT))
            {
                Array.ForEach(groups[group], voxel => supported[voxel] = true);
            }
        }

        return supported;
    }

    private readonly record struct Share(int Voxel, float T, float Amplitude);
}
