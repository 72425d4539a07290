using System.Runtime.CompilerServices;
using PfmSharp.Core.Simd;

namespace PfmSharp.Core.Paths;

/// <summary>
/// The equations r = c − G·x, solved for x on an active set S and for r elsewhere: basic = constant − B·nonbasic, where row j holds xⱼ if j is
/// active and rⱼ if not. Sweeping j moves it into S or out of it. It serves the LASSO, and any stepwise least-squares search.
/// </summary>
/// <remarks>
/// With M the inverse of G on S, column j of B holds, for an inactive j, M·G_Sj on S and the Schur complement G·ⱼ − G·S·M·G_Sj elsewhere; for an
/// active j, M·eⱼ on S and −G·S·M·eⱼ elsewhere. So B is symmetric but for the sign εᵢ·εⱼ, where ε is −1 on S, and only columns are stored.
/// To carry the least-squares solution, start from v = c; at a sweep of j take m = v[j] / pivot, set v[j] = 0 and subtract m times the swept column.
/// Then v holds the coefficients on S and the residual correlations elsewhere, and the RSS has moved by m²·pivot: down for a join, up for a leave.
/// </remarks>
internal sealed class SweepTableau(int capacity, VectorWidth width)
{
    private readonly ProductForm terms = new(capacity, PathKernels.For(width), symmetric: true);
    private readonly bool[] active = new bool[capacity];
    private int selected;

    /// <summary>The column last selected. After <see cref="Sweep"/> it has −1 in the place of the pivot.</summary>
    public BlockVector Column { get; } = new(capacity);

    public int ActiveCount { get; private set; }

    /// <summary>Starts again with nothing active.</summary>
    public void Reset(IGram matrix)
    {
        terms.Reset(matrix);
        Array.Clear(active);
        ActiveCount = 0;
    }

    /// <inheritdoc cref="ProductForm.IsWorthRebuilding"/>
    public bool IsWorthRebuilding => terms.IsWorthRebuilding(ActiveCount);

    public bool IsActive(int column) => active[column];

    /// <summary>Computes <see cref="Column"/> and changes nothing else. Gives the pivot, which is positive unless the column depends on the active ones.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double Select(int column)
    {
        selected = column;
        terms.Column(column, active[column] ? -1 : 1, Column);
        return Column.Entries[column];
    }

    /// <summary>Moves the selected column into the active set, or out of it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Sweep()
    {
        int change = active[selected] ? -1 : 1;
        double pivot = Column.Entries[selected];
        Column.Set(selected, -1);
        terms.Append(Column, selected, Column, selected, change / pivot);
        active[selected] = !active[selected];
        ActiveCount += change;
    }
}
