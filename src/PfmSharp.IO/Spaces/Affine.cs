namespace PfmSharp.IO.Spaces;

/// <summary>The 3 x 4 matrix from voxel indices to millimetres, with x growing to the right, y to the front and z upward.</summary>
internal sealed class Affine(double[] rowByRow)
{
    /// <summary>A voxel with less than this share of the volume of a box with its edges is flat, but for rounding.</summary>
    private const double FlattestVoxel = 1e-4;

    private readonly double[] values = rowByRow.Length == 12 ? rowByRow : throw new ArgumentException("An affine has 12 values.", nameof(rowByRow));

    public IReadOnlyList<double> Values => values;

    public double Determinant =>
        (this[0, 0] * ((this[1, 1] * this[2, 2]) - (this[1, 2] * this[2, 1])))
        - (this[0, 1] * ((this[1, 0] * this[2, 2]) - (this[1, 2] * this[2, 0])))
        + (this[0, 2] * ((this[1, 0] * this[2, 1]) - (this[1, 1] * this[2, 0])));

    /// <summary>Whether it is invertible, and still is after rounding to the float32 of a header.</summary>
    public bool IsUsable =>
        Array.TrueForAll(values, value => float.IsFinite((float)value))
        && Array.TrueForAll([Step(0), Step(1), Step(2)], step => float.IsNormal((float)step))
        && Math.Abs(Determinant) > FlattestVoxel * Step(0) * Step(1) * Step(2);

    public double this[int row, int column] => values[(4 * row) + column];

    public static Affine Diagonal(double x, double y, double z) => new([x, 0, 0, 0, 0, y, 0, 0, 0, 0, z, 0]);

    /// <summary>The voxel size along a storage axis.</summary>
    public double Step(int axis) => double.Hypot(double.Hypot(this[0, axis], this[1, axis]), this[2, axis]);

    public (double X, double Y, double Z) Apply(double i, double j, double k)
    {
        double Row(int row) => (this[row, 0] * i) + (this[row, 1] * j) + (this[row, 2] * k) + this[row, 3];
        return (Row(0), Row(1), Row(2));
    }

    /// <summary>From millimetres to voxel indices.</summary>
    public Affine Inverse()
    {
        var inverse = new double[12];
        for (int row = 0; row < 3; row++)
        {
            for (int column = 0; column < 3; column++)
            {
                (int a, int b, int c, int d) = ((column + 1) % 3, (column + 2) % 3, (row + 1) % 3, (row + 2) % 3);
                inverse[(4 * row) + column] = ((this[a, c] * this[b, d]) - (this[a, d] * this[b, c])) / Determinant;
                inverse[(4 * row) + 3] -= inverse[(4 * row) + column] * this[column, 3];
            }
        }

        return new Affine(inverse);
    }

    public Affine Scaled(double factor) => new(Array.ConvertAll(values, value => value * factor));

    /// <summary>To or from AFNI's world, where x grows to the left and y to the back.</summary>
    public Affine FlipXY()
    {
        double[] flipped = [.. values];
        for (int n = 0; n < 8; n++)
        {
            flipped[n] = 0 - flipped[n];
        }

        return new Affine(flipped);
    }

    /// <summary>For each storage axis its own world axis, so that together they are as parallel as can be.</summary>
    public int[] WorldAxes()
    {
        int[] best = [0, 1, 2];
        double Fit(int[] axes) => (Math.Abs(this[axes[0], 0]) / Step(0)) + (Math.Abs(this[axes[1], 1]) / Step(1)) + (Math.Abs(this[axes[2], 2]) / Step(2));
        foreach (int[] axes in AxisOrders())
        {
            best = Fit(axes) > Fit(best) ? axes : best;
        }

        return best;
    }

    /// <summary>Where each storage axis ends, as nibabel names it: "LAS".</summary>
    public string Orientation()
    {
        int[] world = WorldAxes();
        char End(int axis) => (this[world[axis], axis] > 0 ? "RAS" : "LPI")[world[axis]];
        return $"{End(0)}{End(1)}{End(2)}";
    }

    public static int[][] AxisOrders() => [[0, 1, 2], [0, 2, 1], [1, 0, 2], [1, 2, 0], [2, 0, 1], [2, 1, 0]];
}
