using PfmSharp.Analyses.Inputs;
using PfmSharp.Analyses.Moments;
using PfmSharp.Core.Compare;
using PfmSharp.Core.Moments;
using PfmSharp.Core.Networks;
using PfmSharp.Core.Simd;
using PfmSharp.Core.Statistics;
using PfmSharp.IO;
using PfmSharp.IO.Text;

namespace PfmSharp.Analyses.Compare;

/// <summary>Each trial's verdict, the moments that are left over, and each type's maps.</summary>
internal sealed class Comparison
{
    private const double TrialP = 0.05;

    /// <summary>Events lie on scans and scatter about them, so a trial's are sought this share of the moments' window away, or one scan.</summary>
    private const double EventShare = 2.0 / 3;

    /// <summary>A moment lies where a type's trials act if this share of its voxels follow them.</summary>
    private const double LeastFollowing = 0.25;

    /// <summary>Above this, a moment beside a trial says little.</summary>
    private const double HighChance = 0.5;

    private static readonly string[] Columns = ["onset", "duration", "trial_type", "detected", "latency", "size", "amplitude", "p", "moment"];

    private readonly RunEvents run;
    private readonly Stimulus stimulus;
    private readonly IReadOnlyList<Trial> trials;
    private readonly TimedMoment[] moments;
    private readonly double window;

    // By trial. The evidence is null for one of which the run has no scan.
    private readonly TrialEvidence?[] evidence;
    private readonly int[][] momentsOf;

    public Comparison(RunEvents run, float[][] signal, Stimulus stimulus, Parcel[] parcels, CompareOptions options, AnalysisContext context)
    {
        (this.run, trials, moments, window) = (run, stimulus.Trials, run.Moments.Moments, options.Window);
        double[] times = [.. Enumerable.Range(0, run.Layout.Scans).Select(scan => run.Clock.TimeOf(scan))];
        Window?[] windows = [.. trials.Select(trial => WindowOf(trial, times))];
        (this.stimulus, Regions) = (stimulus, new TrialRegions(run, signal, parcels, windows));
        int[] covered = [.. Enumerable.Range(0, trials.Count).Where(trial => windows[trial] is not null)];
        CheckCoverage(covered.Length, stimulus.File, times, context);

        int[][] types = [.. covered.GroupBy(trial => trials[trial].Type).OrderBy(type => type.Key, StringComparer.Ordinal).Select(type => type.ToArray())];
        Types = Array.ConvertAll(types, type => trials[type[0]].Type);
        (evidence, Agreements) = (new TrialEvidence?[trials.Count], new Agreement[types.Length]);
        momentsOf = [.. trials.Select((trial, i) => windows[i] is null ? [] : MomentsAt(trial))];
        var test = new TrialTest(run.Events, run.Layout, windows.OfType<Window>());
        foreach ((int index, int[] type) in types.Index())
        {
            Window[] own = Array.ConvertAll(type, trial => windows[trial]!.Value);
            Agreements[index] = Agreement.Of(signal, run.Layout, own, new SeededRandom(options.Seed, index), context.Loop());
            foreach ((int trial, TrialEvidence shown) in type.Zip(test.Test(own, context.Cancellation)))
            {
                evidence[trial] = shown;
            }

            DropMisplaced(type, Agreements[index]);
        }

        ChanceOfMoment = covered.CountBy(trial => trials[trial].Duration)
            .Sum(length => length.Value * times.Average(time => MomentsAt(new Trial(time, length.Key, "")).Length > 0 ? 1.0 : 0)) / covered.Length;
        WarnOfDesign(test, context);
    }

    public int[] Voxels => run.Voxels;

    /// <summary>In the order of the maps.</summary>
    public string[] Types { get; }

    public Agreement[] Agreements { get; }

    public TrialRegions Regions { get; }

    /// <summary>The trials of which the run has a scan.</summary>
    public int Covered => evidence.Count(shown => shown is not null);

    public int Detected => Enumerable.Range(0, trials.Count).Count(IsDetected);

    /// <summary>The share of trials that would have a moment if their onsets were shifted at random.</summary>
    public double ChanceOfMoment { get; }

    public IEnumerable<(int Index, TimedMoment Moment)> Unexplained => moments.Index().ExceptBy(momentsOf.SelectMany(own => own), one => one.Index);

