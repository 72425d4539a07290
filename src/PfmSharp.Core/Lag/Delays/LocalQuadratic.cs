using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using PfmSharp.Core.Signals;
using PfmSharp.Core.Simd;
using PfmSharp.Core.Space;

namespace PfmSharp.Core.Lag.Delays;

/// <summary>
/// A robust quadratic through the delays around each voxel of a batch, by reweighted least squares. A neighbour with standard error s and
/// residual r from the surface so far has the weight
///     Gaussian(distance) · (1 − r²/(tolerance² + 16·s²))₊² / s²,
/// so voxels across an edge have none. The surface starts flat at the voxel's own delay, which decides its side. Each thread needs its own.
/// </summary>
internal sealed class LocalQuadratic<T>(VoxelSet voxels, DelayEstimate[] estimates, int mostNeighbours)
    where T : unmanaged, ILanes<T>
{
    /// <summary>A neighbour is dropped at this many of its standard errors, beyond the tolerance.</summary>
    private const double DropErrors = 4;

    /// <summary>No delay is trusted to better than this, in seconds, so that one voxel cannot outweigh all.</summary>
    private const double LeastError = 0.01;

    private const int Terms = Neighbourhood.Terms;

    private readonly LaneBuffer<T> delays = new(mostNeighbours), variances = new(mostNeighbours), priors = new(mostNeighbours);
    private readonly LaneBuffer<T> weights = new(mostNeighbours), work = new(mostNeighbours);
    private readonly T[] surface = new T[Terms], factor = new T[Terms * Terms];
    private readonly int[] neighbours = new int[mostNeighbours * T.Count];
    private Neighbourhood around = null!;
    private int terms;

    /// <summary>The fitted delay at the centre, less the voxel's own.</summary>
    public T Correction => surface[0];

    /// <summary>
    /// The precisions of weak priors on the level, the slopes (2 s a voxel) and the bends (0.6 s a voxel²). They keep the equations solvable
    /// in a thin slab or at the tip of a mask, and count for nothing elsewhere.
    /// </summary>
    private static ReadOnlySpan<double> Ridge => [1e-9, 0.3, 0.3, 0.3, 3, 3, 3, 3, 3, 3];

    /// <summary>The coefficients. All zeros is flat, at the voxel's own delay.</summary>
    public Span<T> Surface => surface;

    /// <summary>How well the neighbours agree with the surface: the quantity that reweighting raises.</summary>
    public T Support(double tolerance)
    {
        Span<T> fitted = work.Span[..around.Offsets.Length];
        Evaluate(surface, fitted);
        T sum = T.Zero;
        for (int n = 0; n < fitted.Length; n++)
        {
            T kept = Kept(delays.Span[n] - fitted[n], variances.Span[n], tolerance);
            sum += priors.Span[n] * kept * kept * kept;
        }

        return sum;
    }

    /// <summary>Loads the delays around each lane's member, relative to its own. The surface is kept.</summary>
    public void Load(ReadOnlySpan<int> members, Neighbourhood neighbourhood, bool withCentre = true)
    {
        around = neighbourhood;
        VoxelGrid grid = voxels.Grid!;
        Span<double> delay = delays.Span.Scalars(), variance = variances.Span.Scalars(), prior = priors.Span.Scalars();
        for (int lane = 0; lane < T.Count; lane++)
        {
            int member = members[Math.Min(lane, members.Length - 1)];
            (int x, int y, int z) = grid.Position(voxels.Voxels[member]);
            for (int n = 0, at = lane; n < around.Offsets.Length; n++, at += T.Count)
            {
                (int i, int j, int k) = around.Offsets[n];
                int other = grid.Contains(x + i, y + j, z + k) && (withCentre || n > 0) ? voxels.Member(grid.Index(x + i, y + j, z + k)) : -1;
                neighbours[at] = other < 0 ? member : other;
                ref readonly DelayEstimate estimate = ref estimates[neighbours[at]];
                delay[at] = estimate.Delay - estimates[member].Delay;
                variance[at] = estimate.Error * estimate.Error;
                prior[at] = other < 0 ? 0 : around.Weights[n];
            }
        }
    }

    /// <summary>One round of reweighting: a plane for 4 terms, a quadratic for 10.</summary>
    public void Improve(int termCount, double tolerance)
    {
        terms = termCount;
        int count = around.Offsets.Length;
        Span<T> weight = weights.Span[..count], weighted = work.Span[..count], delay = delays.Span, variance = variances.Span, prior = priors.Span;
        Evaluate(surface, weighted);
        for (int n = 0; n < count; n++)
        {
            T kept = Kept(delay[n] - weighted[n], variance[n], tolerance);
            weight[n] = prior[n] * kept * kept / (variance[n] + T.All(LeastError * LeastError));
            weighted[n] = weight[n] * delay[n];
        }

        // L·D·Lᵀ of the normal equations, with D on the diagonal.
        for (int i = 0; i < terms; i++)
        {
            for (int j = 0; j <= i; j++)
            {
                T sum = LaneSeries.Dot(weight, around.Products[i][j]) + T.All(i == j ? Ridge[i] : 0);
                for (int k = 0; k < j; k++)
                {
                    sum -= factor[(i * Terms) + k] * factor[(j * Terms) + k] * factor[k * (Terms + 1)];
                }

                factor[(i * Terms) + j] = i == j ? sum : sum / factor[j * (Terms + 1)];
            }

            surface[i] = LaneSeries.Dot(weighted, around.Columns[i]);
        }

        Solve(surface);
    }

    /// <summary>The standard error of the centre, were the neighbours' errors independent: it is a sum of their delays, each times its share.</summary>
    public T Error()
    {
        Span<T> row = stackalloc T[Terms], shares = work.Span[..around.Offsets.Length];
        row[0] = T.All(1);
        Solve(row);
        Evaluate(row, shares);
        T sum = T.Zero;
        for (int n = 0; n < shares.Length; n++)
        {
            T share = shares[n] *= weights.Span[n];
            sum += share * share * variances.Span[n];
        }

        return T.Sqrt(sum);
    }

    /// <summary>The centre's <see cref="DelayEstimate.Pulls"/>, from the shares that <see cref="Error"/> has just found.</summary>
    public Vector256<float> Pulls(int lane)
    {
        Span<double> shares = work.Span.Scalars();
        Vector256<float> sum = default;
        for (int at = lane; at < around.Offsets.Length * T.Count; at += T.Count)
        {
            sum += estimates[neighbours[at]].Pulls * (float)shares[at];
        }

        return sum;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static T Kept(T residual, T variance, double tolerance) =>
        T.Max(T.Zero, T.All(1) - (residual * residual / (T.All(tolerance * tolerance) + (T.All(DropErrors * DropErrors) * variance))));

    private void Evaluate(ReadOnlySpan<T> coefficients, Span<T> values)
    {
        values.Fill(coefficients[0]);
        for (int i = 1; i < terms; i++)
        {
            T coefficient = coefficients[i];
            double[] column = around.Columns[i];
            for (int n = 0; n < values.Length; n++)
            {
                values[n] += coefficient * T.All(column[n]);
            }
        }
    }

    private void Solve(Span<T> x)
    {
        for (int i = 0; i < terms; i++)
        {
            for (int k = 0; k < i; k++)
            {
                x[i] -= factor[(i * Terms) + k] * x[k];
            }
        }

        for (int i = terms - 1; i >= 0; i--)
        {
            x[i] /= factor[i * (Terms + 1)];
            for (int k = i + 1; k < terms; k++)
            {
                x[i] -= factor[(k * Terms) + i] * x[k];
            }
        }
    }
}
