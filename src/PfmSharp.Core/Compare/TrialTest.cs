using PfmSharp.Core.Detection;
using PfmSharp.Core.Signals;

namespace PfmSharp.Core.Compare;

/// <summary>What the events show in one trial's window.</summary>
/// <param name="Voxels">Those whose activity rises in it.</param>
/// <param name="Amplitude">The mean of their largest activity; NaN if there are none.</param>
/// <param name="P">The share of windows between the trials that match the other trials of its type as well; NaN if it cannot be told.</param>
/// <param name="Scan">The first at which the match reaches half its height.</param>
internal sealed record TrialEvidence(int Voxels, double Amplitude, double P, int Scan);

/// <summary>
/// Tests single trials on the voxels' events. The other trials of a type say which voxels respond, and the trial is held against the same
/// window shifted to the times between trials. Neither has had a say in the voxels, so they differ only if the trial has a response.
/// </summary>
internal sealed class TrialTest
{
    /// <summary>The fewest scans between trials that can give a p of 0.05.</summary>
    public const int FewestRestScans = 19;

    /// <summary>Shifted windows overlap, so they are cut short until the rest holds this many that do not.</summary>
    private const int DistinctWindows = 10;

    private readonly List<(int Voxel, float Amplitude)>[] active;
    private readonly int[] rest;
    private readonly int voxels;
    private readonly bool[] kept;

    /// <param name="events">Each voxel's, with amplitudes above 0 where the signal rises.</param>
    /// <param name="layout">For the censored scans.</param>
    /// <param name="trials">Of all types.</param>
    public TrialTest(DetectedEvent[][] events, ScanLayout layout, IEnumerable<Window> trials)
    {
        (voxels, kept) = (events.Length, layout.Kept);
        active = Array.ConvertAll(layout.Kept, _ => new List<(int, float)>());
        foreach ((int voxel, DetectedEvent[] own) in events.Index())
        {
            foreach (DetectedEvent one in own)
            {
                for (int scan = one.Start; scan < one.End; scan++)
                {
                    active[scan].Add((voxel, one.Amplitude));
                }
            }
        }

        rest = [.. Enumerable.Range(0, layout.Scans).Where(scan => kept[scan]).Except(trials.SelectMany(trial => trial.Scans))];
    }

    /// <summary>The scans that lie in no trial's window.</summary>
    public int RestScans => rest.Length;

    /// <param name="trials">Those of one type; each has a scan that is kept.</param>
    /// <param name="cancellation">Checked between trials.</param>
    public TrialEvidence[] Test(Window[] trials, CancellationToken cancellation)
    {
        var votes = new int[voxels];
        Array.ForEach(trials, trial => Vote(votes, trial, 1));
        return Array.ConvertAll(trials, trial =>
        {
            cancellation.ThrowIfCancellationRequested();
            float[] rises = [.. Extremes(trial).Where(amplitude => amplitude > 0)];
            (double p, int scan) = Match(trial, Array.FindAll(trials, trial.Overlaps), trials.Length, votes);
            return new TrialEvidence(rises.Length, rises.Length > 0 ? rises.Average(rise => (double)rise) : double.NaN, p, scan);
        });
    }

    private (double P, int Scan) Match(Window trial, Window[] overlapping, int trials, int[] allVotes)
    {
        if (rest.Length < FewestRestScans || overlapping.Length == trials)
        {
            return (double.NaN, trial.Start);
        }

        int[] votes = [.. allVotes];
        Array.ForEach(overlapping, own => Vote(votes, own, -1));

        // Squared votes favour the voxels that respond again and again over those with an event by chance.
        double At(int scan) => active[scan].Sum(one => (double)Math.Sign(one.Amplitude) * votes[one.Voxel] * Math.Abs(votes[one.Voxel]));
        int[] scans = [.. trial.Scans.Where(scan => kept[scan])];
        (double[] own, double[] between) = (Array.ConvertAll(scans, At), Array.ConvertAll(rest, At));
        (double match, double half) = (own.Average(), own.Max() / 2);
        int length = Math.Min(own.Length, rest.Length / DistinctWindows);
        double Shifted(int start) => Enumerable.Range(start, length).Average(i => between[i % between.Length]);
        int reached = Enumerable.Range(0, rest.Length).Count(start => Shifted(start) >= match);
        return (match > 0 ? (1.0 + reached) / (1 + rest.Length) : 1, scans[Math.Max(0, Array.FindIndex(own, value => value >= half))]);
    }

    private void Vote(int[] votes, Window trial, int weight)
    {
        float[] extremes = Extremes(trial);
        for (int voxel = 0; voxel < voxels; voxel++)
        {
            votes[voxel] += weight * Math.Sign(extremes[voxel]);
        }
    }

    /// <summary>Each voxel's activity of the largest size in a window.</summary>
    private float[] Extremes(Window trial)
    {
        var extremes = new float[voxels];
        foreach (int scan in trial.Scans)
        {
            active[scan].ForEach(one => extremes[one.Voxel] = MathF.MaxMagnitude(extremes[one.Voxel], one.Amplitude));
        }

        return extremes;
    }
}
