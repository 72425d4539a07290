namespace PfmSharp.Core.Simd;

/// <summary>
/// A vector of doubles, so that one generic kernel serves every width. Each operation rounds lane by lane as the scalar one does, and
/// there is no fused multiply-add and no sum across lanes: that is what makes results the same, bit for bit, on every processor.
/// Comparisons give masks, with all bits set in the lanes where they hold.
/// </summary>
internal unsafe interface ILanes<TSelf>
    where TSelf : unmanaged, ILanes<TSelf>
{
    static abstract int Count { get; }

    static abstract TSelf Zero { get; }

    static abstract TSelf All(double value);

    static abstract TSelf Load(double* source);

    static abstract TSelf Load(ref readonly double source);

    /// <summary>Reads <see cref="Count"/> single-precision values.</summary>
    static abstract TSelf Widen(ref readonly float source);

    /// <summary>Writes <see cref="Count"/> single-precision values.</summary>
    static abstract void Narrow(ref float target, TSelf value);

    static abstract void Store(double* target, TSelf value);

    static abstract void Store(ref double target, TSelf value);

    /// <summary>sum − weight·source, in two roundings. As one call, the load becomes an operand of the product.</summary>
    static abstract TSelf LessProduct(TSelf sum, TSelf weight, double* source);

    static abstract TSelf Abs(TSelf value);

    static abstract TSelf Sqrt(TSelf value);

    /// <summary>The larger of two values, neither of which may be NaN.</summary>
    static abstract TSelf Max(TSelf left, TSelf right);

    /// <summary>The smaller of two values, neither of which may be NaN.</summary>
    static abstract TSelf Min(TSelf left, TSelf right);

    static abstract TSelf Greater(TSelf left, TSelf right);

    static abstract TSelf Equal(TSelf left, TSelf right);

    static abstract TSelf Select(TSelf mask, TSelf whereSet, TSelf whereClear);

    /// <summary>A comparison and a choice. As one call, the compiler knows that the mask is whole lanes.</summary>
    static abstract TSelf IfGreater(TSelf left, TSelf right, TSelf then, TSelf otherwise);

    /// <summary>Bit i is set where lane i has its sign bit set, as a mask that holds has.</summary>
    static abstract uint Bits(TSelf mask);

    /// <summary>The largest lane; none may be NaN.</summary>
    static abstract double Largest(TSelf value);

    static abstract TSelf operator +(TSelf left, TSelf right);

    static abstract TSelf operator -(TSelf left, TSelf right);

    static abstract TSelf operator *(TSelf left, TSelf right);

    static abstract TSelf operator /(TSelf left, TSelf right);

    static abstract TSelf operator &(TSelf left, TSelf right);

    static abstract TSelf operator |(TSelf left, TSelf right);

    static abstract TSelf operator ^(TSelf left, TSelf right);
}
