using System.Numerics;
using System.Runtime.InteropServices;
using PfmSharp.Core.Detection.Inputs;
using PfmSharp.Core.Detection.Model;
using PfmSharp.Core.Detection.Noise;
using PfmSharp.Core.Detection.Search;
using PfmSharp.Core.Paths;
using PfmSharp.Core.Simd;

namespace PfmSharp.Core.Detection.Rules;

/// <summary>The designs of all subsets within one window.</summary>
internal sealed record SubsetWindow(RunWindow Window, SubsetDesign[] Subsets);

/// <summary>
/// One thread's scratch space for AUC_j = Σ_l λ_l·π_j(λ_l) / Σ_l λ_l, where π_j is the share of subsets whose LASSO
/// solution holds column j.
/// </summary>
/// <remarks>
/// A column is in a solution between the λ at which it joins and that at which it leaves. So with C(λ) the sum of the
/// grid's values below λ, each join adds C to the column's sum and each leave takes it away, and no path is stored.
/// </remarks>
internal sealed class StabilityCurve
{
    private const int GridSize = 30;

    /// <summary>The ends of the grid, as shares of the voxel's λmax. Paths stop at the lower.</summary>
    private const double LowestShare = 0.05, HighestShare = 0.95;

    private readonly bool mergedKnots;
    private readonly PathColumns columns;
    private readonly LassoPath path;
    private readonly (SubsetWindow Designs, SubsetDesign.Gram Gram)[] parts;
    private readonly ColumnSet before;
    private readonly WhitenedDesign whole;
    private readonly double[] series, response, edges, scratch, products, sums;
    private readonly List<(int Column, double Lambda, bool Joins)> changes = [];
    private readonly List<double> grid = [], totals = [];

    public StabilityCurve(VoxelSearch search, SubsetWindow[] windows)
    {
        Voxel = search;
        Design design = search.Problem.Design;
        mergedKnots = search.Problem.Settings.Stability.MergedKnots;
        columns = new PathColumns(design, search.Problem.Settings);
        parts = Array.ConvertAll(
            windows, part => (part, new SubsetDesign.Gram(part.Window.Design, search.Problem.Settings)));
        path = new LassoPath(parts.Max(part => (int?)part.Gram.Size) ?? 1, VectorWidths.Widest, columns.PositivePath);
        whole = new WhitenedDesign(design, NoiseModel.White);
        before = new ColumnSet(columns.Count);
        (series, response) = (new double[design.Scans], new double[design.Scans]);
        (edges, scratch) = (new double[design.EdgeLength], new double[design.ScratchLength]);
        (products, sums) = (new double[columns.Count], new double[columns.Count]);
    }

    public VoxelSearch Voxel { get; }

    /// <summary>Whether rounding ended any path of the last series early.</summary>
    public bool Stalled { get; private set; }

    /// <summary>
    /// The AUC at each scan of the series that the search has examined; with several basis functions, their largest.
    /// Valid until the next call.
    /// </summary>
    public ReadOnlySpan<double> Areas()
    {
        Voxel.KeepIf(Voxel.Evidence > VoxelSearch.ClearEvidence);
        RemoveFittedNuisance();
        double largest = LargestLambda();
        Stalled = false;
        changes.Clear();
        grid.Clear();
        foreach ((SubsetWindow designs, SubsetDesign.Gram gram) in parts)
        {
            foreach (SubsetDesign subset in designs.Subsets)
            {
                gram.Subset = subset;
                Solve(designs.Window, gram, LowestShare * largest);
            }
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
            area = Math.Max(area, Math.Min(1, sums[column] / (Voxel.Problem.Settings.Stability.Subsets * totals[^1])));
        }

        return response;
    }

    // y − Xβ, with β fitted jointly with the clear events. Whitened, that is their response plus the residual.
    private void RemoveFittedNuisance()
    {
        ReadOnlySpan<double> fitted = Voxel.Fitted();
        Voxel.Fit.Whitened.Whitener.Apply(fitted, series);
        Voxel.Fit.Clean(fitted, response);
        Rows.Add(series, -1, response);
        Rows.Add(series, 1, Voxel.Fit.White);
        Voxel.Fit.Whitened.Whitener.Undo(series);
    }

    private void Correlate(WhitenedDesign design, double[] values)
    {
        design.Correlate(values, edges, scratch);
        columns.Gather(edges, products);
    }

    // Of all scans. As in the subsets, only steps are fitted with the nuisance again.
    private double LargestLambda()
    {
        if (Voxel.Problem.Settings.Model == ActivityModel.Spike)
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

    private void Solve(RunWindow window, SubsetDesign.Gram gram, double lowest)
    {
        ReadOnlySpan<double> own = series.AsSpan(window.Offset..window.End);
        Span<double> cleaned = response.AsSpan(0, own.Length);
        gram.Subset.Prefetch();
        gram.Subset.Design.Clean(own, cleaned);
        gram.Subset.Design.Correlate(cleaned, edges, scratch);
        new PathColumns(window.Design, Voxel.Problem.Settings).Gather(edges, products);
        (int earlierChanges, int earlierKnots) = (changes.Count, grid.Count);
        path.Start(gram, products, Rows.Dot(own, own));
        Follow(window, lowest);
        if (path.Stalled || !path.IsSound())
        {
            CollectionsMarshal.SetCount(changes, earlierChanges);
            CollectionsMarshal.SetCount(grid, earlierKnots);
            path.Start(new GramColumns(gram), products, Rows.Dot(own, own), careful: true);
            Follow(window, lowest);
        }

        Stalled |= path.Stalled;
    }

    private void Follow(RunWindow window, double lowest)
    {
        int functions = columns.Functions, size = window.Design.Scans * functions, shift = window.Offset * functions;
        before.Clear();
        for (double upper = path.Lambda; upper > lowest && path.Advance(); upper = path.Lambda)
        {
            if (mergedKnots)
            {
                grid.Add(upper);
            }

            for (int block = 0; block * BlockVector.BlockSize < size; block++)
            {
                uint now = path.Support.InBlock(block);
                for (uint changed = now ^ before.InBlock(block); changed != 0; changed &= changed - 1)
                {
                    int bit = BitOperations.TrailingZeroCount(changed), column = (block * BlockVector.BlockSize) + bit;
                    bool joins = ((now >> bit) & 1) != 0;
                    before.Set(column, joins);
                    if (column + shift >= window.Core.Start * functions && column + shift < window.Core.End * functions)
                    {
                        changes.Add((column + shift, joins ? upper : path.Lambda, joins));
                    }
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

        // At a knot itself the column that joins or leaves is 0. Within a path λ falls, so the place in the grid moves
        // little between changes.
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
