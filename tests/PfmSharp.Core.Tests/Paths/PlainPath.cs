namespace PfmSharp.Core.Tests.Paths;

/// <summary>
/// Both paths the slow way: a dense G, and each step's systems solved from nothing by Gaussian elimination. Nothing is carried from step to step but
/// the active sets, and nothing is dropped as negligible. The elimination keeps to the band, which lets it follow thousands of scans.
/// </summary>
/// <param name="problem">The series.</param>
/// <param name="dantzig">Which path.</param>
/// <param name="tookStep">
/// G's symmetry makes some dual steps tie whatever the data, and each way is optimal. This tells whether the solver under test let a column
/// join the support (true) or leave the tight set (false), so that both go the same way.
/// </param>
internal sealed class PlainPath(PathProblem problem, bool dantzig, Func<int, bool, bool> tookStep)
{
    private const double Tiny = 1e-11;

    private readonly double[][] gram = Gram(problem);
    private readonly SortedDictionary<int, double> support = [], tight = [];

    /// <summary>Knots 1, 2, ...</summary>
    public IEnumerable<(double Lambda, double Rss, int Df)> Knots()
    {
        var knot = NextKnot(new double[problem.Columns], new double[problem.Columns]);
        while (knot.Lambda > 0)
        {
            if (dantzig)
            {
                MoveDual(knot.Column, knot.Side);
            }
            else if (knot.Side == 0)
            {
                support.Remove(knot.Column);
                tight.Remove(knot.Column);
            }
            else
            {
                support[knot.Column] = tight[knot.Column] = knot.Side;
            }

            var a = Solve(tight, support, i => problem.Correlations[i]);
            var d = Solve(tight, support, i => tight[i]);
            knot = NextKnot(a, d);
            var rss = problem.Residual([.. a.Zip(d, (p, q) => p - (knot.Lambda * q))]).Sum(value => value * value);
            yield return (knot.Lambda, rss, support.Count - (dantzig && knot.Lambda > 0 && knot.Side == 0 ? 1 : 0));
        }
    }

    private static double[][] Gram(PathProblem problem) => [.. Enumerable.Range(0, problem.Columns).Select(j =>
    {
        var unit = new double[problem.Columns];
        unit[j] = 1;
        return problem.Correlate(problem.Convolve(unit));
    })];

    private double[] Times(double[] x) => problem.Correlate(problem.Convolve(x));

    /// <summary>With x = a − λ·d: the largest λ at which a constraint becomes tight on a side, or a coefficient reaches 0 (side 0).</summary>
    private (double Lambda, int Column, double Side) NextKnot(double[] a, double[] d)
    {
        var (ga, rd) = (Times(a), Times(d));
        (double Lambda, int Column, double Side) best = (0, 0, 0);
        for (var j = 0; j < a.Length; j++)
        {
            var ra = problem.Correlations[j] - ga[j];
            var slack = 1 - (Math.Sign(ra) * rd[j]);
            if (!tight.ContainsKey(j) && slack > Tiny && Math.Abs(ra) / slack > best.Lambda)
            {
                best = (Math.Abs(ra) / slack, j, Math.Sign(ra));
            }

            if (support.TryGetValue(j, out var sign) && sign * d[j] < -Tiny && a[j] / d[j] > best.Lambda)
            {
                best = (a[j] / d[j], j, 0);
            }
        }

        return best;
    }

    private void MoveDual(int column, double side)
    {
        var u = Solve(support, tight, j => support[j]);
        var du = Solve(support, tight, j => side != 0 ? -side * gram[j][column] : j == column ? -support[j] : 0);
        if (side == 0)
        {
            support.Remove(column);
        }
        else
        {
            du[column] = tight[column] = side;
        }

        var (g, dg) = (Times(u), Times(du));
        var joins = Enumerable.Range(0, g.Length).Where(n => !support.ContainsKey(n) && Math.Abs(dg[n]) > Tiny)
            .Select(n => (Step: (Math.Sign(dg[n]) - g[n]) / dg[n], Column: n, Joins: true));
        var leaves = tight.Where(pair => pair.Value * du[pair.Key] < -Tiny).Select(pair => (Step: -u[pair.Key] / du[pair.Key], Column: pair.Key, Joins: false));
        var first = joins.Concat(leaves).MinBy(candidate => candidate.Step);
        first = joins.Concat(leaves).FirstOrDefault(other => other.Step < first.Step + Tiny && tookStep(other.Column, other.Joins), first);
        if (first.Joins)
        {
            support[first.Column] = Math.Sign(dg[first.Column]);
        }
        else
        {
            tight.Remove(first.Column);
        }
    }

    /// <summary>Solves G[rows, columns]·x = right, and gives x by column of G.</summary>
    private double[] Solve(SortedDictionary<int, double> rows, SortedDictionary<int, double> columns, Func<int, double> right)
    {
        int[] unknowns = [.. columns.Keys];
        int[] equations = [.. rows.Keys];
        var n = unknowns.Length;

        // No row reaches further from the diagonal than this, even after row swaps.
        var reach = (2 * problem.Kernel.Length) + 1;
        var matrix = equations.Select((row, i) => Enumerable.Range(i - reach, 3 * reach).Select(k => k >= 0 && k < n ? gram[row][unknowns[k]] : 0).ToArray()).ToArray();
        var b = equations.Select(right).ToArray();
        ref double At(int i, int k) => ref matrix[i][k - i + reach];
        for (var k = 0; k < n; k++)
        {
            var (lastRow, lastColumn) = (Math.Min(n, k + problem.Kernel.Length + 1), Math.Min(n, k + reach));
            var pivot = Enumerable.Range(k, lastRow - k).MaxBy(i => Math.Abs(At(i, k)));
            (b[k], b[pivot]) = (b[pivot], b[k]);
            for (var j = k; j < lastColumn; j++)
            {
                (At(k, j), At(pivot, j)) = (At(pivot, j), At(k, j));
            }

            for (var i = k + 1; i < lastRow; i++)
            {
                var factor = At(i, k) / At(k, k);
                b[i] -= factor * b[k];
                for (var j = k; j < lastColumn && factor != 0; j++)
                {
                    At(i, j) -= factor * At(k, j);
                }
            }
        }

        var x = new double[problem.Columns];
        for (var k = n - 1; k >= 0; k--)
        {
            for (var j = k + 1; j < Math.Min(n, k + reach); j++)
            {
                b[k] -= At(k, j) * x[unknowns[j]];
            }

            x[unknowns[k]] = b[k] / At(k, k);
        }

        return x;
    }
}
