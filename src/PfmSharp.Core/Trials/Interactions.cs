using PfmSharp.Core.Bases;
using PfmSharp.Core.Detection.Model;
using PfmSharp.Core.Neural;
using PfmSharp.Core.Responses;

namespace PfmSharp.Core.Trials;

/// <summary>The regressors of a generalised psychophysiological interaction.</summary>
/// <param name="Conditions">The response to each condition, with a typical trial's height at 1.</param>
/// <param name="Products">For each, the response to its centred activity times the seed's.</param>
internal sealed record Interactions(double[][] Conditions, double[][] Products)
{
    /// <summary>In seconds. Responses at these delays span the usual errors of the model's timing and width.</summary>
    private static readonly double[] Delays = [0, -2.5, 2.5];

    /// <param name="design">The scans, response and nuisance.</param>
    /// <param name="tr">In seconds.</param>
    /// <param name="seed">Its series, outside the nuisance.</param>
    /// <param name="conditions">The trials of each.</param>
    public static Interactions Of(Design design, double tr, double[] seed, Trial[][] conditions)
    {
        TrialShapes[] shapes = Array.ConvertAll(conditions, trials => new TrialShapes(design.Layout, design.Response, tr, trials));
        double[] Sum(TrialShapes own, Func<int, Segment> column, double scale = 1) => Segment.Sum(
            design.Scans, [.. Enumerable.Range(0, own.Count).Select(column)], [.. Enumerable.Repeat(scale, own.Count)]);

        // The seed's mean response to the task would make a product that any other responding region follows.
        var evoked = new OrthonormalBasis();
        foreach (double[] response in shapes.SelectMany(own => Delays.Select(delay => Sum(own, trial => own.Respond(trial, delay)))))
        {
            design.RemoveNuisance(response);
            evoked.TryAdd(response);
        }

        double[] rest = [.. seed];
        evoked.ProjectOut(rest);
        double[] neural = new WienerFilter(new Circle(design, tr)).Deconvolve(rest);
        double[] Product(TrialShapes own)
        {
            // Uncentred, the product would hold the seed itself, and with it the errors of the deconvolution.
            double[] activity = Sum(own, own.Activity), product = new double[design.Scans];
            double mean = activity.Average();
            design.Response.Convolve([.. activity.Zip(neural, (task, signal) => (task - mean) * signal)], design.Layout, product);
            return product;
        }

        return new Interactions(
            Array.ConvertAll(shapes, own => Sum(own, trial => own.Respond(trial, 0), 1 / own.Peaks.Average())),
            Array.ConvertAll(shapes, Product));
    }
}
