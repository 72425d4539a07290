using PfmSharp.Core.Detection.Model;
using PfmSharp.Core.Neural.Pooling;
using PfmSharp.Core.Neural.Spectra;
using PfmSharp.Core.Voxels;

namespace PfmSharp.Core.Detection.Sharing;

/// <summary>What became of the signals that voxels share.</summary>
/// <param name="Templates">The clusters that were deconvolved.</param>
/// <param name="TemplatesWithEvents">Those of them whose events were credible.</param>
/// <param name="Voxels">The voxels that took their events from a template.</param>
/// <param name="SustainedVoxels">Those of them whose events are blocks.</param>
/// <param name="DenseVoxels">The voxels that clearly follow activity in which single events cannot be told apart.</param>
internal sealed record SharingSummary(int Templates, int TemplatesWithEvents, int Voxels, int SustainedVoxels, int DenseVoxels)
{
    public static SharingSummary operator +(SharingSummary a, SharingSummary b) => new(
        a.Templates + b.Templates,
        a.TemplatesWithEvents + b.TemplatesWithEvents,
        a.Voxels + b.Voxels,
        a.SustainedVoxels + b.SustainedVoxels,
        a.DenseVoxels + b.DenseVoxels);
}

internal enum SharingOutcome : byte
{
    None,
    Brief,
    Sustained,
    Dense,
}

/// <summary>The templates of a run, and their events. Threads share it.</summary>
internal sealed class RunSharing
{
    /// <summary>That a voxel follows a template, for it to be offered the template's events.</summary>
    public const float LeastProbability = 0.5f;

    private readonly SharedActivity? activity;
    private readonly Dictionary<Template, TemplateEvents> events = [];
    private float[][]? workspace;

    public RunSharing(DetectionProblem problem, DenseSeries wanted, VoxelLoop loop, float[][]? spare = null)
    {
        (DetectionInput input, Design design, DetectionSettings settings) = Problem = problem;
        Model = new SpectralModel(design.Layout, design.Nuisance, design.Response.Functions[0], settings.Tr, design.Response.Lead, design.Filter.Gain);
        EstimatesNeural = (wanted & (DenseSeries.Neural | DenseSeries.NeuralDeviation)) != 0;
        Outcomes = new SharingOutcome[input.Voxels];
        if (input.Groups.Length > 0 && (EstimatesNeural || SharesEvents))
        {
            workspace = spare ?? DetectionResult.Frames(design.Scans, input.Voxels);
            activity = new SharedActivity(Model, NewReader, input.Groups, input.Space, workspace, loop);
        }

        foreach (Template template in SharesEvents ? activity?.Templates ?? [] : [])
        {
            if (TemplateEvents.Of(template, problem) is { } found)
            {
                events[template] = found;
            }
        }
    }

    /// <summary>Before any choice of the model.</summary>
    public DetectionProblem Problem { get; }

    public SpectralModel Model { get; }

    public bool EstimatesNeural { get; }

    public bool SharesEvents => Problem.Settings.Rule == SelectionRule.Alpha;

    public int TemplatesWithEvents => events.Count;

    /// <summary>For each voxel; filled as they are analysed.</summary>
    public SharingOutcome[] Outcomes { get; }

    /// <summary>Best first.</summary>
    public ReadOnlySpan<Match> MatchesOf(int voxel) => activity is null ? [] : activity.Of(voxel);

    /// <summary>Whether a voxel is likely to take its events from a template.</summary>
    public bool HasSharedEvents(int voxel) => MatchesOf(voxel) is [{ Probability: > LeastProbability } best, ..] && events.ContainsKey(best.Template);

    public TemplateEvents? EventsOf(Template template) => events.GetValueOrDefault(template);

    /// <summary>Gives up the frames in which the voxels were clustered, as zeros, so that a run's worth of memory serves twice.</summary>
    public float[][]? TakeWorkspace()
    {
        (float[][]? frames, workspace) = (workspace, null);
        Array.ForEach(frames ?? [], Array.Clear);
        return frames;
    }

    public SharingSummary Summarise() => new(
        activity?.Templates.Count ?? 0,
        events.Count,
        Outcomes.Count(outcome => outcome is SharingOutcome.Brief or SharingOutcome.Sustained),
        Outcomes.Count(outcome => outcome == SharingOutcome.Sustained),
        Outcomes.Count(outcome => outcome == SharingOutcome.Dense));

    private SeriesReader NewReader()
    {
        var series = new VoxelSeries(Problem.Design);
        var echoes = new EchoCombiner(Problem.Input, Problem.Settings, series);
        return voxel => echoes.Load(voxel) == SkipReason.None ? series.Values : [];
    }
}
