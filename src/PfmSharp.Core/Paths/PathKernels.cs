using PfmSharp.Core.Simd;

namespace PfmSharp.Core.Paths;

/// <summary>What a <see cref="ProductForm"/> sums for one row or column, as its kernel sees it. The arrays of terms have room for whole words of picks.</summary>
internal unsafe struct TermSum
{
    public double* Staged;
    public double* Unpivoted;
    public double* Store;
    public nint* Origins;
    public double* Weights;
    public ulong* Picks;
    public int Count;
    public double* Target;
}

/// <summary>The arrays of <see cref="BasicVariables"/>, as its kernel sees them.</summary>
internal unsafe struct BasicArrays
{
    public double* Values;
    public double* Slopes;
    public double* Bounds;
    public double* BarredSides;
    public double* Knots;
    public double* BlockLambdas;
    public double* BlockKnots;
    public double Negligible;
}

/// <summary>The vector loops of both paths. Lanes run along the columns of one series; <see cref="PathKernels{T}"/> has the formulas.</summary>
internal abstract unsafe class PathKernels
{
    /// <summary>The terms that one word of <see cref="TermSum.Picks"/> covers.</summary>
    public const int PickBits = 64;

    public static PathKernels For(VectorWidth width) => width switch
    {
        VectorWidth.Bits512 => new PathKernels<Lanes512>(),
        VectorWidth.Bits256 => new PathKernels<Lanes256>(),
        _ => new PathKernels<Lanes128>(),
    };

    public abstract double SumBlock(in TermSum sum, int block, double* tails, double floor, bool always);

    public abstract void Move(in BasicArrays basic, BlockVector column, double lambda, double valueStep, double slopeStep);

    public abstract void ScoreDuals(double* duals, double* tightSides, BlockVector row, double side, double slack, double* scores);

    public abstract void AddScaled(double* target, double* source, int count, double factor);

    public abstract int FirstLargest(double* values, int count);
}
