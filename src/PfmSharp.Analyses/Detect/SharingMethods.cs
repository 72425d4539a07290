using PfmSharp.IO.Json;

namespace PfmSharp.Analyses.Detect;

/// <summary>The sentences of the methods paragraph on pooling and the neural signal. A record of release 1.0 has no templates, and gets none.</summary>
internal static class SharingMethods
{
    /// <summary>Whether voxels pooled as in release 1.0, by sharing the costs of their events.</summary>
    public static bool PooledInSearch(JsonRecord record) => record["settings"].Is("pool") && !HasTemplates(record);

    public static string? Events(JsonRecord record)
    {
        JsonRecord settings = record["settings"];
        string?[] sentences =
        [
            settings.Has("model_auto") && settings.Is("model_auto") ? "Whether activity was brief or sustained was chosen from the data." : null,
            HasTemplates(record) && settings.Is("pool") && settings.Text("criteria") == "alpha"
                ? "A time series took the events of a cluster of similar ones where they explained it better than its own."
                : null,
        ];
        return string.Join(' ', sentences.OfType<string>()) is { Length: > 0 } text ? text : null;
    }

    public static string? Neural(JsonRecord record)
    {
        if (!HasTemplates(record))
        {
            return null;
        }

        int templates = record["summary"].Whole("templates");
        return templates == 0
            ? "The neural signal was estimated in each time series alone, as its posterior mean under priors learnt from that series."
            : $"For the neural signal, the time series were sorted into {Words.Count(templates, "cluster")} by similarity. Each cluster's mean was "
                + "deconvolved under a semi-Markov prior of rest and activity, whose parameters were learnt from it, and each time series was "
                + "given the posterior mean over these time courses and its own activity.";
    }

    private static bool HasTemplates(JsonRecord record) => record.Has("summary") && record["summary"].Has("templates");
}
