using System.Runtime.CompilerServices;
using PfmSharp.Core.Simd;

namespace PfmSharp.Core.Paths;

/// <summary>
/// Which variable each row and column of the Dantzig selector's tableau holds. Row i and column i start as rᵢ and xᵢ, and a pivot
/// swaps the variables of its row and its column. A label is the index of such a variable.
/// </summary>
internal sealed class BasisLabels
{
    public readonly PinnedArray<int> OfRow, OfColumn, RowOfCoefficient;

    /// <summary>For a tight constraint, any row.</summary>
    public readonly PinnedArray<int> RowOfCorrelation;

    /// <summary>By label, the side on which each constraint is tight, or 0.</summary>
    public readonly AlignedArray Sides;

    private readonly int[] identity;

    public BasisLabels(int capacity)
    {
        (OfRow, OfColumn, RowOfCoefficient, RowOfCorrelation) = (new(capacity), new(capacity), new(capacity), new(capacity));
        (DisplacedRows, DisplacedColumns) = (new(capacity), new(capacity));
        Sides = new AlignedArray(capacity);
        identity = new int[capacity];
        for (int i = 0; i < capacity; i++)
        {
            identity[i] = i;
        }
    }

    /// <summary>The rows that may not hold their own correlation.</summary>
    public ColumnSet DisplacedRows { get; }

    /// <summary>The columns that may not hold their own coefficient.</summary>
    public ColumnSet DisplacedColumns { get; }

    /// <summary>Returns every variable to its first place. The sides stay.</summary>
    public void Reset()
    {
        identity.CopyTo(OfRow.Span);
        identity.CopyTo(OfColumn.Span);
        identity.CopyTo(RowOfCorrelation.Span);
        DisplacedRows.Clear();
        DisplacedColumns.Clear();
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Exchange(int row, int column, bool coefficientEnters)
    {
        int entering = OfColumn[column];
        OfColumn[column] = OfRow[row];
        OfRow[row] = entering;
        (coefficientEnters ? RowOfCoefficient : RowOfCorrelation)[entering] = row;
        DisplacedRows.Set(row, true);
        DisplacedColumns.Set(column, true);
    }
}
