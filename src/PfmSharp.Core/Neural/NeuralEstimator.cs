using PfmSharp.Core.Neural.Courses;
using PfmSharp.Core.Neural.Pooling;
using PfmSharp.Core.Neural.Spectra;
using PfmSharp.Core.Simd;

namespace PfmSharp.Core.Neural;

/// <summary>
/// Puts together one voxel's neural signal: the templates that it follows, the events that it has alone, and Gaussian activity in what both
/// leave. Each counts by its probability. One thread's.
/// </summary>
/// <param name="model">The run's.</param>
/// <param name="voxels">How many series the run has.</param>
internal sealed class NeuralEstimator(SpectralModel model, int voxels)
{
    /// <summary>In a run of no more values than this, there is time for a series that follows no template to be made its own.</summary>
    private const int MostValuesForLoners = 100_000;

    /// <summary>With no more series than this, each of those is; with more, those that show some activity.</summary>
    private const int FewSeries = 32;

    private const double LonerCorrelation = 0.5, LonerEvidence = 1;

    /// <summary>In nats: what a voxel's best events, or its best template, gain by chance.</summary>
    private const double ChanceEvidence = 3;

    /// <summary>The prior log odds against Gaussian activity in what templates and events leave, and in a series that has neither.</summary>
    private const double ScepticismOfRemainder = 5, ScepticismOfWhole = 1;

    /// <summary>A series has clearly been explained if the fit has this share of its s.d.</summary>
    private const double ClearShare = 0.15;

    private readonly Fourier fourier = new(model);
    private readonly WienerDeconvolver wiener = new(model);
    private readonly SignatureFilter filter = new(model);
    private readonly double[] explained = new double[model.Scans];
    private readonly Match[] matches = new Match[TemplateMatcher.MostMatches];
    private SeriesDeconvolver? deconvolver;
    private int count;

    /// <summary>The posterior mean at each scan.</summary>
    public double[] Mean { get; } = new double[model.Scans];

    /// <summary>The posterior variance at each scan.</summary>
    public double[] Variance { get; } = new double[model.Scans];

    /// <summary>The templates that the voxel may follow, best first.</summary>
    public ReadOnlySpan<Match> Matches => matches.AsSpan(0, count);

    /// <summary>Whether the one match is a template made of the voxel's own series.</summary>
    public bool StandsAlone { get; private set; }

    /// <summary>Starts a voxel with the templates that it shares, or else with one of its own.</summary>
    public void Start(ReadOnlySpan<double> series, ReadOnlySpan<Match> shared, bool mayStandAlone)
    {
        bool affordable = voxels <= FewSeries || (long)voxels * model.Scans <= MostValuesForLoners;
        bool lonely = shared.IsEmpty || (shared[0].Correlation < LonerCorrelation && !(shared[0].Template.HasEvents && shared[0].Probability > 0.5));
        StandsAlone = mayStandAlone && affordable && lonely && (voxels <= FewSeries || wiener.Examine(series) > LonerEvidence);
        if (StandsAlone)
        {
            double[] own = series.ToArray();
            double norm = Rows.Normalise(own);
            var template = new Template(own, (deconvolver ??= new SeriesDeconvolver(model)).Deconvolve(own), model, fourier);
            (matches[0], count) = (new Match(template, Probability: 1, (float)norm, GainVariance: 0, Correlation: 1, NeighbourEvidence: 0, OwnShare: 1), 1);
        }
        else
        {
            shared.CopyTo(matches);
            count = shared.Length;
        }
    }

    /// <summary>Fills <see cref="Mean"/> and <see cref="Variance"/>.</summary>
    /// <param name="series">The voxel's, outside the nuisance.</param>
    /// <param name="events">Those that it was found to have alone; null if none.</param>
    public void Estimate(ReadOnlySpan<double> series, OwnEvents? events)
    {
        FollowTemplates();
        if (events is not null)
        {
            Weigh(series, events);
        }

        double share = Math.Min(1, Math.Sqrt(Rows.Dot(explained, explained) / Rows.Dot(series, series)) / ClearShare);
        Rows.Scale(explained, -1);
        Rows.Add(explained, 1, series);
        wiener.AddEstimate(explained, ScepticismOfWhole + (share * (ScepticismOfRemainder - ScepticismOfWhole)), Mean, Variance);
    }

