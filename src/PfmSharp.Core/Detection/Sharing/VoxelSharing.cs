using MathNet.Numerics.Distributions;
using PfmSharp.Core.Neural;
using PfmSharp.Core.Neural.Pooling;
using PfmSharp.Core.Simd;
using PfmSharp.Core.Statistics;

namespace PfmSharp.Core.Detection.Sharing;

/// <summary>Brings a run's templates to each voxel that a worker has searched: first for its events, and then for its neural signal.</summary>
internal sealed class VoxelSharing(RunSharing run, VoxelWorker worker)
{
    /// <summary>The templates together may add this share of α to the false-positive rate, where the noise is a voxel's own.</summary>
    private const double AlphaShare = 0.1;

    /// <summary>In nats, for the choice of a template and its gain.</summary>
    private const double TemplateCost = 3;

    /// <summary>In nats, for each event, in so far as the voxel itself shaped the template. Blocks that come regularly are cheap to state.</summary>
    private const double BriefEventCost = 8, BlockCost = 3;

    /// <summary>Neighbours' evidence counts by this much, since they share their noise.</summary>
    private const double NeighbourTrust = 0.5;

    /// <summary>The correlation from which a voxel clearly follows a template, and the belief from which that is clearly activity.</summary>
    private const double ClearCorrelation = 0.5, ClearBelief = 0.45;

    private const double MostDoubt = 0.25;

    /// <summary>1 less the response's correlation with itself one scan later.</summary>
    private readonly double shiftLoss = 1 - (Rows.Dot(run.Model.Kernel.AsSpan(1), run.Model.Kernel) / run.Model.ResponseEnergy);

    private readonly NeuralEstimator estimator = new(run.Model, worker.Problem.Input.Voxels);
    private readonly TemplateTest test = new(worker);
    private readonly double leastEvidence = EvidenceAt(AlphaShare * worker.Problem.Settings.Alpha / Math.Max(1, run.TemplatesWithEvents));
    private readonly double leastOwnEvidence = EvidenceAt(worker.Problem.Settings.Alpha / 2);

    /// <summary>Gives the worker the events of the voxel's likeliest template, if they are clear in it and explain it better than its own.</summary>
    public void OfferTemplates(int voxel)
    {
        bool mayMakeBlocks = run.Problem.Settings.ChoosesModel;
        estimator.Start(worker.Series.Values, run.MatchesOf(voxel), mayStandAlone: run.EstimatesNeural || mayMakeBlocks);
        if (estimator.Matches is not [Match best, ..])
        {
            return;
        }

        TemplateEvents? events = !estimator.StandsAlone ? run.EventsOf(best.Template)
            : mayMakeBlocks && best.Template.IsSustained ? TemplateEvents.Of(best.Template, run.Problem)
            : null;
        if (events is not null && test.Fit(events) is { } fit && IsBetter(fit, best))
        {
            worker.Adopt(fit);
            run.Outcomes[voxel] = events.IsSustained ? SharingOutcome.Sustained : SharingOutcome.Brief;
        }
        else if (!best.Template.HasEvents && best.Template.Belief >= ClearBelief && best.Correlation >= ClearCorrelation && worker.Fit.Count == 0)
        {
            run.Outcomes[voxel] = SharingOutcome.Dense;
        }
    }

    /// <summary>After <see cref="OfferTemplates"/>, and once the voxel's events are in the result.</summary>
    public void EstimateNeural(int voxel, DetectionResult result)
    {
        if (run.EstimatesNeural)
        {
            estimator.Estimate(worker.Series.Values, worker.Fit.Count > 0 ? Describe(result.Events[voxel]) : null);
            result.RecordNeural(voxel, estimator.Mean, estimator.Variance);
        }
    }

    // The log-likelihood ratio of one coefficient that chance exceeds, with the right sign, this often.
    private static double EvidenceAt(double probability) => 0.5 * Math.Pow(Tails.ZOfLogP(Math.Log(2 * probability)), 2);

    private bool IsBetter(SharedFit fit, Match match)
    {
        double evidence = fit.Evidence - (match.OwnShare * fit.Events.Boxcars.Length * (fit.Events.IsSustained ? BlockCost : BriefEventCost));
        bool clear = match.Probability > RunSharing.LeastProbability && evidence > leastOwnEvidence
            && evidence + (NeighbourTrust * match.NeighbourEvidence) > leastEvidence;
        return clear && (worker.Fit.Count == 0 || evidence - TemplateCost > worker.Evidence);
    }

    private OwnEvents Describe(DetectedEvent[] events)
    {
        int scans = run.Model.Scans, sign = worker.Problem.Input.Echoes.Length > 1 ? -1 : 1;
        var own = new OwnEvents(worker.Evidence, new double[scans], new double[scans], [.. worker.Fitted()]);
        worker.Series.RemoveNuisance(own.Response);
        foreach (DetectedEvent one in events)
        {
            // An edge may be one scan early or late: the chance that noise makes the moved event fit better.
            double amplitude = sign * one.Amplitude, doubt = Normal.CDF(0, 1, -Math.Abs(one.T) * Math.Sqrt(shiftLoss / 2 / (one.End - one.Start)));
            (int first, int last) = run.Model.Layout.RunAt(one.Start);
            for (int t = Math.Max(first, one.Start - 1); t < Math.Min(last, one.End + 1); t++)
            {
                int edges = (t == one.Start ? 1 : 0) + (t == one.End - 1 ? 1 : 0);
                double chance = t < one.Start || t == one.End ? Math.Min(doubt, MostDoubt) : 1 - (edges * Math.Min(doubt, MostDoubt));
                own.Activity[t] += chance * amplitude;
                own.Variance[t] += chance * amplitude * amplitude * (1 - chance + (1 / Math.Max(1, one.T * (double)one.T)));
            }
        }

        return own;
    }
}
