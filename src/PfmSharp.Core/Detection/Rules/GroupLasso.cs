using PfmSharp.Core.Detection.Inputs;
using PfmSharp.Core.Detection.Model;
using PfmSharp.Core.Detection.Search;
using PfmSharp.Core.Simd;
using PfmSharp.Core.Voxels;

namespace PfmSharp.Core.Detection.Rules;

/// <summary>
/// Minimises ½‖Z − A·X‖² + λκ·‖X‖₁ + λ(1 − κ)·√V·Σ_t ‖X[t, ·]‖₂ over the V voxels of a group, by FISTA. Each voxel's
/// series is divided by its σ and its design by its largest column norm, so that one λ, in noise s.d., serves all.
/// </summary>
/// <remarks>
/// The proximal step soft-thresholds each value and then shrinks each row. Only the row norms join the voxels, so an
/// iterate is kept as its thresholded values and a factor for each row. With C = Aᵀ·R at any point, R/ν is feasible for
/// the dual if ν ≥ 1 and ν·λ(1 − κ)·√V ≥ ‖soft(C[t, ·], λκ)‖₂ for every t, which gives the duality gap that stops the
/// iteration.
/// </remarks>
internal sealed class GroupLasso
{
    /// <summary>
    /// The gap at which to stop, for each voxel and window, in noise variances. The support has long settled by then.
    /// </summary>
    private const double GapPerVoxel = 0.01;

    private const int MostIterations = 2000;
    private const int TileSize = 64;

    private readonly DetectionProblem problem;
    private readonly PathColumns columns;
    private readonly VoxelLoop loop;
    private readonly Member?[] members;
    private readonly double singlePenalty, rowPenalty, step;
    private readonly int count;
    private double[] rowFactors, oldRowFactors;

    public GroupLasso(RunProfile profile, int[] voxels, VoxelLoop loop)
    {
        problem = profile.Problem;
        this.loop = loop;
        columns = new PathColumns(problem.Design, problem.Settings);
        members = new Member?[voxels.Length];
        loop.Run(voxels.Length, TileSize, () => new VoxelSearch(profile), (search, tile) =>
        {
            var noise = new NoiseLevel(problem.Design);
            for (int i = tile.Start; i < tile.Start + tile.Count; i++)
            {
                members[i] = search.Examine(voxels[i]) == SkipReason.None ? NewMember(search, voxels[i], noise) : null;
            }
        });

        count = members.Count(member => member is not null);
        singlePenalty = problem.Settings.Factor * problem.Settings.Kappa;
        rowPenalty = problem.Settings.Factor * (1 - problem.Settings.Kappa) * Math.Sqrt(count);
        step = members.OfType<Member>().GroupBy(member => member.Level)
            .Select(level => level.Min(member => member.Norm * member.Norm) / EigenvalueBound(level.Key))
            .DefaultIfEmpty().Min();
        (rowFactors, oldRowFactors) = (new double[columns.Count], new double[columns.Count]);
    }

    /// <summary>False if the gap was still open at the last iteration.</summary>
    public bool Solve()
    {
        double pace = 1, momentum = 0, before = double.PositiveInfinity;
        for (int iteration = 0; iteration < MostIterations; iteration++)
        {
            (double primal, double dual) = Iterate(momentum);
            if (primal - dual <= GapPerVoxel * count * RunWindow.Count(problem.Design))
            {
                return true;
            }

            // Momentum that has carried the objective uphill is dropped.
            pace = primal > before ? 1 : pace;
            double next = (1 + Math.Sqrt(1 + (4 * pace * pace))) / 2;
            (momentum, pace, before) = ((pace - 1) / next, next, primal);
        }

        return false;
    }

    /// <summary>X[column, member], in the scaled problem.</summary>
    public double Coefficient(int member, int column) => members[member]?.Values[column] * rowFactors[column] ?? 0;

    /// <summary>The scans at which a member of the group has a value.</summary>
    public List<int> Support(int member)
    {
        int functions = columns.Functions;
        return [.. Enumerable.Range(0, columns.Count).Where(column => Coefficient(member, column) != 0)
            .Select(column => column / functions).Distinct()];
    }

    private Member? NewMember(VoxelSearch search, int voxel, NoiseLevel noise)
    {
        search.StartOver();
        double sigma = noise.Of(search.Fit.White), norm = columns.LargestNorm(search.Fit);
        return sigma > 0 && norm > 0
            ? new Member(voxel, search.Fit.Level, norm,
            Array.ConvertAll(search.Series.Values, value => (float)(value / sigma)), columns.Count)
            : null;
    }

    // Gershgorin's, on the Gram matrix before the nuisance is taken out, which can only lower its eigenvalues.
    private double EigenvalueBound(int level)
    {
        (WhitenedDesign whitened, int functions) = (problem.Design[level], columns.Functions);
        int reach = (problem.Design.Response.Length + whitened.Whitener.Order + 1) * functions;
        double bound = 0;
        for (int column = 0; column < columns.Count; column++)
        {
            double sum = 0;
            for (int row = Math.Max(0, column - reach); row < Math.Min(columns.Count, column + reach); row++)
            {
                sum += Math.Abs(whitened.Gram(column % functions, row % functions)
                    .Product(Boxcar.Spike(column / functions), Boxcar.Spike(row / functions)));
            }

            bound = Math.Max(bound, sum);
        }

        return bound;
    }

