using PfmSharp.Core.Detection.Inputs;
using PfmSharp.Core.Detection.Model;
using PfmSharp.Core.Detection.Search;

namespace PfmSharp.Core.Detection.Rules;

/// <summary>
/// The columns of a LASSO problem: for each scan and then each basis function, the response to a spike there, or in the
/// block model to a step that holds until the run ends.
/// </summary>
internal readonly struct PathColumns(Design design, DetectionSettings settings)
{
    private readonly bool steps = settings.Model == ActivityModel.Block;

    public int Functions => design.Response.Count;

    public int Count => design.Scans * Functions;

    /// <summary>
    /// Whether x ≥ 0 says the same as positive activity. Steps and further basis functions need both signs, and are
    /// checked at the refit.
    /// </summary>
    public bool PositivePath => settings.Positive && !steps && Functions == 1;

    public Boxcar BoxcarAt(int scan) => new(scan, steps ? design.Layout.RunAt(scan).End : scan + 1);

    /// <summary>Turns an edge row into a product with each column.</summary>
    public void Gather(ReadOnlySpan<double> edges, Span<double> products)
    {
        int functions = Functions;
        for (int b = 0; b < functions; b++)
        {
            ReadOnlySpan<double> sums = edges.Slice(b * design.EdgeStride, design.EdgeStride);
            foreach ((int start, int end) in design.Layout.Runs)
            {
                for (int scan = start; scan < end; scan++)
                {
                    products[(scan * functions) + b] = sums[steps ? end : scan + 1] - sums[scan];
                }
            }
        }
    }

    /// <summary>a: the largest norm of a column outside the nuisance, for a fit with no events.</summary>
    public double LargestNorm(EventFit fit)
    {
        double largest = 0;
        for (int column = 0; column < Count; column++)
        {
            largest = Math.Max(largest, fit.Energy(BoxcarAt(column / Functions), column % Functions));
        }

        return Math.Sqrt(largest);
    }

    /// <summary>
    /// Fits events at some scans, which rise. Steps become the stretches between them, each with its own level.
    /// </summary>
    public void Refit(VoxelSearch search, List<int> scans)
    {
        search.StartOver();
        EventFit fit = search.Fit;
        scans = Functions > 1 ? Thinned(fit, scans) : scans;
        List<Boxcar> boxcars = [.. scans.Select(BoxcarAt)];
        for (int i = 0; i + 1 < scans.Count; i++)
        {
            boxcars[i] = boxcars[i] with { End = Math.Min(boxcars[i].End, scans[i + 1]) };
        }

        fit.Set([.. boxcars.Where(boxcar => fit.Energy(boxcar) > 0)]);
        if (settings.Positive)
        {
            fit.DropNegative();
        }
    }

    // With all its basis functions, an event nearly spans those on the next scans. Fitting both gives huge amplitudes,
    // so the stronger stays.
    private List<int> Thinned(EventFit fit, List<int> scans)
    {
        PathColumns columns = this;
        double Gain(int scan) =>
            fit.Energy(columns.BoxcarAt(scan)) is > 0 and var energy
                ? Math.Pow(columns.BoxcarAt(scan).Of(fit.Data), 2) / energy
                : 0;

        var kept = new SortedSet<int>();
        foreach (int scan in scans.OrderByDescending(Gain))
        {
            if (kept.GetViewBetween(scan - Functions + 1, scan + Functions - 1).Count == 0)
            {
                kept.Add(scan);
            }
        }

        return [.. kept];
    }
}
