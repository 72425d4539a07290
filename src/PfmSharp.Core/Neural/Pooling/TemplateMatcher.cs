using PfmSharp.Core.Neural.Spectra;
using PfmSharp.Core.Voxels;

namespace PfmSharp.Core.Neural.Pooling;

/// <summary>Tells which of a group's templates each voxel follows, from its own correlations with their responses and its neighbours'.</summary>
internal sealed class TemplateMatcher
{
    public const int MostMatches = 3;

    /// <summary>The least weight of a voxel's own correlation against the mean of its neighbours'.</summary>
    private const double LeastOwnWeight = 0.2;

    /// <summary>A voxel that differs from its neighbours by more than this many chance s.d. keeps more of its own correlation, as at an edge.</summary>
    private const double EdgeDeviations = 2;

    /// <summary>A smooth template may be the local noise of a voxel that follows another, so its fit counts for these degrees of freedom only.</summary>
    private const double SmoothFreedom = 12;

    /// <summary>A template gains this many for each unit of <see cref="Template.Eventfulness"/> beyond what noise reaches.</summary>
    private const double EventFreedom = 50, NoiseEventfulness = 0.75;

    /// <summary>In nats of prior, for each unit up to <see cref="MostEventfulness"/>: events are the likelier to be neural.</summary>
    private const double EventCredit = 1.5, MostEventfulness = 3;

    /// <summary>In nats: what the best of many templates fits by chance.</summary>
    private const double ChanceEvidence = 3;

    /// <summary>A template that correlates less than this could add nothing that shows.</summary>
    private const double LeastCorrelation = 0.03;

    /// <summary>Fewer neighbours than this may be in a voxel's cluster by chance.</summary>
    private const int FewestPeers = 6;

    private readonly Signatures voxels;
    private readonly Clustering clusters;
    private readonly Template[] templates;
    private readonly double freedom;
    private readonly double[] norms, priors, freedoms, clusterWeights;
    private readonly float[][] correlations;

    /// <param name="voxels">The group.</param>
    /// <param name="clusters">Its clusters.</param>
    /// <param name="templates">One for each cluster.</param>
    /// <param name="model">The run's.</param>
    /// <param name="loop">The threads.</param>
    public TemplateMatcher(Signatures voxels, Clustering clusters, Template[] templates, SpectralModel model, VoxelLoop loop)
    {
        (this.voxels, this.clusters, this.templates, freedom) = (voxels, clusters, templates, clusters.Freedom);
        var filter = new SignatureFilter(model);
        double[][] signatures = Array.ConvertAll(templates, _ => new double[filter.Length]);
        norms = [.. templates.Select((template, k) => filter.Apply(template.Response, signatures[k]))];
        double[] eventfulness = Array.ConvertAll(templates, template => Math.Min(template.Eventfulness, MostEventfulness));
        priors = [.. templates.Zip(eventfulness, (template, level) => template.Voxels * Math.Exp(EventCredit * level))];
        freedoms = Array.ConvertAll(eventfulness, level => Math.Min(freedom, SmoothFreedom + (EventFreedom * Math.Max(0, level - NoiseEventfulness))));
        clusterWeights = new double[templates.Length];
        for (int place = 0; place < voxels.Count; place++)
        {
            clusterWeights[clusters.Labels[place]] += clusters.Weights[place];
        }

        var patterns = new Patterns(signatures, filter.Length);
        correlations = new float[Tile.CountFor(voxels.Count, SeriesSet.TileSize)][];
        loop.Run(voxels.Count, SeriesSet.TileSize, patterns.NewScratch, (scratch, tile) =>
        {
            patterns.Correlate(voxels.Series, tile, scratch, correlations[tile.Index] = new float[tile.Count * templates.Length]);
            for (int place = tile.Start; place < tile.Start + tile.Count; place++)
            {
                // A voxel helped to make its own cluster's template.
                ref float own = ref Of(place)[clusters.Labels[place]];
                own = Math.Min(own, (float)clusters.Correlations[place]);
            }
        });
    }

