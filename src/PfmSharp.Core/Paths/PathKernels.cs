using PfmSharp.Core.Simd;

namespace PfmSharp.Core.Paths;

/// <summary>What a <see cref="ProductForm"/> sums for one row or column, as its kernel sees it.</summary>
internal unsafe struct TermSum
{
    public int Index;
    public double Sign;
    public double* Unpivoted;
    public double* Summed;
    public double* Weighing;

    /// <summary>Scratch, with an entry for each term.</summary>
    public double* Weights;

    /// <summary>Scratch for a column of G; all 0 between calls.</summary>
    public double* Staged;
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

    /// <summary>The highest knot of each block, tagged with its row.</summary>
    public double* BlockKnots;
    public double Negligible;
}

/// <summary>The vector loops of both paths. Lanes run along the columns of one series; <see cref="PathKernels{T}"/> has the formulas.</summary>
internal abstract unsafe class PathKernels
{
    public static PathKernels For(VectorWidth width) => width switch
    {
        VectorWidth.Bits512 => new PathKernels<Lanes512>(),
        VectorWidth.Bits256 => new PathKernels<Lanes256>(),
        _ => new PathKernels<Lanes128>(),
    };

    public abstract void Sum(in TermSum sum, BlockTerms terms, ReadOnlySpan<double> start, int firstRow, BlockVector result);

    public abstract void Move(in BasicArrays basic, IndexTags tags, BlockVector column, double lambda, double valueStep, double slopeStep);

    public abstract double RatioTest(double* duals, double* tightSides, IndexTags tags, BlockVector row, double side, double slack);

    public abstract void AddScaled(double* target, double* source, int count, double factor);

    public abstract void Copy(double* source, double* target, int count);
}
