using PfmSharp.Analyses.Inputs;
using PfmSharp.IO;
using PfmSharp.IO.Json;
using PfmSharp.IO.Text;
using PfmSharp.IO.Writing;

namespace PfmSharp.Analyses.Results;

/// <summary>The JSON by which a saved result describes itself. docs/formats.md lists its fields.</summary>
internal static class Manifest
{
    /// <param name="result">With the diagnostics so far.</param>
    /// <param name="files">Where each output is.</param>
    /// <param name="isEmbedded">Whether it goes into every output and so is kept short.</param>
    /// <param name="keepsRoots">Whether the inputs' absolute names stay absolute, for outputs that may be moved alone.</param>
    public static Fields Of(Result result, IEnumerable<WrittenOutput> files, bool isEmbedded, bool keepsRoots)
    {
        (Method method, AnalysisContext context) = (result.Plan.Method, result.Plan.Context);
        var manifest = new Fields
        {
            ["format"] = method.Format,
            ["format_version"] = method.FormatVersion,
            ["pfm_version"] = context.Provenance.Version,
            ["command"] = context.Provenance.CommandLine,
            ["warnings"] = context.Warnings,
        };
        Fields ofInputs = Describe(result.Plan.Run).With(result.Record);
        ofInputs = keepsRoots ? Rooted(ofInputs) : ofInputs;
        manifest.With(ofInputs)[Fingerprints.Key] = Fingerprints.Of(ofInputs);

        Fields outputs = [], contents = [];
        foreach ((Output output, string path) in files)
        {
            outputs[output.Name] = new FileReference(path);
            contents[output.Name] = Describe(output, isEmbedded ? null : context.Spell(output.Description));
        }

        manifest["outputs"] = outputs;
        manifest["contents"] = contents;
        manifest["diagnostics"] = new List<Diagnostic>(context.Diagnostics).ConvertAll(Describe);
        manifest["methods"] = result.Methods.ToFields();
        return manifest;
    }

    /// <summary>The manifest in a dataset's metadata. Null if it has none, or if another program has worked on it since.</summary>
    public static JsonRecord? EmbeddedIn(Dataset dataset)
    {
        if (Provenance.Of(dataset) is null)
        {
            return null;
        }

        if (Provenance.TableSidecar(dataset) is { } sidecar)
        {
            return sidecar.Has(TextDatasetWriter.ManifestKey) ? sidecar[TextDatasetWriter.ManifestKey] : null;
        }

        return dataset.Header.Manifest is { } json ? JsonRecord.Parse(json, dataset.Header.Files[0]) : null;
    }

    /// <summary>Refuses a manifest whose fields may mean something else than they do here.</summary>
    public static void CheckVersion(JsonRecord manifest, Method method)
    {
        if (manifest.Whole("format_version") > method.FormatVersion)
        {
            throw new DatasetException(
                manifest.Path, $"was written by the later PfmSharp {manifest.Text("pfm_version")}, in a format that this one cannot read");
        }
    }

    /// <summary>The names of the outputs that have a role.</summary>
    public static IEnumerable<string> Named(JsonRecord manifest, OutputRole role) =>
        manifest["contents"].Keys.Where(name => manifest["contents"][name].Text("role") == Word(role));

    // Spelled out, since the names of an enum are slow to fetch and must not change the format.
    private static string Word(OutputRole role) => role switch
    {
        OutputRole.Activity => "activity",
        OutputRole.Series => "series",
        OutputRole.Map => "map",
        OutputRole.Events => "events",
        OutputRole.Table => "table",
        _ => "text",
    };

    private static Fields Rooted(Fields fields)
    {
        var rooted = new Fields();
        foreach ((string key, object? value) in fields)
        {
            rooted[key] = value switch
            {
                FileReference file => file with { KeepsRoot = true },
                FileReference[] files => Array.ConvertAll(files, file => file with { KeepsRoot = true }),
                Fields inner => Rooted(inner),
                _ => value,
            };
        }

        return rooted;
    }

    private static Fields Describe(Run run)
    {
        var fields = new Fields { ["inputs"] = new[] { new FileReference(run.Request.Input) } };
        if (run.Request.Mask is { } mask)
        {
            fields["mask"] = new FileReference(mask);
        }

        if (run.Request.Atlas is { } atlas)
        {
            fields["atlas"] = new FileReference(atlas);
        }

        fields["tr"] = run.Tr;
        fields["start_time"] = run.Clock.Start;
        fields["frames"] = run.FrameCount;
        if (!run.Clock.IsEven)
        {
            fields["acquired_scans"] = run.Clock.Scans.ToArray();
        }

        return fields;
    }

    private static Fields Describe(Output output, string? description)
    {
        var fields = new Fields { ["role"] = Word(output.Role) };
        return description is null ? fields : fields.With(new Fields { ["units"] = output.Units, ["description"] = description });
    }

    private static Fields Describe(Diagnostic diagnostic) => new()
    {
        ["code"] = diagnostic.Code,
        ["severity"] = diagnostic.Severity == Severity.Warning ? "warning" : "note",
        ["count"] = diagnostic.Count,
        ["text"] = diagnostic.Text,
        ["remedy"] = diagnostic.Remedy,
    };
}

internal sealed record WrittenOutput(Output Output, string Path);