    public void WriteTrials(TableWriter table)
    {
        table.Row([.. Columns, .. stimulus.ColumnsAfter(Columns)]);
        foreach ((int index, Trial trial) in trials.Index())
        {
            TrialEvidence? shown = evidence[index];
            int? moment = momentsOf[index] is [int strongest, ..] ? strongest : null;
            table.Number(trial.Onset).Number(trial.Duration).Text(trial.Type).Number(shown is null ? double.NaN : IsDetected(index) ? 1 : 0);
            table.Number(Math.Round(Latency(index), 3)).Number(shown?.Voxels ?? double.NaN).Number((float)(shown?.Amplitude ?? double.NaN));
            table.Number((float)(shown?.P ?? double.NaN)).Number(moment + 1 ?? double.NaN);
            stimulus.WriteCells(table, trial);
            table.EndRow();
        }
    }

    private bool IsDetected(int trial) => momentsOf[trial].Length > 0 || evidence[trial]?.P <= TrialP;

    /// <summary>That of its moment, unless that lies deep in a block whose start the events show.</summary>
    private double Latency(int trial)
    {
        double ofMoment = momentsOf[trial] is [int strongest, ..] ? moments[strongest].Onset - trials[trial].Onset : double.NaN;
        return evidence[trial] is { P: <= TrialP } shown && !(Math.Abs(ofMoment) <= window)
            ? run.Clock.TimeOf(shown.Scan) - trials[trial].Onset
            : ofMoment;
    }

    private double ShareFollowing(Moment moment, Agreement agreement) => moment.Map.Places
        .Average(place => Array.BinarySearch(run.Voxels, place) is >= 0 and int voxel && agreement.Follows(voxel, moment.Sign) ? 1.0 : 0);

    /// <summary>Null if the trial lies outside the run, or all its scans are censored.</summary>
    private Window? WindowOf(Trial trial, double[] times)
    {
        double slack = Math.Max(run.Clock.Tr, EventShare * window), end = trial.Onset + trial.Duration;
        bool Inside(double time) => time >= trial.Onset - slack && time <= end + slack - (trial.Duration > 0 ? run.Clock.Tr / 2 : 0);
        (int first, int last) = (Array.FindIndex(times, Inside), Array.FindLastIndex(times, Inside));
        bool isSeen = first >= 0 && trial.Onset <= times.Max() && run.Layout.Kept.AsSpan(first..(last + 1)).Contains(true);
        return isSeen ? new Window(first, last + 1) : null;
    }

    /// <summary>Those that begin in a trial's window, or hold the signal up as it starts; the strongest first.</summary>
    private int[] MomentsAt(Trial trial)
    {
        bool Begins(TimedMoment moment) => moment.Onset >= trial.Onset - window && moment.Onset <= trial.Onset + trial.Duration + window;
        bool Lasts(TimedMoment moment) => moment.Found is { Sign: > 0, Duration: > 1 }
            && trial.Onset > moment.Onset && trial.Onset < moment.Onset + moment.Duration;
        return [.. Enumerable.Range(0, moments.Length).Where(i => Begins(moments[i]) || Lasts(moments[i])).OrderByDescending(i => moments[i].Found.T)];
    }

    /// <summary>
    /// In a long or dense task any discharge or jerk of the head falls in some trial. So a moment must lie where the voxels follow the
    /// type. A type's only trial cannot show where that is, and keeps the moments that rise.
    /// </summary>
    private void DropMisplaced(int[] type, Agreement agreement)
    {
        bool Fits(Moment moment) => (type.Length == 1 && moment.Sign > 0) || ShareFollowing(moment, agreement) >= LeastFollowing;
        Array.ForEach(type, trial => momentsOf[trial] = Array.FindAll(momentsOf[trial], moment => Fits(moments[moment].Found)));
    }

    private void CheckCoverage(int covered, string file, double[] times, AnalysisContext context)
    {
        string span = $"the run, whose scans were taken from {Numbers.Brief(times.Min())} to {Numbers.Brief(times.Max())} s";
        if (covered == 0)
        {
            throw new DatasetException(file, $"no trial lies within {span}; onsets are in seconds");
        }

        if (trials.Count - covered is > 0 and int missed)
        {
            context.Warn("trials-outside", $"{file}: n/a for {Words.Count(missed, "trial")} at censored scans or outside {span}", count: missed);
        }
    }

    private void WarnOfDesign(TrialTest test, AnalysisContext context)
    {
        if (test.RestScans < TrialTest.FewestRestScans)
        {
            context.Warn(
                "no-rest",
                $"the trials leave only {Words.Count(test.RestScans, "scan")} between them, so a trial is detected only by a moment, "
                + "and a dense or regular task makes few of those",
                "judge the result by the maps of agreement, or list one kind of trial at a time");
        }

        if (ChanceOfMoment > HighChance)
        {
            context.Warn("chance-detections", $"{100 * ChanceOfMoment:0} % of trials would have a moment at any onset, so 'detected' says little");
        }
    }
}
