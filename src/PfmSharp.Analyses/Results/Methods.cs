using PfmSharp.Core.Hrf;
using PfmSharp.IO.Json;

namespace PfmSharp.Analyses.Results;

/// <param name="Brief">As a sentence cites it.</param>
/// <param name="Full">As the list of references has it.</param>
internal sealed record Citation(string Brief, string Full);

/// <summary>A paragraph for a paper, and the references that it cites.</summary>
internal sealed class Methods
{
    private readonly List<string> sentences = [];
    private readonly List<string> references = [];

    public string Paragraph => string.Join(' ', sentences);

    /// <summary>In the order of the alphabet.</summary>
    public IReadOnlyList<string> References => references;

    /// <summary>Names the setting "hrf".</summary>
    public static string Response(string hrf) =>
        hrf == "SPMG1" ? "the canonical double-gamma haemodynamic response model SPMG1"
        : ResponseModel.IsModel(hrf) ? $"the haemodynamic response model {hrf}" : $"the haemodynamic response in {Path.GetFileName(hrf)}";

    /// <summary>Null for a manifest of release 1.0, which holds none.</summary>
    public static Methods? From(JsonRecord manifest)
    {
        if (!manifest.Has("methods"))
        {
            return null;
        }

        var methods = new Methods();
        methods.Add(manifest["methods"].Text("paragraph"));
        methods.references.AddRange(manifest["methods"].Texts("references"));
        return methods;
    }

    /// <summary>Lists a paper, and gives its name for a sentence.</summary>
    public string Cite(Citation paper)
    {
        int place = references.BinarySearch(paper.Full, StringComparer.Ordinal);
        if (place < 0)
        {
            references.Insert(~place, paper.Full);
        }

        return paper.Brief;
    }

    /// <summary>Null adds nothing.</summary>
    public Methods Add(string? sentence)
    {
        if (sentence is not null)
        {
            sentences.Add(sentence);
        }

        return this;
    }

    public Fields ToFields() => new() { ["paragraph"] = Paragraph, ["references"] = references };
}
