using PfmSharp.IO.Json;
using PfmSharp.IO.Text;
using PfmSharp.IO.Writing;

namespace PfmSharp.Analyses.Results;

/// <summary>What an output is, which is all that the writer, a study and a report need to know of it.</summary>
internal enum OutputRole
{
    /// <summary>A time series that is 0 where a voxel is not active. A result has at most one.</summary>
    Activity,

    /// <summary>Any other time series on the input's voxels.</summary>
    Series,

    /// <summary>One volume or several, with no time axis.</summary>
    Map,

    /// <summary>A table with a row for each event, from its onset.</summary>
    Events,

    Table,

    /// <summary>Plain text. It gets its name after the manifest does, so it can mark the end of a run.</summary>
    Text,
}

/// <summary>One file or dataset of a result, as it is known before any work.</summary>
/// <param name="Name">In the manifest, and in the file's name.</param>
/// <param name="Role">What it is.</param>
/// <param name="Description">What it holds, for the manifest and a sidecar.</param>
internal abstract record Output(string Name, OutputRole Role, string Description)
{
    public string? Units { get; init; }

    /// <summary>That of a table or a text. A dataset's follows the input.</summary>
    public string Extension { get; init; } = Role == OutputRole.Text ? ".txt" : ".tsv";

    /// <summary>What follows a prefix in its file's name, given the extension, so that a table and a dataset can share a word. Default: the name.</summary>
    public Func<string, string>? Stem { get; init; }

    /// <summary>Its <c>desc</c> in BIDS. Default: the name in camel case.</summary>
    public string? Label { get; init; }

    /// <summary>Its suffix in BIDS. Default: that of its role.</summary>
    public string? Suffix { get; init; }

    /// <summary>Whether it has a sidecar outside a study too.</summary>
    public bool HasSidecar { get; init; }

    /// <summary>How a table starts whose name users may have given to another. Only a file that starts so is ever replaced.</summary>
    public string? Signature { get; init; }

    public bool IsTimeSeries => Role is OutputRole.Activity or OutputRole.Series;

    public bool IsDataset => IsTimeSeries || Role == OutputRole.Map;
}

/// <summary>An output together with the way that it is made from what a method found.</summary>
/// <param name="Name">See <see cref="Output"/>.</param>
/// <param name="Role">See <see cref="Output"/>.</param>
/// <param name="Description">See <see cref="Output"/>.</param>
/// <param name="Make">Called when it is written, perhaps beside others. Null leaves the file out, which may depend on the options alone.</param>
internal sealed record Output<TFound>(string Name, OutputRole Role, string Description, Func<TFound, Content?> Make) : Output(Name, Role, Description);

/// <summary>The values of an output.</summary>
internal abstract record Content
{
    /// <summary>What its sidecar says, where it has one.</summary>
    public Fields? Sidecar { get; init; }

    public static implicit operator Content(OutputContent values) => new DatasetContent(values);
}

internal sealed record DatasetContent(OutputContent Values) : Content;

internal sealed record TableContent(Action<TableWriter> Write) : Content
{
    /// <summary>For a table of events that is not in the order of their onsets: the same in that order, which BIDS asks for.</summary>
    public Action<TableWriter>? WriteByOnset { get; init; }
}

internal sealed record TextContent(string Text) : Content;
