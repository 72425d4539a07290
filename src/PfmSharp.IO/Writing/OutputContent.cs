using PfmSharp.IO.Binary;
using PfmSharp.IO.Json;
using PfmSharp.IO.Spaces;

namespace PfmSharp.IO.Writing;

/// <summary>
/// Sets the values of one frame, one for each chosen voxel; they arrive as zeros. Threads call it at once, in any order of frames, and
/// formats that store series after series may ask for a frame more than once.
/// </summary>
internal delegate void FrameSource(int frame, Span<float> values);

/// <summary>What outputs take from their input.</summary>
/// <param name="Space">The grid, surface or table.</param>
/// <param name="Voxels">The chosen indices into it, ascending; the rest is written as 0. Null for all.</param>
/// <param name="Tr">In seconds.</param>
internal sealed record OutputTemplate(Space Space, int[]? Voxels, double? Tr)
{
    public double TimeOffset { get; init; }

    /// <summary>The input's history, which ours continues.</summary>
    public string History { get; init; } = "";

    /// <summary>The extension of a text input, such as ".dat": a prefix that ends in it is text too.</summary>
    public string? TextExtension { get; init; }
}

/// <summary>The values of one output, and what they mean.</summary>
internal sealed record OutputContent(int FrameCount, FrameSource Fill)
{
    /// <summary>One for each frame, or none.</summary>
    public IReadOnlyList<string> Labels { get; init; } = [];

    /// <summary>One for each frame, or none.</summary>
    public IReadOnlyList<Statistic?> Statistics { get; init; } = [];

    /// <summary>Seconds between the frames of a time series, where that is not the TR.</summary>
    public double? TimeStep { get; init; }

    /// <summary>The time of frame 0, where that is not the input's.</summary>
    public double? TimeOffset { get; init; }

    /// <summary>Float32, or UInt8, Int16 or Int32 for whole numbers. Formats without the type store floats.</summary>
    public SampleType Type { get; init; } = SampleType.Float32;

    /// <summary>The ascending indices that <see cref="Fill"/> gives values for, where they are not the run's.</summary>
    public int[]? Voxels { get; init; }

    /// <summary>What describes the whole analysis, where no file of its own may. It goes into the output's metadata.</summary>
    public Fields? Manifest { get; init; }

    /// <summary>One volume of zeros, in place of none.</summary>
    public static OutputContent Empty => new(1, (_, _) => { }) { Labels = ["none"] };

    /// <summary>One volume.</summary>
    public static OutputContent Map(string label, float[] values) => new(1, (_, frame) => values.CopyTo(frame)) { Labels = [label] };

    /// <summary>Frames that are already in memory.</summary>
    public static OutputContent Frames(float[][] frames) => new(frames.Length, (t, frame) => frames[t].CopyTo(frame));
}
