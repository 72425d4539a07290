using PfmSharp.IO.Json;

namespace PfmSharp.Analyses.Detect;

/// <summary>
/// The sentences of the methods paragraph on pooling and the neural signal. They say what the release that made a
/// record computed: 1.0 shared costs, 1.1 shared a cluster's template, and later ones share a pool's times.
/// </summary>
internal static class SharingMethods
{
    public static bool PooledInSearch(JsonRecord record) => record["settings"].Is("pool") && !Counts(record, "templates");

    public static bool HasPools(JsonRecord record) => Counts(record, "pooled");

    /// <summary>Whether one search allowed both brief and sustained events.</summary>
    public static bool MixesDurations(JsonRecord record) => HasPools(record) && ChoseModel(record);

    public static string? Events(JsonRecord record)
    {
        JsonRecord settings = record["settings"];
        bool shares = settings.Is("pool") && settings.Text("criteria") == "alpha";
        if (HasPools(record))
        {
            return shares && record["summary"].Whole("pooled") > 0
                ? "A time series took the times of its events from the mean of similar series where those explained it "
                    + "better than its own search; each event's amplitude and t were always fitted in the series itself."
                : null;
        }

        string?[] sentences =
        [
            ChoseModel(record) ? "Whether activity was brief or sustained was chosen from the data." : null,
            Counts(record, "templates") && shares
                ? "A time series took the events of a cluster of similar ones where they explained it better than its own."
                : null,
        ];
        return string.Join(' ', sentences.OfType<string>()) is { Length: > 0 } text ? text : null;
    }

    public static string? Neural(JsonRecord record) =>
        HasPools(record) ? FromPools(record["summary"].Whole("pooled") > 0)
        : Counts(record, "templates") ? FromTemplates(record["summary"].Whole("templates"))
        : null;

    private static string FromPools(bool isPooled) =>
        (isPooled
            ? $"For the neural signal, the mean of each time series and up to {Core.Neural.PoolFinder.MostMembers} similar ones"
            : "For the neural signal, each time series alone")
        + " was deconvolved under a semi-Markov prior of rest and activity and under a Gaussian prior, and the two were "
        + "averaged by their evidence. The size of each spell of activity was then fitted in the series itself and shrunk "
        + "by empirical Bayes, and a Wiener deconvolution of what remained was added.";

    private static string FromTemplates(int templates) => templates == 0
        ? "The neural signal was estimated in each time series alone, as its posterior mean under priors learnt from that series."
        : $"For the neural signal, the time series were sorted into {Words.Count(templates, "cluster")} by similarity. Each cluster's mean was "
            + "deconvolved under a semi-Markov prior of rest and activity, whose parameters were learnt from it, and each time series was "
            + "given the posterior mean over these time courses and its own activity.";

    private static bool ChoseModel(JsonRecord record) =>
        record["settings"].Has("model_auto") && record["settings"].Is("model_auto");

    private static bool Counts(JsonRecord record, string key) => record.Has("summary") && record["summary"].Has(key);
}