    private void FollowTemplates()
    {
        Array.Clear(Mean);
        Array.Clear(Variance);
        Array.Clear(explained);
        foreach (Match match in Matches)
        {
            (double[] activity, double[] variance) = (match.Template.Activity, match.Template.Course.Variance);
            double probability = match.Probability * match.Template.Belief, square = probability * ((match.Gain * (double)match.Gain) + match.GainVariance);
            Rows.Add(Mean, probability * match.Gain, activity);
            Rows.Add(explained, match.Probability * match.Gain, match.Template.Response);
            for (int t = 0; t < Mean.Length; t++)
            {
                Variance[t] += square * ((activity[t] * activity[t]) + variance[t]);
            }
        }

        for (int t = 0; t < Mean.Length; t++)
        {
            Variance[t] = Math.Max(0, Variance[t] - (Mean[t] * Mean[t]));
        }
    }

    // Averages over three models: the templates alone, the events alone, and both with the weights that fit best.
    private void Weigh(ReadOnlySpan<double> series, OwnEvents events)
    {
        (double[] y, double[] a, double[] b) = (Filtered(series), Filtered(explained), Filtered(events.Response));
        (double yy, double ya, double yb) = (Rows.Dot(y, y), Rows.Dot(y, a), Rows.Dot(y, b));
        (double aa, double ab, double bb) = (Rows.Dot(a, a), Rows.Dot(a, b), Rows.Dot(b, b));
        double determinant = (aa * bb) - (ab * ab);
        double sharedGain = determinant > 0 ? Math.Clamp(((ya * bb) - (yb * ab)) / determinant, 0, 1) : 0;
        double ownGain = bb > 0 ? Math.Clamp((yb - (sharedGain * ab)) / bb, 0, 1) : 0;
        double Fit(double shared, double own) => -0.5 * filter.Freedom
            * Math.Log(Math.Max(1e-12, (yy - (2 * ((shared * ya) + (own * yb))) + (shared * shared * aa) + (2 * shared * own * ab) + (own * own * bb)) / yy));

        // The events cost what the search charged for them, and a template made of the series itself is charged the same.
        double eventCost = Math.Max(0, Fit(0, 1) - events.Evidence) + ChanceEvidence;
        double templateCost = Math.Min(Math.Max(0, Fit(1, 0)), StandsAlone ? eventCost : ChanceEvidence);
        double[] shares = Odds.Shares([Fit(1, 0) - templateCost, Fit(0, 1) - eventCost, Fit(sharedGain, ownGain) - eventCost - templateCost - ChanceEvidence]);
        double sharedWeight = shares[0] + (shares[2] * sharedGain), ownWeight = shares[1] + (shares[2] * ownGain);
        for (int t = 0; t < Mean.Length; t++)
        {
            double gap = events.Activity[t] - Mean[t];
            Variance[t] = (sharedWeight * Variance[t]) + (ownWeight * (events.Variance[t] + ((1 - ownWeight) * gap * gap)));
            Mean[t] = (sharedWeight * Mean[t]) + (ownWeight * events.Activity[t]);
            explained[t] = (sharedWeight * explained[t]) + (ownWeight * events.Response[t]);
        }
    }

    private double[] Filtered(ReadOnlySpan<double> series)
    {
        var signature = new double[filter.Length];
        Rows.Scale(signature, filter.Apply(series, signature));
        return signature;
    }
}

/// <summary>The events that a voxel was found to have alone, as a value at each scan.</summary>
/// <param name="Evidence">For them against none, in nats.</param>
/// <param name="Activity">Their sum.</param>
/// <param name="Variance">Of that sum.</param>
/// <param name="Response">To them, outside the nuisance.</param>
internal sealed record OwnEvents(double Evidence, double[] Activity, double[] Variance, double[] Response);
