using PfmSharp.Analyses.Results;
using PfmSharp.IO.Bids;
using PfmSharp.IO.Json;

namespace PfmSharp.Analyses.Writing;

/// <summary>BIDS derivatives: rapidtide's form of name, and for each image and table a sidecar with what the standard demands.</summary>
/// <param name="root">The folder and the run's entities.</param>
/// <param name="sources">The URIs of the files that the result comes from, the image first.</param>
internal sealed class BidsNaming(string root, string[] sources) : RapidtideNaming(root)
{
    /// <summary>What a derivative takes over from its source's sidecar.</summary>
    private static readonly string[] Inherited = ["TaskName", "Resolution", "Density", "SpatialReference"];

    /// <summary>The same, for a series of images.</summary>
    private static readonly string[] InheritedTiming = ["SliceTimingCorrected", "StartTime"];

    private readonly BidsName entities = BidsName.Of(root + "_bold");

    public override string? RunningMarker => null;

    public override bool DescribesAll => true;

    public override bool MovesWithInputs => true;

    public override Fields Sidecar(Output output, Plan plan, Fields own)
    {
        bool isBold = Suffix(output, plan) == "bold";
        own.AddIfAbsent("Description", plan.Context.Spell(output.Description));
        own["Sources"] = sources;
        own.Remove("RawSources");
        Inherit(own, plan.Run.Sidecar, isBold ? [.. Inherited, .. InheritedTiming] : Inherited);
        AddFromName(own);
        own.AddIfAbsent("SpatialReference", sources[0]);
        if (isBold)
        {
            own.AddIfAbsent("RepetitionTime", plan.Template.Tr);
            own.AddIfAbsent("SkullStripped", plan.IsMasked);
        }

        return own.With(plan.Context.Provenance.ToFields());
    }

    private static void Inherit(Fields own, Sidecar source, string[] keys)
    {
        foreach (string key in keys)
        {
            if (source.Holding(key) is { } record)
            {
                own.AddIfAbsent(key, record[key]);
            }
        }
    }

    /// <summary>What BIDS demands of a file with these entities, where the source has not said it.</summary>
    private void AddFromName(Fields own)
    {
        if (entities["task"] is { } task)
        {
            own.AddIfAbsent("TaskName", task);
        }

        foreach ((string entity, string key) in (ReadOnlySpan<(string, string)>)[("res", "Resolution"), ("den", "Density")])
        {
            if (entities[entity] is { } label)
            {
                own.AddIfAbsent(key, $"That of the source, {entity}-{label}");
            }
        }
    }
}
