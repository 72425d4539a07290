using PfmSharp.Analyses.Moments;
using PfmSharp.Analyses.Results;
using PfmSharp.Core.Networks;
using PfmSharp.Core.Simd;
using PfmSharp.Core.Statistics;
using PfmSharp.IO.Json;

namespace PfmSharp.Analyses.Networks;

/// <summary>Clusters the scans of the neural signal into co-activation patterns. It reads each run twice, and holds one at a time.</summary>
/// <param name="results">The runs.</param>
/// <param name="load">Gives a run's neural signal as [scan][place], in the first run's space.</param>
/// <param name="seed">The places of the region that chooses the scans; null takes all.</param>
/// <param name="options">What was asked.</param>
/// <param name="context">For threads and warnings.</param>
internal sealed class FrameNetworks(
    DetectedRun[] results, Func<DetectedRun, float[][]> load, int[]? seed, NetworksOptions options, AnalysisContext context)
{
    /// <summary>The fewest that can give a p of 0.05.</summary>
    public const int Surrogates = 19;

    /// <summary>A surrogate of the study keeps about this many scans, which is more than its resamples use.</summary>
    public const int SurrogateScans = 1500;

    private readonly List<(int Scan, double[] Point)[]> chosen = [];
    private readonly List<double[][]> stretches = [];
    private readonly List<double[][]>[] surrogates = [.. Enumerable.Range(0, Surrogates).Select(_ => new List<double[][]>())];

    public NetworkSet Find(int places)
    {
        var sketch = new Sketch(places, options.Seed);
        context.WithProgress("reading", results.Length, loop =>
        {
            foreach (DetectedRun result in results)
            {
                Add(new RunFrames(Load(result), result.Layout, sketch, seed), result.Scans);
                loop.Progress?.Invoke(1);
            }

            return 0;
        });
        var patterns = new Patterns(stretches, options.Seed);
        if (patterns.Count < Math.Max(Patterns.MomentsToHalve, 2 * (options.K ?? 0)))
        {
            throw new RunException($"{Words.Count(patterns.Count, "scan")} are too few to cluster; give more runs.");
        }

        Patterns[] chance = Array.ConvertAll(surrogates, own => new Patterns(own, options.Seed));
        int[] candidates = options.K is { } given ? [given] : patterns.Candidates;
        double[] stabilities = patterns.Stabilities(candidates, context.Loop()), ofSurrogates = chance[0].Stabilities(candidates, context.Loop());
        Score[] scores = [.. candidates.Select((k, i) => new Score(k, stabilities[i], ofSurrogates[i]))];

        // All scans as one pattern have a mean of 0, so there are at least two.
        int count = options.K ?? Math.Max(2, patterns.Distinct(Patterns.Choose(candidates, stabilities)));
        double[][] centres = patterns.Centres(count);
        (int Network, double Similarity)[] labels = patterns.Assign(centres);
        PatternAgreement[] agreements = Agreements(patterns, chance, centres);
        List<(DetectedRun Result, Member[] Members)> runs = [.. Members(labels, places)];
        Score score = Array.Find(scores, one => one.K == count) ?? new Score(count, double.NaN, double.NaN);
        Review(score, agreements);
        var summary = new Fields
        {
            ["runs"] = results.Length,
            ["scans"] = patterns.Count,
            ["moments"] = runs.Sum(run => run.Members.Length),
            ["networks"] = centres.Length,
            ["stability"] = NetworkSet.Known(score.Stability),
            ["surrogate_stability"] = NetworkSet.Known(score.OfSurrogates),
            ["beyond_connectivity"] = agreements.Count(IsBeyond),
        };
        return new NetworkSet(Maps(labels, centres.Length, places), scores, runs, summary, Describe(patterns.Count, centres.Length))
        {
            Agreements = agreements,
        };
    }

    private static bool IsBeyond(PatternAgreement agreement) => agreement.P <= 1.0 / (Surrogates + 1);

    private float[][] Load(DetectedRun result)
    {
        context.Cancellation.ThrowIfCancellationRequested();
        float[][] frames = load(result);
        RunFrames.Standardise(frames, result.Layout);
        return frames;
    }

    private void Add(RunFrames run, int scans)
    {
        int parts = (RunFrames.FewestStretches + results.Length - 1) / results.Length, stream = chosen.Count * Surrogates;
        IEnumerable<double[][]> Cut(IEnumerable<(int Scan, double[] Point)> points) =>
            points.GroupBy(one => one.Scan * parts / scans, one => one.Point).Select(stretch => stretch.ToArray());
        chosen.Add(run.Points());
        stretches.AddRange(Cut(chosen[^1]));
        int stride = 1 + (chosen[^1].Length * results.Length / SurrogateScans);
        context.Loop().Run(Surrogates, 1, tile => surrogates[tile.Start].AddRange(
            Cut(run.SurrogatePoints(new SeededRandom(options.Seed, ~(stream + tile.Start))).Where((_, i) => i % stride == 0))));
    }

    // A surrogate is judged by patterns of its own, as the runs are, and each is paired with the runs' nearest.
    private PatternAgreement[] Agreements(Patterns patterns, Patterns[] chance, double[][] centres)
    {
        double[] own = patterns.Agreements(centres);
        var others = new double[Surrogates][];
        context.Loop().Run(Surrogates, 1, tile =>
        {
            double[][] theirs = chance[tile.Start].Centres(centres.Length);
            double[] agreements = chance[tile.Start].Agreements(theirs);
            others[tile.Start] = Array.ConvertAll(centres, centre => agreements[SphericalKMeans.Nearest(theirs, centre)]);
        });
        return
        [
            .. own.Select((agreement, i) => new PatternAgreement(
                agreement, others.Average(one => one[i]), (1.0 + others.Count(one => one[i] >= agreement)) / (1 + Surrogates))),
        ];
    }

    // Scans that follow each other in one pattern are one occurrence.
    private IEnumerable<(DetectedRun, Member[])> Members((int Network, double Similarity)[] labels, int places)
    {
        int next = 0;
        foreach ((DetectedRun result, (int Scan, double[] Point)[] points) in results.Zip(chosen))
        {
            var members = new List<Member>();
            for (int first = 0, end; first < points.Length; first = end)
            {
                int scan = points[first].Scan, network = labels[next + first].Network;
                bool Continues(int i) => points[i].Scan == scan + i - first && result.Layout.Linked[points[i].Scan] && labels[next + i].Network == network;
                for (end = first + 1; end < points.Length && Continues(end); end++)
                {
                }

                var occurrence = new Occurrence(Math.Round(result.Start + (scan * result.Tr), 6), Math.Round((end - first) * result.Tr, 6), 1, places, double.NaN);
                members.Add(new Member(occurrence, network, labels[(next + first)..(next + end)].Average(label => label.Similarity)));
            }

            next += points.Length;
            yield return (result, [.. members]);
        }
    }

    private float[][] Maps((int Network, double Similarity)[] labels, int count, int places)
    {
        double[][] sums = Rows.Matrix(count, places);
        int next = 0;
        foreach ((DetectedRun result, (int Scan, double[] Point)[] points) in results.Zip(chosen))
        {
            float[][] frames = Load(result);
            Array.ForEach(points, point => Rows.Add(sums[labels[next++].Network], frames[point.Scan]));
        }

        int[] sizes = [.. sums.Select((_, network) => Math.Max(1, labels.Count(label => label.Network == network)))];
        return [.. sums.Zip(sizes, (sum, size) => Array.ConvertAll(sum, value => (float)(value / size)))];
    }

    private void Review(Score score, PatternAgreement[] agreements)
    {
        int[] explained = [.. agreements.Index().Where(one => !IsBeyond(one.Item)).Select(one => one.Index + 1)];
        if (explained.Length > 0)
        {
            string which = explained.Length == agreements.Length ? "every pattern" : $"{(explained.Length > 1 ? "patterns" : "pattern")} {string.Join(", ", explained)}";
            string text = $"steady connectivity alone explains {which}: the halves agree no better than in surrogates that keep only the "
                + "runs' spectra and correlations";
            context.Warn("connectivity-explains", text, "report them as a summary of connectivity, and not as states of the brain", explained.Length);
        }

        if (agreements.Min(one => one.Own) is var least && least < Patterns.Stable)
        {
            string text = $"{score.K} patterns are not stable: one agrees between halves by {least:0.00}, and {Patterns.Stable:0.00} is needed";
            context.Warn("unstable-networks", text, "give more runs");
        }
    }

    private Methods Describe(int scans, int count)
    {
        var methods = new Methods();
        return methods
            .Add($"Co-activation patterns ({methods.Cite(NetworkSet.Caps)}) were sought in the deconvolved neural signal of "
                + $"{Words.Count(results.Length, "run")} with PfmSharp {context.Provenance.Version} (pfm networks).")
            .Add($"Each time series was standardised, and {(seed is null ? "all" : "the")} {scans:N0} scans"
                + $"{(seed is null ? "" : " at which the seed exceeded one standard deviation")} were clustered by k-means on their cosines into {count} patterns.")
            .Add(options.K is null ? "That number was the largest whose clusters were stable between halves of the data, and at least two." : null)
            .Add($"A pattern's agreement was the cosine between its forms in two halves, over {Patterns.AgreementSplits} splits. It was held against "
                + $"{Surrogates} surrogates with the same spectra and connectivity.");
    }
}
