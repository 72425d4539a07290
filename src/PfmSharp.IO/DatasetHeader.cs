using PfmSharp.IO.Spaces;

namespace PfmSharp.IO;

/// <summary>What a dataset says of itself, after its selectors.</summary>
/// <param name="Format">For people: "NIfTI-1", "AFNI", "text table".</param>
/// <param name="Files">Every file that holds a part of it; the header's first. Empty for inline text.</param>
/// <param name="Space">What the values of one frame stand for.</param>
/// <param name="FrameCount">Time points, or volumes where there is no time axis.</param>
internal sealed record DatasetHeader(string Format, IReadOnlyList<string> Files, Space Space, int FrameCount)
{
    /// <summary>In seconds, as the file has it, plausible or not. Null where there is none.</summary>
    public double? Tr { get; init; }

    /// <summary>Whether the TR is 1 with no unit, which is what nibabel writes when it is told none.</summary>
    public bool TrMayBeUnset { get; init; }

    /// <summary>The time of frame 0, in seconds.</summary>
    public double TimeOffset { get; init; }

    /// <summary>For people: the stored type, byte order and compression.</summary>
    public string Storage { get; init; } = "";

    /// <summary>For people: how stored numbers become values. Null where they are taken as they are.</summary>
    public string? Scaling { get; init; }

    /// <summary>The largest step between two values that scaled integers can hold; 0 for any other storage.</summary>
    public double Resolution { get; init; }

    /// <summary>One for each frame, or none.</summary>
    public IReadOnlyList<string> Labels { get; init; } = [];

    /// <summary>One for each frame, or none.</summary>
    public IReadOnlyList<Statistic?> Statistics { get; init; } = [];

    /// <summary>The label table of a GIFTI or CIFTI atlas.</summary>
    public IReadOnlyDictionary<int, string> LabelNames { get; init; } = System.Collections.ObjectModel.ReadOnlyDictionary<int, string>.Empty;

    /// <summary>The commands that made the file, one a line.</summary>
    public string History { get; init; } = "";

    /// <summary>The JSON that describes the analysis, in an output that has no file for it; otherwise null.</summary>
    public string? Manifest { get; init; }

    /// <summary>Doubts about the file; each lacks the file's name.</summary>
    public IReadOnlyList<string> Warnings { get; init; } = [];

    /// <summary>Whether the format itself says that the frames are not time points, as that of a CIFTI .dscalar.nii does.</summary>
    public bool IsNotTimeSeries { get; init; }

    /// <summary>Whether a BIDS sidecar may describe files of this format.</summary>
    public bool MayHaveSidecar { get; init; }
}