    /// <summary>Writes a voxel's likeliest matches, best first. Where there are fewer, the rest are left alone.</summary>
    /// <param name="place">The voxel, in its group.</param>
    /// <param name="norm">The length of its signature before scaling.</param>
    /// <param name="matches">Has room for <see cref="MostMatches"/>.</param>
    public void Find(int place, double norm, Span<Match> matches)
    {
        Span<float> around = stackalloc float[templates.Length];
        Span<double> pooled = stackalloc double[templates.Length], odds = stackalloc double[templates.Length];
        bool hasNeighbours = AverageNeighbours(place, around);
        double total = 0;
        for (int k = 0; k < templates.Length; k++)
        {
            // The factor r² is a prior that a template which a voxel follows is in it to some size.
            double r = pooled[k] = hasNeighbours ? Pool(Of(place)[k], around[k]).Correlation : Of(place)[k];
            total += odds[k] = r > LeastCorrelation && norms[k] > 0
                ? priors[k] * r * r * Math.Exp(Clustering.Evidence(r, freedoms[k])) * Presence(r, around[k])
                : 0;
        }

        for (int rank = 0; rank < matches.Length && Likeliest(odds) is var k && odds[k] > 0; rank++)
        {
            double r = pooled[k], scale = norm / norms[k], neighbours = Clustering.Evidence(around[k], freedom), present = Presence(r, around[k]);
            (double size, double ownWeight) = AmongPeers(place, k) ?? (r, 1);
            double variance = ownWeight * scale * scale * Math.Max(0, 1 - (r * r)) / freedom;
            double share = clusters.Labels[place] == k ? clusters.Weights[place] / clusterWeights[k] : 0;
            matches[rank] = new Match(
                templates[k], (float)(present * odds[k] / total), (float)(size * scale), (float)variance, (float)r, (float)neighbours, (float)share);
            odds[k] = 0;
        }
    }

    private static int Likeliest(ReadOnlySpan<double> odds)
    {
        int best = 0;
        for (int k = 1; k < odds.Length; k++)
        {
            best = odds[k] > odds[best] ? k : best;
        }

        return best;
    }

    // The probability that a template is in a voxel at all.
    private double Presence(double pooled, double around) =>
        Odds.Probability(Clustering.Evidence(pooled, freedom) + Clustering.Evidence(around, freedom) - ChanceEvidence);

    private Span<float> Of(int place) => correlations[place / SeriesSet.TileSize].AsSpan(place % SeriesSet.TileSize * templates.Length, templates.Length);

    private bool AverageNeighbours(int place, Span<float> mean)
    {
        Span<int> neighbours = voxels.Neighbours(place, stackalloc int[Signatures.MostNeighbours]);
        float share = 1f / neighbours.Length;
        foreach (int neighbour in neighbours)
        {
            Span<float> theirs = Of(neighbour);
            for (int k = 0; k < mean.Length; k++)
            {
                mean[k] += share * theirs[k];
            }
        }

        return neighbours.Length > 0;
    }

    // At a region's edge the neighbours outside it would shrink the gain, so a cluster's member is pooled with the other members only.
    private (double Correlation, double OwnWeight)? AmongPeers(int place, int template)
    {
        (double sum, int count) = (0, 0);
        foreach (int neighbour in voxels.Neighbours(place, stackalloc int[Signatures.MostNeighbours]))
        {
            if (clusters.Labels[neighbour] == template)
            {
                (sum, count) = (sum + Of(neighbour)[template], count + 1);
            }
        }

        return clusters.Labels[place] == template && count >= FewestPeers ? Pool(Of(place)[template], sum / count) : null;
    }

    // James–Stein shrinkage towards the neighbours. Correlations near 1 are the more exact.
    private (double Correlation, double OwnWeight) Pool(double own, double around)
    {
        double gap = own - around, chance = EdgeDeviations * EdgeDeviations * (1 - (own * own)) / freedom;
        double weight = gap * gap > chance ? Math.Max(LeastOwnWeight, 1 - (chance / (gap * gap))) : LeastOwnWeight;
        return (around + (gap * weight), weight);
    }
}
