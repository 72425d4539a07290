using PfmSharp.Core.Detection.Model;
using PfmSharp.Core.Simd;

namespace PfmSharp.Core.Detection.Sharing;

/// <summary>A template's events in one voxel, all scaled by one factor.</summary>
/// <param name="Events">The template's.</param>
/// <param name="Gain">The factor.</param>
/// <param name="T">The factor over its standard error.</param>
/// <param name="Level">Of the noise beside them.</param>
/// <param name="Variance">Of the whitened noise.</param>
/// <param name="Evidence">The log-likelihood ratio against no events, each at its likeliest noise.</param>
internal sealed record SharedFit(TemplateEvents Events, double Gain, double T, int Level, double Variance, double Evidence);

/// <summary>Fits a template's events to the series of a worker that has just examined it, by generalised least squares.</summary>
internal sealed class TemplateTest(VoxelWorker worker)
{
    private readonly EventFit fit = new(worker.Problem.Design);
    private readonly SpanLimit limit = new(worker.Problem.Design, worker.Echoes);
    private readonly double[] white = new double[worker.Problem.Design.Scans], residual = new double[worker.Problem.Design.Scans];

    /// <summary>Null if the events would have the other sign, or span more than the data allow.</summary>
    public SharedFit? Fit(TemplateEvents events)
    {
        VoxelSeries series = worker.Series;
        int level = worker.Search.EmptyLevel;
        fit.Start(series, level);
        double empty = fit.EmptyLikelihood;
        if (worker.Problem.Input.Phis is null)
        {
            events.Response.CopyTo(residual, 0);
            series.RemoveNuisance(residual);
            Rows.Scale(residual, -Ratio(Rows.Dot(residual, series.Values), Rows.Dot(residual, residual)));
            Rows.Add(residual, 1, series.Values);
            fit.Start(series, level = series.LikeliestLevel(residual, level));
        }

        fit.Clean(events.Response, white);
        double energy = Rows.Dot(white, white), gain = Ratio(Rows.Dot(white, fit.White), energy);
        double rss = fit.Floored(fit.EmptyRss - (gain * gain * energy)), variance = rss / (fit.Observations - 1);
        double evidence = fit.EmptyLikelihood - empty + (0.5 * fit.Observations * Math.Log(fit.EmptyRss / rss));
        Array.Clear(residual);
        Rows.Add(residual, gain, events.Response);
        return gain > 0 && limit.Allows(residual) ? new SharedFit(events, gain, gain * Math.Sqrt(energy / variance), level, variance, evidence) : null;
    }

    private static double Ratio(double product, double energy) => energy > 0 ? product / energy : 0;
}