    // One step from the extrapolated point. Gives the objective there, and a lower bound on its minimum.
    private (double Primal, double Dual) Iterate(double momentum)
    {
        var tiles = new Sums[Tile.CountFor(members.Length, TileSize)];
        loop.Run(members.Length, TileSize, () => new Scratch(problem), (scratch, tile) =>
        {
            Sums sums = tiles[tile.Index] = new Sums(columns.Count);
            foreach (Member? member in members.AsSpan(tile.Start, tile.Count))
            {
                if (member is not null)
                {
                    Descend(member, momentum, scratch, sums);
                }
            }
        });

        (oldRowFactors, rowFactors) = (rowFactors, oldRowFactors);
        double rss = tiles.Sum(sums => sums.Rss), penalty = singlePenalty * tiles.Sum(sums => sums.Sizes);
        double infeasibility = 1;
        for (int column = 0; column < rowFactors.Length; column++)
        {
            (double point, double excess, double next) = (0, 0, 0);
            foreach (Sums sums in tiles)
            {
                (point, excess, next) =
                    (point + sums.Point[column], excess + sums.Excess[column], next + sums.Next[column]);
            }

            penalty += rowPenalty * Math.Sqrt(point);
            infeasibility = excess > 0 ? Math.Max(infeasibility, Math.Sqrt(excess) / rowPenalty) : infeasibility;
            rowFactors[column] = next > 0 ? Math.Max(0, 1 - (step * rowPenalty / Math.Sqrt(next))) : 0;
        }

        return ((rss / 2) + penalty,
            ((rss + tiles.Sum(sums => sums.Explained)) / infeasibility) - (rss / (2 * infeasibility * infeasibility)));
    }

    private void Descend(Member member, double momentum, Scratch scratch, Sums sums)
    {
        double[] point = scratch.Point, products = scratch.Products;
        for (int column = 0; column < point.Length; column++)
        {
            double now = member.Values[column] * rowFactors[column];
            point[column] = now + (momentum * (now - (member.OldValues[column] * oldRowFactors[column])));
        }

        sums.Rss += scratch.Correlate(member);
        (member.OldValues, member.Values) = (member.Values, member.OldValues);
        for (int column = 0; column < point.Length; column++)
        {
            double product = products[column] / member.Norm, excess = Shrink(product, singlePenalty);
            double next = member.Values[column] = (float)Shrink(point[column] + (step * product), step * singlePenalty);
            sums.Sizes += Math.Abs(point[column]);
            sums.Explained += point[column] * product;
            sums.Point[column] += point[column] * point[column];
            sums.Excess[column] += excess * excess;
            sums.Next[column] += next * next;
        }
    }

    private double Shrink(double value, double by) =>
        value > by ? value - by : value < -by && !columns.PositivePath ? value + by : 0;

    private sealed class Member(int voxel, int level, double norm, float[] series, int columns)
    {
        public int Voxel => voxel;

        public int Level => level;

        public double Norm => norm;

        /// <summary>Over σ.</summary>
        public float[] Series => series;

        public float[] Values { get; set; } = new float[columns];

        public float[] OldValues { get; set; } = new float[columns];
    }

    /// <summary>Over the voxels of a tile. The arrays hold each row's sum of squares.</summary>
    private sealed class Sums(int columns)
    {
        public double Rss { get; set; }

        public double Sizes { get; set; }

        public double Explained { get; set; }

        public double[] Point { get; } = new double[columns];

        public double[] Excess { get; } = new double[columns];

        public double[] Next { get; } = new double[columns];
    }

    private sealed class Scratch(DetectionProblem problem)
    {
        private readonly PathColumns columns = new(problem.Design, problem.Settings);
        private readonly VoxelSeries series = new(problem.Design);
        private readonly EventFit fit = new(problem.Design);
        private readonly double[] weights = new double[problem.Design.Response.Count];

        public double[] Point { get; } = new double[problem.Design.Scans * problem.Design.Response.Count];

        public double[] Products { get; } = new double[problem.Design.Scans * problem.Design.Response.Count];

        /// <summary>
        /// Sets <see cref="Products"/> to those of the residual at <see cref="Point"/>, and gives its RSS.
        /// </summary>
        public double Correlate(Member member)
        {
            Design design = problem.Design;
            series.SetConfounds(problem.Input.Confounds, member.Voxel);
            for (int scan = 0; scan < design.Scans; scan++)
            {
                series.Values[scan] = member.Series[scan];
            }

            for (int scan = 0; scan < design.Scans; scan++)
            {
                Point.AsSpan(scan * weights.Length, weights.Length).CopyTo(weights);
                if (Array.Exists(weights, weight => weight != 0))
                {
                    Rows.Scale(weights, -1 / member.Norm);
                    design.Response.AddTo(series.Values, design.Layout, Boxcar.Spike(scan), weights);
                }
            }

            fit.Start(series, member.Level);
            columns.Gather(fit.Data, Products);
            return fit.EmptyRss;
        }
    }
}
