using PfmSharp.Core.Detection.Inputs;
using PfmSharp.Core.Detection.Model;
using PfmSharp.Core.Detection.Search;
using PfmSharp.Core.Paths;

namespace PfmSharp.Core.Detection.Rules;

/// <summary>
/// The rules that choose a point on the LASSO path of the whitened, projected problem: information criteria and noise
/// levels.
/// </summary>
internal sealed class PathRule
{
    /// <summary>
    /// A criterion that has not improved for this many knots in each window is taken to have passed its least value.
    /// </summary>
    private const int Patience = 100;

    private readonly VoxelSearch search;
    private readonly DetectionSettings settings;
    private readonly PathColumns columns;
    private readonly RunPath path;
    private readonly NoiseLevel noise;
    private readonly ColumnSet chosen;
    private readonly Action countStalled;
    private readonly List<int> scans = [];
    private readonly Dictionary<int, Criterion> criteria = [];

    public PathRule(VoxelSearch search, RunWindow[] windows, Action countStalled)
    {
        (this.search, this.countStalled) = (search, countStalled);
        settings = search.Problem.Settings;
        columns = new PathColumns(search.Problem.Design, settings);
        path = new RunPath(search, windows);
        noise = new NoiseLevel(search.Problem.Design);
        chosen = new ColumnSet(columns.Count);
    }

    private int Size => columns.Count;

    private EventFit Fit => search.Fit;

    // With as many columns as scans the RSS dives towards the end of the path, and would draw any criterion there.
    private int MaxDf => Math.Min(settings.MaxDf ?? (Fit.Observations / 2), Fit.Observations - 1);

    public void Select(int voxel)
    {
        search.StartOver();
        FollowPath(careful: false);
        if (path.Stalled || !path.IsSound())
        {
            FollowPath(careful: true);
        }

        if (path.Stalled)
        {
            countStalled();
        }

        ListChosenScans();
        columns.Refit(search, scans);
    }

    private void FollowPath(bool careful)
    {
        path.Start(careful);
        chosen.Clear();
        double logScans = Math.Log(search.Problem.Design.Layout.KeptCount);
        switch (settings.Rule)
        {
            case SelectionRule.Ut:
                StopAtLambda(Math.Sqrt(2 * logScans) * ProductNoise());
                break;
            case SelectionRule.Lut:
                StopAtLambda(Math.Sqrt((2 * logScans) - Math.Log(1 + (4 * logScans))) * ProductNoise());
                break;
            case SelectionRule.Factor:
                StopAtLambda(settings.Factor * ProductNoise());
                break;
            case SelectionRule.Pcg:
                StopAtLambda(settings.Factor * path.Lambda);
                break;
            case SelectionRule.Mad or SelectionRule.Mad2 or SelectionRule.MadUpdate:
                StopAtDeviation(settings.Factor * noise.Of(Fit.White));
                break;
            default:
                TakeLeastCost(CriterionOf(settings.Rule));
                break;
        }
    }

    private static CriterionKind CriterionOf(SelectionRule rule) => rule switch
    {
        SelectionRule.Bic => CriterionKind.Bic,
        SelectionRule.Aic => CriterionKind.Aic,
        SelectionRule.Aicc => CriterionKind.Aicc,
        SelectionRule.Mdl => CriterionKind.Mdl,
        SelectionRule.Ebic => CriterionKind.Ebic,
        _ => throw new ArgumentOutOfRangeException(nameof(rule), rule, "The rule is not an information criterion."),
    };

    // A scan is chosen if any of its basis functions is.
    private void ListChosenScans()
    {
        scans.Clear();
        for (int column = 0; column < Size; column++)
        {
            int scan = column / columns.Functions;
            if (chosen.Contains(column) && (scans.Count == 0 || scans[^1] != scan))
            {
                scans.Add(scan);
            }
        }
    }

    // σ·a: the largest s.d. that noise gives the product of a column with the data.
    private double ProductNoise() => noise.Of(Fit.White) * columns.LargestNorm(Fit);

    private bool Advance() => path.Advance() && path.Df <= MaxDf;

    private void TakeLeastCost(CriterionKind kind)
    {
        if (!criteria.TryGetValue(Fit.Observations, out Criterion? criterion))
        {
            criterion = new Criterion(kind, Fit.Observations, Size, settings.Gamma);
            criteria.Add(Fit.Observations, criterion);
        }

        double least = criterion.Cost(Fit.EmptyRss, 0, Fit.EmptyRss);
        for (int bestStep = 0; path.Step < bestStep + (Patience * path.Parts) && Advance();)
        {
            double cost =
                criterion.Cost(settings.RefitRss ? path.RefitRss() : path.Rss, path.Support.Count, Fit.EmptyRss);
            if (cost < least)
            {
                (least, bestStep) = (cost, path.Step);
                chosen.CopyFrom(path.Support);
            }
        }
    }

    private void StopAtLambda(double lambda)
    {
        while (path.Lambda > lambda && Advance())
        {
            ChooseAt(Math.Max(lambda, path.Lambda));
        }
    }

    private void StopAtDeviation(double deviation)
    {
        double target = Fit.Observations * deviation * deviation;
        for (double before = path.Rss; before > target && Advance(); before = path.Rss)
        {
            bool nearer = Math.Sqrt(target) - Math.Sqrt(path.Rss) < Math.Sqrt(before) - Math.Sqrt(target);
            if (path.Rss >= target || (settings.Rule == SelectionRule.Mad2 && nearer))
            {
                chosen.CopyFrom(path.Support);
            }
            else if (settings.Rule == SelectionRule.MadUpdate)
            {
                ChooseAt(path.LambdaAtRss(target));
            }
        }
    }

    // At a λ from the knot before to the present one.
    private void ChooseAt(double lambda)
    {
        chosen.CopyFrom(path.Support);
        if (lambda > path.Lambda)
        {
            path.AddSupportAt(lambda, chosen);
        }
    }
}
