using System.Diagnostics;
using System.Runtime.CompilerServices;
using PfmSharp.Core.Simd;

namespace PfmSharp.Core.Signals;

/// <summary>
/// One level of butterflies. In a block of n = r·m points, with w(n) = exp(−2πi/n), splitting computes for each j &lt; m
///     y[j + p·m] = w(n)^(jp) · Σ_q x[j + q·m]·w(r)^(pq),
/// after which the transform of sub-block p holds the bins that are p modulo r. Merging is its transpose: the same factors, taken first.
/// Real and imaginary parts are two pointers into the same pairs, so a step of one point is a step of two vectors.
/// </summary>
internal sealed unsafe partial class FftStage
{
    /// <summary>A butterfly costs its radix per point; beyond this one, a chirp transform is cheaper.</summary>
    public const int LargestRadix = 31;

    private readonly double[] twiddles;
    private readonly double[] roots;

    public FftStage(int block, int radix)
    {
        Debug.Assert(radix <= LargestRadix && block % radix == 0, "The butterflies have no room for this radix.");
        Radix = radix;
        Part = block / radix;
        twiddles = new double[2 * Part * (radix - 1)];
        for (int j = 0, at = 0; j < Part; j++)
        {
            for (int p = 1; p < radix; p++, at += 2)
            {
                (twiddles[at + 1], twiddles[at]) = double.SinCosPi(-2.0 * j * p / block);
            }
        }

        int half = radix / 2;
        roots = new double[2 * half * half];
        for (int at = 0; at < half * half; at++)
        {
            (roots[(2 * at) + 1], roots[2 * at]) = double.SinCosPi(2.0 * ((at / half) + 1) * ((at % half) + 1) / radix);
        }
    }

    internal interface IDirection
    {
        static abstract bool Merges { get; }
    }

    public int Radix { get; }

    /// <summary>The points in a sub-block.</summary>
    public int Part { get; }

