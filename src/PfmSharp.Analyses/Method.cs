using PfmSharp.Analyses.Group;
using PfmSharp.Analyses.Results;
using PfmSharp.Analyses.Saved;
using PfmSharp.Analyses.Views;

namespace PfmSharp.Analyses;

/// <summary>What holds for every result of one method.</summary>
/// <param name="Name">In manifests, and in a study's names and tables.</param>
/// <param name="Title">What it looks for, as the heading of a page.</param>
internal sealed record Method(string Name, string Title)
{
    /// <summary>Of its manifest. Raised when a field is removed or changes its meaning.</summary>
    public int FormatVersion { get; init; } = 1;

    /// <summary>What its manifest calls itself.</summary>
    public string Format { get; init; } = $"pfm {Name}";

    /// <summary>The <c>desc</c> of its manifest where files have BIDS names. Null where the outputs carry the manifest in their metadata.</summary>
    public string? ManifestLabel { get; init; } = Name;

    /// <summary>The columns that it adds to a study's table.</summary>
    public Measure[] Measures { get; init; } = [];

    /// <summary>What a study averages over its runs; null for nothing.</summary>
    public GroupMeasure? GroupMeasure { get; init; }

    /// <summary>Opens a saved result. By default its outputs are shown by their roles.</summary>
    public Func<SavedSource, SavedResult> Open { get; init; } = source => new SavedByRole(source);

    /// <summary>Adds figures of its own to its view, from its outputs. Without it, a view by roles lists the tables as they are.</summary>
    public Func<ResultView, OutputReader, ResultView>? Illustrate { get; init; }
}
