using System.Runtime.CompilerServices;
using PfmSharp.IO.Binary;
using PfmSharp.IO.Json;
using PfmSharp.IO.Spaces;

namespace PfmSharp.IO.Writing;

/// <summary>All that the writer of a format needs for one output.</summary>
internal sealed class OutputData(OutputTemplate template, OutputContent content, bool isTimeSeries, Provenance provenance, string path)
{
    private bool replacedValues;

    public Space Space => template.Space;

    public OutputContent Content => content;

    public Provenance Provenance => provenance;

    public bool IsTimeSeries => isTimeSeries;

    /// <summary>Null for all.</summary>
    public int[]? Voxels { get; } = (content.Voxels ?? template.Voxels) is { } chosen && chosen.Length < template.Space.Count ? chosen : null;

    public double? TimeStep => isTimeSeries ? content.TimeStep ?? template.Tr : null;

    public double TimeOffset => isTimeSeries ? content.TimeOffset ?? template.TimeOffset : 0;

    /// <summary>Whether the frames are the input's time points, so that its slice times hold.</summary>
    public bool HasInputTiming => isTimeSeries && content.TimeStep is null;

    /// <summary>The input's history and our line, with '\n' between lines.</summary>
    public string History => template.History.Length == 0 ? provenance.Line : $"{template.History}\n{provenance.Line}";

    /// <summary>See <see cref="OutputContent.Manifest"/>.</summary>
    public string? Manifest => content.Manifest is { } fields ? HeaderJson.Format(fields, path) : null;

    /// <summary>Whether any value was NaN or infinite.</summary>
    public bool ReplacedValues => replacedValues;

    /// <summary>Room for the chosen voxels, for one thread's calls of <see cref="FillWholeFrame"/>.</summary>
    public float[] CreateScratch() => GC.AllocateUninitializedArray<float>(Voxels?.Length ?? 0);

    /// <summary>The chosen voxels of a frame. No output may hold NaN or infinity: they become 0 and the largest float.</summary>
    public void FillChosen(int frame, Span<float> values)
    {
        values.Clear();
        content.Fill(frame, values);
        if (!Floats.AllFinite(values))
        {
            replacedValues = true;
            foreach (ref float value in values)
            {
                value = float.IsNaN(value) ? 0 : Math.Clamp(value, float.MinValue, float.MaxValue);
            }
        }
    }

    /// <summary>A frame over the whole space. The voxels that are not chosen are left alone, and must already be 0.</summary>
    public void FillWholeFrame(int frame, Span<float> whole, float[] scratch)
    {
        FillChosen(frame, Voxels is null ? whole : scratch);
        if (Voxels is not null)
        {
            Scatter(scratch, Voxels, whole);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Scatter(float[] values, int[] voxels, Span<float> whole)
    {
        for (int i = 0; i < voxels.Length; i++)
        {
            whole[voxels[i]] = values[i];
        }
    }
}
