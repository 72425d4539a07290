namespace PfmSharp.Core.Regression;

/// <summary>
/// Orthonormal combinations of a design's columns that are zero, or too nearly so. Taking them out of any least-squares solution leaves the
/// shortest one, which is the pseudo-inverse's.
/// </summary>
internal sealed class DroppedDirections
{
    private double[] vectors = [];
    private int size;

    public int Count { get; private set; }

    public void Reset(int columns) => (size, Count) = (columns, 0);

    /// <summary>Adds a direction that is not a combination of those before. Changes the argument.</summary>
    public void Add(Span<double> direction)
    {
        if (vectors.Length < (Count + 1) * size)
        {
            Array.Resize(ref vectors, 2 * (Count + 1) * size);
        }

        RemoveFrom(direction);
        SharedDesign.Normalise(direction[..size], vectors.AsSpan(Count++ * size, size));
    }

    public void RemoveFrom(Span<double> x)
    {
        // Twice, since x may lie almost wholly along them.
        for (int pass = 0; pass < 2 * Count; pass++)
        {
            ReadOnlySpan<double> direction = vectors.AsSpan(pass % Count * size, size);
            double share = DenseKernels.Dot(direction, x);
            for (int i = 0; i < direction.Length; i++)
            {
                x[i] -= share * direction[i];
            }
        }
    }
}
