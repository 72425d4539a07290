using PfmSharp.Core.Simd;

namespace PfmSharp.Core.Paths;

/// <summary>What a <see cref="ProductForm"/> sums for one row or column, as its kernel sees it.</summary>
internal unsafe struct TermSum
{
    /// <summary>v, which is 0 outside the blocks from <see cref="SourceFirst"/> to <see cref="SourceLast"/>.</summary>
    public double* Source;
    public int SourceFirst, SourceLast;

    /// <summary>x by rank, which is 0 outside <see cref="Start"/> up to <see cref="End"/>.</summary>
    public double* Solution;
    public int Start, End;

    /// <summary>The store of G, and the arrays of the <see cref="Submatrix"/> that x multiplies.</summary>
    public double* Gram;
    public StoredColumn* Columns;
    public int* Starts, Ends;

    /// <summary>The blocks that v and G·x reach.</summary>
    public int First, Last;

    /// <summary>The arrays of the side that is summed.</summary>
    public double* Unpivoted, Summed;
    public int* Tails;

    /// <summary>A term's weight is its entry at the index in this store, times its scale and the sign.</summary>
    public double* Weighing;
    public int Index;
    public double Sign;
    public Term* Terms;
    public int TermCount;

    /// <summary>Receives the terms whose weight is not 0, up to <see cref="PicksEnd"/>.</summary>
    public WeightedTerm* Picks, PicksEnd;

    /// <summary>Scratch for three lists of terms.</summary>
    public nint* Lists;

    /// <summary>A term is left out where it adds less than this, and so are blocks at the ends that hold no more.</summary>
    public double Floor;
}

/// <summary>The arrays of <see cref="BasicVariables"/>, as its kernel sees them.</summary>
internal unsafe struct BasicArrays
{
    public double* Intercepts, Slopes, Uppers, Lowers;

    /// <summary>The highest knot of each block, tagged with its row.</summary>
    public double* BlockKnots;
    public double Negligible;
}

/// <summary>The Dantzig selector's duals, as the ratio test sees them.</summary>
internal unsafe struct DualArrays
{
    public double* Values, TightSides;

    /// <summary>For each block, no more than the least distance of a dual from its bound.</summary>
    public double* LeastGaps;
    public double Slack;
}

/// <summary>
/// The vector loops of both paths. Lanes run along the columns of one series; <see cref="PathKernels{T}"/> has the formulas.
/// </summary>
internal abstract unsafe class PathKernels
{
    public static PathKernels For(VectorWidth width) => width switch
    {
        VectorWidth.Bits512 => new PathKernels<Lanes512>(),
        VectorWidth.Bits256 => new PathKernels<Lanes256>(),
        _ => new PathKernels<Lanes128>(),
    };

    public abstract int Sum(ref TermSum sum, BlockVector result);

    public abstract void StoreTerm(BlockVector vector, int first, int last, TableauSide side, int origin);

    public abstract void SubtractProduct(GramColumns gram, Submatrix columns, double* x, double* target);

    public abstract double Largest(double* values, int blocks);

    public abstract void Move(
        in BasicArrays basic, IndexTags tags, BlockVector column, double lambda, double interceptStep, double slopeStep);

    public abstract double RatioTest(in DualArrays duals, IndexTags tags, BlockVector row, int home, double side);

    public abstract void MoveDuals(in DualArrays duals, BlockVector row, double step);

    public abstract void SubtractScaled(double* target, double* source, int blocks, double factor);
}
