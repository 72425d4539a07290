using System.Numerics;
using PfmSharp.Core.Detection.Model;
using PfmSharp.Core.Paths;
using PfmSharp.Core.Simd;

namespace PfmSharp.Core.Detection.Rules;

/// <summary>One thread's scratch space for AUC_j = Σ_l λ_l·π_j(λ_l) / Σ_l λ_l, where π_j is the share of subsets whose LASSO solution holds column j.</summary>
/// <remarks>
/// A column is in a solution between the λ at which it joins and that at which it leaves. So with C(λ) the sum of the grid's values below λ,
/// each join adds C to the column's sum and each leave takes it away, and no path is stored.
/// </remarks>
internal sealed class StabilityCurve
{
    private const int GridSize = 30;

    /// <summary>The ends of the grid, as shares of the voxel's λmax. Paths stop at the lower.</summary>
    private const double LowestShare = 0.05, HighestShare = 0.95;

    private readonly bool mergedKnots;
    private readonly PathColumns columns;
    private readonly LassoPath path;
    private readonly SubsetDesign.Gram gram;
    private readonly ColumnSet before;
    private readonly double[] series, response, edges, scratch, products, sums;
    private readonly List<(int Column, double Lambda, bool Joins)> changes = [];
    private readonly List<double> grid = [], totals = [];

    public StabilityCurve(VoxelWorker worker)
    {
        Worker = worker;
        Design design = worker.Problem.Design;
        mergedKnots = worker.Problem.Settings.Stability.MergedKnots;
        columns = new PathColumns(worker.Problem);
        path = new LassoPath(columns.Count, VectorWidths.Widest, columns.PositivePath);
        gram = new SubsetDesign.Gram(worker.Problem);
        before = new ColumnSet(columns.Count);
        (series, response) = (new double[design.Scans], new double[design.Scans]);
        (edges, scratch) = (new double[design.EdgeLength], new double[design.ScratchLength]);
        (products, sums) = (new double[columns.Count], new double[columns.Count]);
    }

    public VoxelWorker Worker { get; }

    /// <summary>The AUC at each scan of the series that the worker has examined; with several basis functions, their largest. Valid until the next call.</summary>
    public ReadOnlySpan<double> Areas(SubsetDesign[] subsets)
    {
        Worker.KeepIf(Worker.Evidence > Search.JointSearch.ClearEvidence);
        RemoveFittedNuisance();
        double largest = LargestLambda();
        double energy = Rows.Dot(series, series);
        changes.Clear();
        grid.Clear();
        foreach (SubsetDesign subset in subsets)
        {
            subset.Prefetch();
            subset.Design.Clean(series, response);
            Correlate(subset.Design, response);
            gram.Subset = subset;
            path.Start(gram, products, energy);
            Follow(LowestShare * largest);
        }

        for (int i = 0; i < GridSize && !mergedKnots; i++)
        {
            grid.Add(largest * LowestShare * Math.Pow(HighestShare / LowestShare, i / (GridSize - 1.0)));
        }

        AddUp();
        Array.Clear(response);
        for (int column = 0; column < sums.Length && totals[^1] > 0; column++)
        {
            ref double area = ref response[column / columns.Functions];
            area = Math.Max(area, Math.Min(1, sums[column] / (subsets.Length * totals[^1])));
        }

        return response;
    }

    // y − Xβ, with β fitted jointly with the clear events. Whitened, that is their response plus the residual.
    private void RemoveFittedNuisance()
    {
        ReadOnlySpan<double> fitted = Worker.Fitted();
        Worker.Fit.Whitened.Whitener.Apply(fitted, series);
        Worker.Fit.Clean(fitted, response);
        Rows.Add(series, -1, response);
        Rows.Add(series, 1, Worker.Fit.White);
        Worker.Fit.Whitened.Whitener.Undo(series);
    }

    private void Correlate(WhitenedDesign design, double[] values)
    {
        design.Correlate(values, edges, scratch);
        columns.Gather(edges, products);
    }

    // Of all scans. As in the subsets, only steps are fitted with the nuisance again.
    private double LargestLambda()
    {
        WhitenedDesign whole = Worker.Problem.Design[0];
        if (Worker.Problem.Settings.Model == ActivityModel.Spike)
        {
            Correlate(whole, series);
        }
        else
        {
            whole.Clean(series, response);
            Correlate(whole, response);
        }

        double largest = 0;
        foreach (double product in products)
        {
            largest = double.MaxNative(largest, columns.PositivePath ? product : Math.Abs(product));
        }

        return largest;
    }

    private void Follow(double lowest)
    {
        before.Clear();
        for (double upper = path.Lambda; upper > lowest && path.Advance(); upper = path.Lambda)
        {
            if (mergedKnots)
            {
                grid.Add(upper);
            }

            for (int block = 0; block * BlockVector.BlockSize < sums.Length; block++)
            {
                uint now = path.Support.InBlock(block);
                for (uint changed = now ^ before.InBlock(block); changed != 0; changed &= changed - 1)
                {
                    int bit = BitOperations.TrailingZeroCount(changed), column = (block * BlockVector.BlockSize) + bit;
                    bool joins = ((now >> bit) & 1) != 0;
                    changes.Add((column, joins ? upper : path.Lambda, joins));
                    before.Set(column, joins);
                }
            }
        }
    }

    private void AddUp()
    {
        grid.Sort();
        totals.Clear();
        totals.Add(0);
        foreach (double lambda in grid)
        {
            totals.Add(totals[^1] + lambda);
        }

        // At a knot itself the column that joins or leaves is 0. Within a path λ falls, so the place in the grid moves little between changes.
        Array.Clear(sums);
        int below = 0;
        foreach ((int column, double lambda, bool joins) in changes)
        {
            while (below > 0 && grid[below - 1] >= lambda)
            {
                below--;
            }

            while (below < grid.Count && (grid[below] < lambda || (!joins && grid[below] == lambda)))
            {
                below++;
            }

            sums[column] += joins ? totals[below] : -totals[below];
        }
    }
}
