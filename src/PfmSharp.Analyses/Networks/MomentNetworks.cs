using PfmSharp.Analyses.Moments;
using PfmSharp.Analyses.Results;
using PfmSharp.Core.Networks;
using PfmSharp.IO;
using PfmSharp.IO.Json;

namespace PfmSharp.Analyses.Networks;

/// <summary>Clusters a study's moments, and says whether they are more than its surrogates have.</summary>
internal sealed class MomentNetworks(StudyMoments study, NetworksOptions options, AnalysisContext context)
{
    private const double Significant = 0.05;

    private static readonly Citation ClusterStability = new(
        "Hennig, 2007",
        "Hennig C (2007). Cluster-wise assessment of cluster stability. Computational Statistics and Data Analysis 52:258-271. "
        + "doi:10.1016/j.csda.2006.11.025");

    private Score[] scores = [];
    private Score chosen = null!;
    private double byChance, p;
    private int moments, count;

    public NetworkSet Find()
    {
        var patterns = new Patterns(study.Sketches, options.Seed);
        int[] candidates = options.K is { } given ? [given] : patterns.Candidates;
        double[] stabilities = patterns.Stabilities(candidates, context.Loop());
        double[] ofSurrogates = new Patterns(study.SurrogateSketches, options.Seed).Stabilities(candidates, context.Loop());
        moments = patterns.Count;
        int stable = Math.Min(moments, Patterns.Choose(candidates, stabilities));
        count = options.K ?? patterns.Distinct(stable);
        scores = [.. candidates.Select((k, i) => new Score(k, stabilities[i], ofSurrogates[i]))];
        chosen = Array.Find(scores, score => score.K == count) ?? new Score(count, double.NaN, double.NaN);
        (byChance, p) = study.Untested.Count == 0 ? (study.Chance.Mean, study.Chance.AtLeast(moments)) : (double.NaN, double.NaN);

        double[][] centres = patterns.Centres(count);
        (int Network, double Similarity)[] labels = patterns.Assign(centres);
        var waiting = new Queue<(int Network, double Similarity)>(labels);
        Member Next(Occurrence moment) => new(moment, waiting.Peek().Network, waiting.Dequeue().Similarity);
        Review(centres, wasSplit: stable > 1);
        return new NetworkSet(
            study.MeanMaps(count, Array.ConvertAll(labels, label => label.Network)),
            scores,
            study.Runs.ConvertAll(run => (run.Result, Array.ConvertAll(run.Moments, Next))),
            Summary(),
            Describe(patterns.HalvesRuns));
    }

    private Fields Summary() => new()
    {
        ["runs"] = study.Runs.Count,
        ["moments"] = moments,
        ["networks"] = count,
        ["stability"] = NetworkSet.Known(chosen.Stability),
        ["surrogate_stability"] = NetworkSet.Known(chosen.OfSurrogates),
        ["surrogate_moments"] = NetworkSet.Known(byChance),
        ["p"] = NetworkSet.Known(p),
    };

    private void Review(double[][] centres, bool wasSplit)
    {
        string counts = $"{Words.Count(moments, "moment")}, where surrogates have {byChance:0.0#}";
        if (p > Significant)
        {
            string text = $"the patterns are no more frequent than the surrogates': {counts} (p = {p:0.00})";
            context.Warn("not-above-surrogates", text, "do not report them as networks");
        }
        else if (!double.IsNaN(p))
        {
            context.Note("moments", counts, moments);
        }

        if (centres.Length < count)
        {
            string text = $"there are too few distinct moments for {Words.Count(count, "network")}, which leaves {count - centres.Length} empty";
            context.Warn("empty-networks", text, count: count - centres.Length);
        }
        else if (chosen.Stability <= chosen.OfSurrogates)
        {
            string both = $"{chosen.Stability:0.00} against {chosen.OfSurrogates:0.00}";
            context.Warn("not-stabler-than-surrogates", $"the patterns are no more stable than the surrogates': {both}");
        }
        else if (chosen.Stability < Patterns.Stable)
        {
            string text = $"{count} networks are not stable: resamples agree by {chosen.Stability:0.00}, and {Patterns.Stable:0.00} is needed";
            context.Warn("unstable-networks", text, $"give more runs, or leave out {Setting.Named("k")}");
        }
        else if (Patterns.HasTwins(centres))
        {
            context.Warn("twin-networks", $"two of the {count} networks are nearly the same pattern", $"leave out {Setting.Named("k")}");
        }
        else if (options.K is null && count == 1 && !wasSplit)
        {
            string cause = scores.Length == 0 ? "the moments are too few to be split" : "no split of the moments is stable";
            context.Warn("unstable-networks", $"{cause}, so all are taken as one network", $"give more runs, or choose the number with {Setting.Named("k")}");
        }
    }

    private Methods Describe(bool halvesRuns)
    {
        var methods = new Methods();
        string resamples = halvesRuns ? "splits of the runs into halves" : "pairs of subsamples of 80 % of the moments";
        return methods
            .Add($"Recurring patterns were sought in {Words.Count(study.Runs.Count, "run")} with PfmSharp {context.Provenance.Version} "
                + $"(pfm networks), in the manner of co-activation patterns ({methods.Cite(NetworkSet.Caps)}).")
            .Add(study.Untested.Count < study.Runs.Count ? MomentStep.Sentences(methods, study.Runs[0].Result.Settings(options.Fwe)) : null)
            .Add(study.Untested.Count > 0 ? MomentStep.UntestedSentence : null)
            .Add($"The maps of the {Words.Count(moments, "moment")} were clustered, regardless of sign, by k-means on their cosines "
                + $"into {Words.Count(count, "network")}.")
            .Add($"Stability was the Jaccard index of the least stable network ({methods.Cite(ClusterStability)}) over {Patterns.Resamples} "
                + $"{resamples}, and was set beside that of the strongest moments of a surrogate of each run.")
            .Add(options.K is null ? $"The number of networks was the largest with a stability of {Numbers.Brief(Patterns.Stable)} or more, "
                + "and within 0.1 of the best, at which no two were nearly equal." : null);
    }
}
