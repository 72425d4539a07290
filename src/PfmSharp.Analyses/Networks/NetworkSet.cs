using PfmSharp.Analyses.Moments;
using PfmSharp.Core.Networks;
using PfmSharp.IO.Json;

namespace PfmSharp.Analyses.Networks;

/// <summary>A moment with its network, from 0, and its cosine with that network's pattern.</summary>
internal sealed record Member(Occurrence Moment, int Network, double Similarity);

/// <summary>How well the resamples agree on a number of networks, in the runs and in their surrogates. NaN where it cannot be told.</summary>
internal sealed record Score(int K, double Stability, double OfSurrogates);

/// <summary>The networks of a study, and whether they are more than its surrogates have.</summary>
internal sealed class NetworkSet
{
    private const double Significant = 0.05;

    private readonly Score chosen;
    private readonly double byChance, p;

    public NetworkSet(StudyMoments study, NetworksOptions options, AnalysisContext context)
    {
        var patterns = new Patterns(study.Sketches, options.Seed);
        int[] candidates = options.K is { } given ? [given] : patterns.Candidates;
        double[] stabilities = patterns.Stabilities(candidates, context.Loop());
        double[] ofSurrogates = new Patterns(study.SurrogateSketches, options.Seed).Stabilities(candidates, context.Loop());
        (Moments, HalvesRuns) = (patterns.Count, patterns.HalvesRuns);
        Count = options.K ?? Math.Min(Moments, Patterns.Choose(candidates, stabilities));
        Scores = [.. candidates.Select((k, i) => new Score(k, stabilities[i], ofSurrogates[i]))];
        chosen = Array.Find(Scores, score => score.K == Count) ?? new Score(Count, double.NaN, double.NaN);

        (int Network, double Similarity)[] labels = patterns.Assign(Count);
        Maps = study.MeanMaps(Count, Array.ConvertAll(labels, label => label.Network));
        var waiting = new Queue<(int Network, double Similarity)>(labels);
        Member Next(Occurrence moment) => new(moment, waiting.Peek().Network, waiting.Dequeue().Similarity);
        Runs = study.Runs.ConvertAll(run => (run.Result, Array.ConvertAll(run.Moments, Next)));

        bool isTested = study.Untested.Count == 0;
        (byChance, p) = isTested ? (study.Chance.Mean, study.Chance.AtLeast(Moments)) : (double.NaN, double.NaN);
        Review(options.K is not null, labels.DistinctBy(label => label.Network).Count(), context);
    }

    public int Count { get; }

    public int Moments { get; }

    /// <inheritdoc cref="Patterns.HalvesRuns"/>
    public bool HalvesRuns { get; }

    public Score[] Scores { get; }

    public float[][] Maps { get; }

    /// <summary>In the order given, each with its moments in order of onset.</summary>
    public List<(DetectedRun Result, Member[] Members)> Runs { get; }

    public Fields Summary => new()
    {
        ["runs"] = Runs.Count,
        ["moments"] = Moments,
        ["networks"] = Count,
        ["stability"] = Known(chosen.Stability),
        ["surrogate_stability"] = Known(chosen.OfSurrogates),
        ["surrogate_moments"] = Known(byChance),
        ["p"] = Known(p),
    };

    private static double? Known(double value) => double.IsNaN(value) ? null : value;

    private void Review(bool wasGiven, int filled, AnalysisContext context)
    {
        string counts = $"{Words.Count(Moments, "moment")}, where surrogates have {byChance:0.0#}";
        if (p > Significant)
        {
            string text = $"the patterns are no more frequent than the surrogates': {counts} (p = {p:0.00})";
            context.Warn("not-above-surrogates", text, "do not report them as networks");
        }
        else if (!double.IsNaN(p))
        {
            context.Note("moments", counts, Moments);
        }

        if (filled < Count)
        {
            string text = $"there are too few distinct moments for {Words.Count(Count, "network")}, which leaves {Count - filled} empty";
            context.Warn("empty-networks", text, count: Count - filled);
        }
        else if (chosen.Stability <= chosen.OfSurrogates)
        {
            string scores = $"{chosen.Stability:0.00} against {chosen.OfSurrogates:0.00}";
            context.Warn("not-stabler-than-surrogates", $"the patterns are no more stable than the surrogates': {scores}");
        }
        else if (chosen.Stability < Patterns.Stable)
        {
            string text = $"{Count} networks are not stable: resamples agree by {chosen.Stability:0.00}, and {Patterns.Stable:0.00} is needed";
            context.Warn("unstable-networks", text, $"give more runs, or leave out {Setting.Named("k")}");
        }
        else if (!wasGiven && Count == 1)
        {
            string cause = Scores.Length == 0 ? "the moments are too few to be split" : "no split of the moments is stable";
            context.Warn("unstable-networks", $"{cause}, so all are taken as one network", $"give more runs, or choose the number with {Setting.Named("k")}");
        }
    }
}
