using System.Runtime.CompilerServices;
using PfmSharp.Core.Simd;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace PfmSharp.Core.Paths;

/// <summary>
/// One block of a <see cref="BlockVector"/> in registers: 4, 8 or 16 vectors. The compiler drops those that a width does not need.
/// </summary>
internal unsafe struct BlockSum<T>
    where T : unmanaged, ILanes<T>
{
    private Four first, second, third, fourth;

    [MethodImpl(AggressiveInlining)]
    public void Load(double* source)
    {
        first.Load(source);
        if (T.Count <= 4)
        {
            second.Load(source + (4 * T.Count));
        }

        if (T.Count <= 2)
        {
            third.Load(source + (8 * T.Count));
            fourth.Load(source + (12 * T.Count));
        }
    }

    [MethodImpl(AggressiveInlining)]
    public void Multiply(double* factors)
    {
        first.Multiply(factors);
        if (T.Count <= 4)
        {
            second.Multiply(factors + (4 * T.Count));
        }

        if (T.Count <= 2)
        {
            third.Multiply(factors + (8 * T.Count));
            fourth.Multiply(factors + (12 * T.Count));
        }
    }

    [MethodImpl(AggressiveInlining)]
    public void Add(double* source)
    {
        first.Add(source);
        if (T.Count <= 4)
        {
            second.Add(source + (4 * T.Count));
        }

        if (T.Count <= 2)
        {
            third.Add(source + (8 * T.Count));
            fourth.Add(source + (12 * T.Count));
        }
    }

    /// <summary>The innermost step of a path.</summary>
    [MethodImpl(AggressiveInlining)]
    public void Subtract(T weight, double* source)
    {
        first.Subtract(weight, source);
        if (T.Count <= 4)
        {
            second.Subtract(weight, source + (4 * T.Count));
        }

        if (T.Count <= 2)
        {
            third.Subtract(weight, source + (8 * T.Count));
            fourth.Subtract(weight, source + (12 * T.Count));
        }
    }

    [MethodImpl(AggressiveInlining)]
    public readonly void Store(double* target)
    {
        first.Store(target);
        if (T.Count <= 4)
        {
            second.Store(target + (4 * T.Count));
        }

        if (T.Count <= 2)
        {
            third.Store(target + (8 * T.Count));
            fourth.Store(target + (12 * T.Count));
        }
    }

    /// <summary>The largest absolute entry.</summary>
    [MethodImpl(AggressiveInlining)]
    public readonly double Peak()
    {
        T peak = first.Peak();
        if (T.Count <= 4)
        {
            peak = T.Max(peak, second.Peak());
        }

        if (T.Count <= 2)
        {
            peak = T.Max(peak, T.Max(third.Peak(), fourth.Peak()));
        }

        return T.Largest(peak);
    }

    private struct Four
    {
        private T a, b, c, d;

        [MethodImpl(AggressiveInlining)]
        public void Load(double* source)
        {
            a = T.Load(source);
            b = T.Load(source + T.Count);
            c = T.Load(source + (2 * T.Count));
            d = T.Load(source + (3 * T.Count));
        }

        [MethodImpl(AggressiveInlining)]
        public void Multiply(double* factors)
        {
            a *= T.Load(factors);
            b *= T.Load(factors + T.Count);
            c *= T.Load(factors + (2 * T.Count));
            d *= T.Load(factors + (3 * T.Count));
        }

        [MethodImpl(AggressiveInlining)]
        public void Add(double* source)
        {
            a += T.Load(source);
            b += T.Load(source + T.Count);
            c += T.Load(source + (2 * T.Count));
            d += T.Load(source + (3 * T.Count));
        }

        [MethodImpl(AggressiveInlining)]
        public void Subtract(T weight, double* source)
        {
            a = T.LessProduct(a, weight, source);
            b = T.LessProduct(b, weight, source + T.Count);
            c = T.LessProduct(c, weight, source + (2 * T.Count));
            d = T.LessProduct(d, weight, source + (3 * T.Count));
        }

        [MethodImpl(AggressiveInlining)]
        public readonly void Store(double* target)
        {
            T.Store(target, a);
            T.Store(target + T.Count, b);
            T.Store(target + (2 * T.Count), c);
            T.Store(target + (3 * T.Count), d);
        }

        [MethodImpl(AggressiveInlining)]
        public readonly T Peak() => T.Max(T.Max(T.Abs(a), T.Abs(b)), T.Max(T.Abs(c), T.Abs(d)));
    }
}
