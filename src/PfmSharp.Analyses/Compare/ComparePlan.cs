using PfmSharp.Analyses.Inputs;
using PfmSharp.Analyses.Moments;
using PfmSharp.Analyses.Results;
using PfmSharp.Analyses.Saved;
using PfmSharp.Core.Compare;
using PfmSharp.IO;
using PfmSharp.IO.Json;
using PfmSharp.IO.Writing;

namespace PfmSharp.Analyses.Compare;

/// <summary>A blind result held against the task.</summary>
/// <param name="Result">The prefix or the manifest of a result of <c>pfm detect</c>.</param>
/// <param name="Events">The task.</param>
internal sealed record CompareOptions(string Result, EventsRequest Events) : AnalysisOptions
{
    /// <summary>In seconds: how long before a trial's start, or after its end, a moment may begin.</summary>
    public double Window { get; init; } = 3;

    /// <summary>The largest corrected p of a moment.</summary>
    public double Fwe { get; init; } = 0.05;

    public int Seed { get; init; } = 1;

    /// <summary>An atlas, in each of whose parcels the trials are measured too.</summary>
    public string? Parcels { get; init; }

    public override Plan Prepare(AnalysisContext context) => new ComparePlan(this, context, DetectedRun.Open(context, Result));
}

/// <summary>The inputs, outputs and record of <c>pfm compare</c>.</summary>
internal sealed class ComparePlan : Plan
{
    private readonly CompareOptions options;
    private readonly DetectedRun result;
    private readonly Stimulus stimulus;
    private readonly Parcel[] parcels;

    public ComparePlan(CompareOptions options, AnalysisContext context, DetectedRun result)
        : base(Compare, context, result.OpenActivity())
    {
        (this.options, this.result) = (options, result);
        if (result.HasTask)
        {
            throw new DatasetException(result.Name, "was given its task, so its events are what that left; compare a blind result, or read its own trials");
        }

        DetectedRun.CheckInputs(context, result);
        stimulus = Stimulus.Read(options.Events, context, result.Layout, result.Tr);
        parcels = Parcel.Read(Run, options.Parcels);
        if (stimulus.Trials.Count == 0)
        {
            throw new DatasetException(stimulus.File, "lists no trial with an onset");
        }
    }

    public static Method Compare { get; } = new("compare", "Detected events and the task")
    {
        Open = source => new SavedSequel(source, CompareView.Basis),
        Illustrate = CompareView.Add,
    };

    public override IReadOnlyList<Output> Outputs =>
    [
        new Output<Comparison>(
            "trials", OutputRole.Table, "A row for each trial: whether it was detected, its latency in seconds and its size in voxels",
            found => new TableContent(found.WriteTrials)),
        new Output<Comparison>(
            "unexplained", OutputRole.Table, "A row for each moment that no trial explains",
            found => new TableContent(table => TimedMoment.Write(table, found.Unexplained, Run.Space))),
        Maps("agreement", "For each trial type, the correlation of a voxel's neural signal with the trials", agreement => agreement.R),
        Maps("chance", "For each trial type, the 95th percentile of that correlation under shifted onsets", agreement => agreement.Chance),
        Maps("p", "For each trial type, the share of shifted onsets that agree as well; not corrected over voxels", agreement => agreement.P),
        .. parcels.Length == 0 ? [] : (Output[])
        [
            new Output<Comparison>(
                "trial_regions", OutputRole.Table, "A row for each trial and parcel: its voxels with events, their amplitude, and its neural signal",
                found => new TableContent(table => found.Regions.Write(table, stimulus))),
        ],
    ];

    public override Cost Cost
    {
        get
        {
            // The moments are found before the neural signal is read, and the scans at which a voxel is active are listed beside that.
            Cost moments = result.CostOfMoments(options.Fwe, Run.Count);
            double maps = 3.0 * sizeof(float) * Run.Count * stimulus.Trials.DistinctBy(trial => trial.Type).Count();
            return moments with { Bytes = Math.Max(moments.Bytes, (2 * result.Bytes) + result.CostOfEvents.Bytes + maps) };
        }
    }

    protected override Cost CostOfView => base.CostOfView + result.CostOfShowing;

    protected override Result Compute()
    {
        RunEvents run = result.Load(Run, options.Fwe);
        DetectedRun.Explain(Context, result.HasMoments(options.Fwe) ? [] : [result], run.Moments.AreTested ? [] : [result], options.Fwe);
        var found = new Comparison(run, result.LoadSignal(Run, run), stimulus, parcels, options, Context);
        int unexplained = found.Unexplained.Count();
        string summary = $"{found.Detected:N0} of {Words.Count(found.Covered, "trial")} detected, "
            + $"and {unexplained:N0} of {Words.Count(run.Moments.Moments.Length, "moment")} unexplained"
            + (found.ChanceOfMoment > 0 ? $" (at random onsets, {100 * found.ChanceOfMoment:0} % of trials would have one)" : "");
        return Result.Of(this, found, summary, Describe(run.Moments.AreTested)) with
        {
            View = manifest => CompareView.Basis(new SavedSource(Method, manifest, Context)),
            Record = new Fields
            {
                ["start_time"] = run.Clock.Start,
                ["result"] = new FileReference(result.ManifestPath),
                ["trial_types"] = found.Types,
                ["settings"] = new Fields
                {
                    ["window"] = options.Window,
                    ["fwe"] = options.Fwe,
                    ["seed"] = options.Seed,
                    ["parcels"] = FileReference.To(options.Parcels),
                },
                ["summary"] = new Fields
                {
                    ["trials"] = found.Covered,
                    ["detected"] = found.Detected,
                    ["chance_of_moment"] = found.ChanceOfMoment,
                    ["moments"] = run.Moments.Moments.Length,
                    ["unexplained"] = unexplained,
                },
            }.With(options.Events.Recorded),
        };
    }

    private static Output<Comparison> Maps(string name, string description, Func<Agreement, float[]> values) =>
        new(name, OutputRole.Map, description, found =>
            OutputContent.Frames(Array.ConvertAll(found.Agreements, type => values(type))) with { Labels = found.Types, Voxels = found.Voxels });

    private Methods Describe(bool isTested)
    {
        var methods = new Methods();
        return methods
            .Add($"Events that had been detected without timing information ({methods.Cite(Citations.Pfm)}) were compared with the task "
                + $"with PfmSharp {Context.Provenance.Version} (pfm compare).")
            .Add(isTested ? MomentStep.Sentences(methods, result.Settings(options.Fwe)) : MomentStep.UntestedSentence)
            .Add($"A trial counted as detected if a moment began within {Numbers.Brief(options.Window)} s of it where the voxels followed "
                + "its type, or if the voxels that responded to the other trials of its type had more events in it than in 95 % of the windows between trials.")
            .Add($"Each voxel's {(result.HasNeural ? "neural signal" : "activity")} was correlated with the trials of each type, and chance "
                + $"was measured by moving every trial to a random time, {Agreement.Shifts} times.");
    }
}
