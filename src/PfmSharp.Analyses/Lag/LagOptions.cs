using PfmSharp.Analyses.Inputs;
using PfmSharp.Core.Lag;
using PfmSharp.Core.Lag.Inputs;
using PfmSharp.Core.Lag.Probes;
using PfmSharp.Core.Statistics;
using PfmSharp.IO.Json;

namespace PfmSharp.Analyses.Lag;

/// <summary>How much is written; each level holds those before it.</summary>
internal enum OutputLevel
{
    Min,
    Less,
    Normal,
    More,
    Max,
}

/// <summary>The mapping of blood-arrival delays, and the removal of the signal that carries them.</summary>
/// <param name="Run">The data. Its masks are in <see cref="Masks"/>, since the whole grid is loaded.</param>
/// <param name="Settings">All that needs no file.</param>
internal sealed record LagOptions(RunRequest Run, LagSettings Settings) : AnalysisOptions
{
    /// <summary>Whether the TR of <see cref="Run"/> may contradict the header, as rapidtide allows.</summary>
    public bool OverrulesTr { get; init; }

    /// <summary>The frames that are kept; null for all.</summary>
    public FrameRange? TimeRange { get; init; }

    /// <summary>Those of the kept frames that are compared; null for all.</summary>
    public FrameRange? SimilarityRange { get; init; }

    public MaskChoices Masks { get; init; } = new();

    /// <summary>Null takes the global mean as the first probe.</summary>
    public RecordingChoice? Recording { get; init; }

    public ConfoundChoice? Motion { get; init; }

    public ConfoundChoice? Confounds { get; init; }

    /// <summary>A file of the only frames to compare.</summary>
    public string? IncludedTimes { get; init; }

    /// <summary>A file of frames not to compare.</summary>
    public string? ExcludedTimes { get; init; }

    public string? SliceTimes { get; init; }

    public NumberOrFile? InitialDelay { get; init; }

    /// <summary>Another run, which is the one that is cleaned.</summary>
    public string? DenoiseSource { get; init; }

    public OutputLevel Level { get; init; } = OutputLevel.Normal;

    /// <summary>Whether the similarity functions are written at any level.</summary>
    public bool SavesSimilarity { get; init; }

    /// <summary>Whether the voxels that would make a new probe are written as a mask for a later run's global mean.</summary>
    public bool Preselects { get; init; }

    public int HistogramBins { get; init; } = Histogram.Bins;

    /// <summary>The smoothing of the probe's amplitude.</summary>
    public double AmplitudeSeconds { get; init; } = ProbeAmplitude.UsualSeconds;

    /// <summary>The user's own fields of the manifest.</summary>
    public Fields Tags { get; init; } = [];

    public bool Denoise { get; init; } = true;

    /// <summary>Whether to map the signal change for each unit of the recording.</summary>
    public bool Cvr { get; init; }

    /// <summary>Of settings that the others leave with nothing to do.</summary>
    public Diagnostic[] Idle { get; init; } = [];

    /// <summary>The same, where the input is not a volume.</summary>
    public Diagnostic[] IdleWithoutGrid { get; init; } = [];

    /// <summary>The settings that name files, as they were typed, for the manifest.</summary>
    public Fields NamedFiles { get; init; } = [];

    public override Plan Prepare(AnalysisContext context) => new LagPlan(this, context);
}

/// <summary>Some consecutive frames, counted from 0.</summary>
/// <param name="Key">Of its setting.</param>
/// <param name="First">The first.</param>
/// <param name="Last">Null for the run's own.</param>
internal sealed record FrameRange(string Key, int First, int? Last)
{
    public Range Within(int count)
    {
        int furthest = Last ?? First;
        if (furthest >= count)
        {
            throw new RunException($"{Setting.Named(Key)} reaches frame {furthest}, but the frames are 0 to {count - 1}.");
        }

        return First..((Last + 1) ?? count);
    }
}

/// <summary>A file of nuisance series, and how they are expanded: see <see cref="Core.Lag.Confounds"/>.</summary>
internal sealed record ConfoundChoice(string Name, int Powers, bool WithDerivatives);
