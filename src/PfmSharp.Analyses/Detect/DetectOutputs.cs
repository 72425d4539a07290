using PfmSharp.Analyses.Inputs;
using PfmSharp.Analyses.Results;
using PfmSharp.Core.Detection;
using PfmSharp.Core.Detection.Inputs;
using PfmSharp.Core.Detection.Rules;
using PfmSharp.Core.Statistics;
using PfmSharp.IO;
using PfmSharp.IO.Binary;
using PfmSharp.IO.Text;
using PfmSharp.IO.Writing;

namespace PfmSharp.Analyses.Detect;

/// <summary>A dataset that <c>pfm detect</c> can write.</summary>
/// <param name="Name">For the setting "save", the file and the manifest.</param>
/// <param name="Role">A series or a map.</param>
/// <param name="Help">What it holds.</param>
/// <param name="Content">Its values, for an echo.</param>
internal sealed record DetectDataset(string Name, OutputRole Role, string Help, Func<DetectOutcome, int, OutputContent> Content)
{
    /// <summary>Stands in <see cref="Units"/> for those of the activity, which depend on the echoes.</summary>
    public const string OfActivity = "activity";

    /// <summary>Whether it is written unasked, wherever it applies.</summary>
    public bool Always { get; init; }

    public DenseSeries Dense { get; init; }

    public Predicate<DetectOptions> Applies { get; init; } = _ => true;

    public string? Units { get; init; }

    public int Copies(DetectOptions options) => Dense is DenseSeries.Fit or DenseSeries.Baseline or DenseSeries.Residual ? options.Inputs.Length : 1;
}

/// <summary>The outputs of <c>pfm detect</c>. These tables drive the setting "save", the help and the writing.</summary>
internal static class DetectOutputs
{
    public static readonly DetectDataset[] Datasets =
    [
        new("activity", OutputRole.Activity, "the events: percent change, or for several echoes the change of R2* in 1/s",
            (found, _) => new OutputContent(found.Scans, found.Frames.Fill))
        {
            Always = true,
            Units = DetectDataset.OfActivity,
        },
        Series("neural", DenseSeries.Neural, "the best estimate of the neural signal at every scan, dense or sparse, in the same units") with
        {
            Always = true,
            Units = DetectDataset.OfActivity,
        },
        new("count", OutputRole.Map, "the number of events in each voxel",
            (found, _) => WholeMap("count", found.Result.Events.Select(events => events.Length)))
        {
            Always = true,
        },
        new("auc", OutputRole.Series, $"with {Setting.Named("criteria")} stability: the AUC, from 0 to 1",
            (found, _) => OutputContent.Frames(found.Result.Auc!))
        {
            Always = true,
            Applies = options => options.ComputesAuc,
        },
        Series("neural_sd", DenseSeries.NeuralDeviation, "the posterior s.d. of the neural signal") with { Units = DetectDataset.OfActivity },
        new("innovation", OutputRole.Series, "the steps of the activity from one scan to the next", (found, _) => new(found.Scans, found.FillSteps))
        {
            Units = DetectDataset.OfActivity,
        },
        Series("fit", DenseSeries.Fit, "the response to the events, in percent; one for each echo, as fit_echo1, ..."),
        Series("baseline", DenseSeries.Baseline, "the fitted drift and confounds, likewise"),
        Series("resid", DenseSeries.Residual, "the data less the fit, the baseline and S0, likewise; 0 at censored scans"),
        Series("S0", DenseSeries.S0, $"with {Setting.Named("S0")} free or sparse: the change of S0, in percent") with
        {
            Applies = options => options.Choices.S0 != S0Model.None,
        },
        new("tstat", OutputRole.Series, "each event's t, which is optimistic since the same data chose it",
            (found, _) => AtEvents(found, found.Frames.T)),
        new("zstat", OutputRole.Series, "the same as z", (found, _) => ZStatistics(found)),
        new("df", OutputRole.Map, "the degrees of freedom of t", (found, _) => WholeMap("df", found.Result.Df)),
        Map("noise", "the s.d. of the noise, in the units of the activity", result => result.Noise) with { Units = DetectDataset.OfActivity },
        Map("ar", "its correlation between neighbouring scans: for AR(1), the coefficient", result => result.Phi),
        Map("evidence", "the penalised log-likelihood ratio of the best events against none", result => result.Evidence),
    ];

