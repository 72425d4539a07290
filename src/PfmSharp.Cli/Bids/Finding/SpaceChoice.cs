using PfmSharp.IO.Bids;

namespace PfmSharp.Cli.Bids.Finding;

/// <summary>Reads a space as fMRIPrep's --output-spaces does, whose spellings are not all those of its files' names.</summary>
internal static class SpaceChoice
{
    /// <summary>FreeSurfer's name for fsaverage at each density.</summary>
    private static readonly Dictionary<string, string> Fsaverage = new()
    {
        ["642"] = "fsaverage3",
        ["3k"] = "fsaverage4",
        ["10k"] = "fsaverage5",
        ["41k"] = "fsaverage6",
        ["164k"] = "fsaverage",
    };

    /// <summary>A CIFTI file's name counts the grayordinates, where fsLR's density counts the vertices of one hemisphere.</summary>
    private static readonly Dictionary<string, string> Vertices = new() { ["91k"] = "32k", ["170k"] = "59k" };

    /// <param name="run">By its name.</param>
    /// <param name="text">Such as <c>MNI152NLin6Asym:res-2</c>. Several values of one entity are alternatives.</param>
    public static bool Holds(BoldRun run, string text)
    {
        string[] parts = text.Split(':');
        ILookup<string, string> wanted = parts[1..].Select(part => part.Split('-', 2)).ToLookup(pair => pair[0], pair => pair.ElementAtOrDefault(1) ?? "");
        if (parts[0] == "fsaverage" && wanted["den"].Any(density => Fsaverage.GetValueOrDefault(density) == Surface(run)))
        {
            return wanted.Where(entity => entity.Key != "den").All(entity => entity.Any(value => Has(run.First, entity.Key, value)));
        }

        return IsNamed(run, parts[0]) && wanted.All(entity => entity.Any(value => Has(run.First, entity.Key, value)));
    }

    /// <summary>The run's space, with fsaverage under FreeSurfer's name.</summary>
    private static string Surface(BoldRun run) =>
        run.Space == "fsaverage" && run.First["den"] is { } density ? Fsaverage.GetValueOrDefault(density, run.Space) : run.Space;

    private static bool IsNamed(BoldRun run, string name) => name == run.Space || name switch
    {
        "anat" or "individual" => run.Space is "T1w" or "T2w" or "anat" or "individual",
        "func" or "run" or "bold" or "boldref" or "sbref" => run.Space is BoldRun.NativeSpace or "boldref",

        // Since version 25 a cohort follows its template, as in MNIPediatricAsym+2.
        _ => name == Surface(run) || name == run.Space.Split('+')[0],
    };

    private static bool Has(BidsName name, string key, string value) => key switch
    {
        "res" when value == "native" => name["res"] is null or "native",
        "den" when name["den"] is { } own => own == value || Vertices.GetValueOrDefault(own) == value,
        "cohort" when name["space"]?.Split('+') is [_, string cohort] => EntityFilter.SameLabel(cohort, value),
        _ => EntityFilter.SameLabel(name[key], value),
    };
}
