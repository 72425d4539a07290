using System.Diagnostics;
using System.Runtime.CompilerServices;
using PfmSharp.Core.Simd;

namespace PfmSharp.Core.Signals;

// The butterflies of an odd radix on one real block. Sub-block 0 takes the place of the block's start, and the sub-blocks 1 to (r − 1)/2
// lie apart, as pairs.
internal sealed unsafe partial class FftStage
{
    [SkipLocalsInit]
    public void SplitReal<T>(T* real, T* pairs)
        where T : unmanaged, ILanes<T>
    {
        Debug.Assert(int.IsOddInteger(Radix), "Only an odd radix pairs its sub-blocks.");
        nint m = Part, r = Radix, half = Radix / 2;
        T* unaligned = stackalloc T[LargestRadix + 1];
        T* folded = Aligned(unaligned), last = folded + (2 * half);
        fixed (double* factors = twiddles, firstRoot = roots)
        {
            double* w = factors;
            for (T* end = real + m; real < end; real++, pairs += 2, w += 2 * (r - 1))
            {
                T first = *real, total = first;
                for (T* term = folded, early = real + m, late = real + ((r - 1) * m); term < last; term += 2, early += m, late -= m)
                {
                    total += term[0] = *early + *late;
                    term[1] = *late - *early;
                }

                *real = total;
                double* root = firstRoot;
                for (nint p = 0; p < half; p++)
                {
                    T x = first, y = T.Zero;
                    for (T* term = folded; term < last; term += 2, root += 2)
                    {
                        x += term[0] * T.All(root[0]);
                        y += term[1] * T.All(root[1]);
                    }

                    Store<T, Splitting>(pairs + (2 * p * m), pairs + (2 * p * m) + 1, w + (2 * p), x, y);
                }
            }
        }
    }

    /// <summary>Each sub-block stands for its mirror image too, and the two add up to twice its real part.</summary>
    [SkipLocalsInit]
    public void MergeReal<T>(T* pairs, T* real)
        where T : unmanaged, ILanes<T>
    {
        Debug.Assert(int.IsOddInteger(Radix), "Only an odd radix pairs its sub-blocks.");
        nint m = Part, r = Radix, half = Radix / 2;
        T* unaligned = stackalloc T[LargestRadix + 1];
        T* turned = Aligned(unaligned), last = turned + (2 * half);
        fixed (double* factors = twiddles, firstRoot = roots)
        {
            double* w = factors;
            for (T* end = real + m; real < end; real++, pairs += 2, w += 2 * (r - 1))
            {
                T first = *real, total = first;
                for (nint p = 0; p < half; p++)
                {
                    Load<T, Merging>(pairs + (2 * p * m) + 1, pairs + (2 * p * m), w + (2 * p), out T y, out T x);
                    total += turned[2 * p] = x + x;
                    turned[(2 * p) + 1] = y + y;
                }

                *real = total;
                double* root = firstRoot;
                for (T* early = real + m, late = real + ((r - 1) * m); early < late; early += m, late -= m)
                {
                    T even = first, odd = T.Zero;
                    for (T* term = turned; term < last; term += 2, root += 2)
                    {
                        even += term[0] * T.All(root[0]);
                        odd += term[1] * T.All(root[1]);
                    }

                    *early = even - odd;
                    *late = even + odd;
                }
            }
        }
    }
}