    public void Run<T, TDirection>(T* re, T* im, int points)
        where T : unmanaged, ILanes<T>
        where TDirection : struct, IDirection
    {
        Debug.Assert(points % (Radix * Part) == 0, "The last block would pass the end of the points.");
        fixed (double* factors = twiddles)
        {
            switch (Radix)
            {
                case 4 when Part == 1: LastRadix4(re, im, points); break;
                case 4: Radix4<T, TDirection>(re, im, points, factors); break;
                case 3: Radix3<T, TDirection>(re, im, points, factors); break;
                case 2: Radix2<T, TDirection>(re, im, points, factors); break;
                default: OddRadix<T, TDirection>(re, im, points, factors); break;
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Load<T, TDirection>(T* re, T* im, double* factor, out T x, out T y)
        where T : unmanaged, ILanes<T>
        where TDirection : struct, IDirection
    {
        (x, y) = (*re, *im);
        if (TDirection.Merges)
        {
            T cos = T.All(factor[0]), sin = T.All(factor[1]), turned = (x * cos) - (y * sin);
            y = (x * sin) + (y * cos);
            x = turned;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Store<T, TDirection>(T* re, T* im, double* factor, T x, T y)
        where T : unmanaged, ILanes<T>
        where TDirection : struct, IDirection
    {
        if (TDirection.Merges)
        {
            *re = x;
            *im = y;
        }
        else
        {
            T cos = T.All(factor[0]), sin = T.All(factor[1]);
            *re = (x * cos) - (y * sin);
            *im = (x * sin) + (y * cos);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static T* Aligned<T>(T* unaligned)
        where T : unmanaged => (T*)(((nint)unaligned + sizeof(T) - 1) & -sizeof(T));

    // Every factor of the last level is 1, so both directions are the same.
    private static void LastRadix4<T>(T* re, T* im, int points)
        where T : unmanaged, ILanes<T>
    {
        for (T* end = re + (2 * points); re < end; re += 8, im += 8)
        {
            T ax = re[0] + re[4], ay = im[0] + im[4], bx = re[0] - re[4], by = im[0] - im[4];
            T cx = re[2] + re[6], cy = im[2] + im[6], dx = re[2] - re[6], dy = im[2] - im[6];
            (re[0], im[0], re[2], im[2]) = (ax + cx, ay + cy, bx + dy, by - dx);
            (re[4], im[4], re[6], im[6]) = (ax - cx, ay - cy, bx - dy, by + dx);
        }
    }

    private void Radix2<T, TDirection>(T* re, T* im, int points, double* factors)
        where T : unmanaged, ILanes<T>
        where TDirection : struct, IDirection
    {
        nint m = 2 * Part;
        for (T* end = re + (2 * points); re < end; re += m, im += m)
        {
            for (double* w = factors; w < factors + m; w += 2, re += 2, im += 2)
            {
                T x0 = *re, y0 = *im;
                Load<T, TDirection>(re + m, im + m, w, out T x1, out T y1);
                *re = x0 + x1;
                *im = y0 + y1;
                Store<T, TDirection>(re + m, im + m, w, x0 - x1, y0 - y1);
            }
        }
    }

    private void Radix3<T, TDirection>(T* re, T* im, int points, double* factors)
        where T : unmanaged, ILanes<T>
        where TDirection : struct, IDirection
    {
        nint m = 2 * Part;
        T half = T.All(0.5), sine = T.All(roots[1]);
        for (T* end = re + (2 * points); re < end; re += 2 * m, im += 2 * m)
        {
            for (double* w = factors; w < factors + (2 * m); w += 4, re += 2, im += 2)
            {
                T x0 = *re, y0 = *im;
                Load<T, TDirection>(re + m, im + m, w, out T x1, out T y1);
                Load<T, TDirection>(re + (2 * m), im + (2 * m), w + 2, out T x2, out T y2);
                T sumX = x1 + x2, sumY = y1 + y2, oddX = (y1 - y2) * sine, oddY = (x2 - x1) * sine;
                T evenX = x0 - (sumX * half), evenY = y0 - (sumY * half);
                *re = x0 + sumX;
                *im = y0 + sumY;
                Store<T, TDirection>(re + m, im + m, w, evenX + oddX, evenY + oddY);
                Store<T, TDirection>(re + (2 * m), im + (2 * m), w + 2, evenX - oddX, evenY - oddY);
            }
        }
    }

    private void Radix4<T, TDirection>(T* re, T* im, int points, double* factors)
        where T : unmanaged, ILanes<T>
        where TDirection : struct, IDirection
    {
        nint m = 2 * Part;
        for (T* end = re + (2 * points); re < end; re += 3 * m, im += 3 * m)
        {
            for (double* w = factors; w < factors + (3 * m); w += 6, re += 2, im += 2)
            {
                T x0 = *re, y0 = *im;
                Load<T, TDirection>(re + m, im + m, w, out T x1, out T y1);
                Load<T, TDirection>(re + (2 * m), im + (2 * m), w + 2, out T x2, out T y2);
                Load<T, TDirection>(re + (3 * m), im + (3 * m), w + 4, out T x3, out T y3);
                T ax = x0 + x2, ay = y0 + y2, bx = x0 - x2, by = y0 - y2;
                T cx = x1 + x3, cy = y1 + y3, dx = x1 - x3, dy = y1 - y3;
                *re = ax + cx;
                *im = ay + cy;
                Store<T, TDirection>(re + m, im + m, w, bx + dy, by - dx);
                Store<T, TDirection>(re + (2 * m), im + (2 * m), w + 2, ax - cx, ay - cy);
                Store<T, TDirection>(re + (3 * m), im + (3 * m), w + 4, bx - dy, by + dx);
            }
        }
    }

    // Inputs q and r − q meet the same cosine and opposite sines, so their sum and difference serve outputs p and r − p together.
    [SkipLocalsInit]
    private void OddRadix<T, TDirection>(T* re, T* im, int points, double* factors)
        where T : unmanaged, ILanes<T>
        where TDirection : struct, IDirection
    {
        nint m = 2 * Part, r = Radix, half = Radix / 2;
        T* unaligned = stackalloc T[(2 * LargestRadix) + 1];
        T* folded = Aligned(unaligned);
        fixed (double* firstRoot = roots)
        {
            for (T* end = re + (2 * points); re < end; re += (r - 1) * m, im += (r - 1) * m)
            {
                for (double* w = factors; w < factors + ((r - 1) * m); w += 2 * (r - 1), re += 2, im += 2)
                {
                    T x0 = *re, y0 = *im, totalX = x0, totalY = y0;
                    T* last = folded;
                    for (nint q = 1; q <= half; q++, last += 4)
                    {
                        Load<T, TDirection>(re + (q * m), im + (q * m), w + (2 * (q - 1)), out T x1, out T y1);
                        Load<T, TDirection>(re + ((r - q) * m), im + ((r - q) * m), w + (2 * (r - q - 1)), out T x2, out T y2);
                        totalX += last[0] = x1 + x2;
                        totalY += last[1] = y1 + y2;
                        last[2] = y1 - y2;
                        last[3] = x2 - x1;
                    }

                    *re = totalX;
                    *im = totalY;
                    double* root = firstRoot;
                    for (nint p = 1; p <= half; p++)
                    {
                        T evenX = x0, evenY = y0, oddX = T.Zero, oddY = T.Zero;
                        for (T* term = folded; term < last; term += 4, root += 2)
                        {
                            T cos = T.All(root[0]), sin = T.All(root[1]);
                            evenX += term[0] * cos;
                            evenY += term[1] * cos;
                            oddX += term[2] * sin;
                            oddY += term[3] * sin;
                        }

                        Store<T, TDirection>(re + (p * m), im + (p * m), w + (2 * (p - 1)), evenX + oddX, evenY + oddY);
                        Store<T, TDirection>(re + ((r - p) * m), im + ((r - p) * m), w + (2 * (r - p - 1)), evenX - oddX, evenY - oddY);
                    }
                }
            }
        }
    }

    internal readonly struct Splitting : IDirection
    {
        public static bool Merges => false;
    }

    internal readonly struct Merging : IDirection
    {
        public static bool Merges => true;
    }
}
