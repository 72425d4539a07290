using PfmSharp.Core.Simd;

namespace PfmSharp.Core.Bases;

/// <summary>
/// Orthonormal columns, built one at a time by Gram–Schmidt. Each remembers where it is not 0, so the drifts of many runs cost no more than one run's.
/// </summary>
internal sealed class OrthonormalBasis
{
    private readonly List<(double[] Values, int Start, int Length)> columns = [];

    public int Count => columns.Count;

    /// <summary>The log of the volume that the columns spanned as they were given: ½ ln det XᵀX.</summary>
    public double LogVolume { get; private set; }

    public double[] this[int index] => columns[index].Values;

    public void Clear()
    {
        columns.Clear();
        LogVolume = 0;
    }

    /// <summary>Takes over <paramref name="column"/> and makes it orthonormal to the others; false, and left out, if they span it.</summary>
    public bool TryAdd(double[] column) => TryAdd(column, Math.Sqrt(Rows.Dot(column, column)));

    /// <summary>The same, for a column that had the norm <paramref name="fullNorm"/> before other columns were projected out of it.</summary>
    public bool TryAdd(double[] column, double fullNorm)
    {
        // Twice, since one round loses orthogonality on nearly dependent columns.
        ProjectOut(column);
        ProjectOut(column);
        double norm = Math.Sqrt(Rows.Dot(column, column));
        if (!Dependence.IsIndependent(norm, fullNorm, Dependence.SingleRounding))
        {
            return false;
        }

        Rows.Scale(column, 1 / norm);
        (int start, int length) = Regression.Convolution.Support(column);
        columns.Add((column, start, length));
        LogVolume += Math.Log(norm);
        return true;
    }

    /// <summary>Takes from a series its least-squares fit by the columns.</summary>
    public void ProjectOut(Span<double> series)
    {
        foreach ((double[] values, int start, int length) in columns)
        {
            Span<double> part = series.Slice(start, length);
            ReadOnlySpan<double> column = values.AsSpan(start, length);
            Rows.Add(part, -Rows.Dot(part, column), column);
        }
    }
}