    /// <summary>The datasets and tables of a run.</summary>
    public static Output[] For(DetectOptions options) => [.. Chosen(options).SelectMany(dataset => Declare(dataset, options)), .. Tables(options)];

    /// <summary>What the search must keep for them.</summary>
    public static DenseSeries Dense(DetectOptions options) => Chosen(options).Aggregate(DenseSeries.None, (all, dataset) => all | dataset.Dense);

    /// <summary>How many whole runs that comes to.</summary>
    public static int DenseCopies(DetectOptions options) =>
        Chosen(options).Where(dataset => dataset.Dense != DenseSeries.None).Sum(dataset => dataset.Copies(options));

    public static string ActivityUnits(DetectOptions options) => options.Inputs.Length > 1 ? "1/s" : "percent";

    private static IEnumerable<DetectDataset> Chosen(DetectOptions options) =>
        Datasets.Where(dataset => dataset.Applies(options) && (dataset.Always || options.Saved.Contains(dataset.Name)));

    private static IEnumerable<Output> Declare(DetectDataset dataset, DetectOptions options)
    {
        int copies = dataset.Copies(options);
        return Enumerable.Range(0, copies).Select(echo => new Output<DetectOutcome>(
            copies > 1 ? $"{dataset.Name}_echo{echo + 1}" : dataset.Name,
            dataset.Role,
            $"The {dataset.Name}{(copies > 1 ? $"Echo{echo + 1}" : "")} of pfm detect: {dataset.Help}",
            found => dataset.Content(found, echo))
        {
            Units = dataset.Units == DetectDataset.OfActivity ? ActivityUnits(options) : dataset.Units,
        });
    }

    private static IEnumerable<Output> Tables(DetectOptions options)
    {
        const string Events = "A row for each detected event: its onset and duration in seconds, amplitude, t and voxel";
        const string Activation = "The activation time series: the active voxels and their squared amplitudes at each scan";
        const string Subsets = "A column for each subset of stability selection, with 1 at its scans";

        // BIDS gives a task's timing the same name, and overwriting is not meant for that.
        yield return new Output<DetectOutcome>("events", OutputRole.Events, Events, EventList.Of)
        {
            Label = "detected",
            Signature = string.Join('\t', Stimulus.DetectedColumns),
        };
        yield return new Output<DetectOutcome>("ats", OutputRole.Table, Activation, found => new ActivationTable(found).Content());
        if (options.ComputesAuc)
        {
            yield return Table("subsets", Subsets, WriteSubsets) with { Extension = ".1D" };
        }
    }

    private static Output<DetectOutcome> Table(string name, string description, Action<TableWriter, DetectOutcome> write) =>
        new(name, OutputRole.Table, description, found => new TableContent(table => write(table, found)));

    private static void WriteSubsets(TableWriter table, DetectOutcome found)
    {
        bool[][] drawn = StabilitySelection.Subsets(found.Problem.Design.Layout, found.Problem.Settings);
        for (int scan = 0; scan < found.Scans; scan++)
        {
            table.Row(Array.ConvertAll(drawn, subset => subset[scan] ? 1.0 : 0));
        }
    }

    private static DetectDataset Series(string name, DenseSeries kind, string help) =>
        new(name, OutputRole.Series, help, (found, echo) => OutputContent.Frames(found.Result[kind, echo])) { Dense = kind, Units = "percent" };

    private static DetectDataset Map(string name, string help, Func<DetectionResult, float[]> values) =>
        new(name, OutputRole.Map, help, (found, _) => OutputContent.Map(name, values(found.Result)));

    private static OutputContent AtEvents(DetectOutcome found, Func<int, int, float> value) =>
        new(found.Scans, (scan, frame) => found.Frames.Fill(scan, frame, value));

    private static OutputContent WholeMap(string label, IEnumerable<int> values) =>
        OutputContent.Map(label, [.. values.Select(value => (float)value)]) with { Type = SampleType.Int32 };

    private static OutputContent ZStatistics(DetectOutcome found)
    {
        float Z(int voxel, int scan)
        {
            float t = found.Frames.T(voxel, scan);
            return (float)Math.CopySign(ZScores.FromT(t, found.Result.Df[voxel]), t);
        }

        return AtEvents(found, Z) with { Statistics = [.. Enumerable.Repeat(Statistic.Z, found.Scans)] };
    }
}
