using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using PfmSharp.Core.Simd;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace PfmSharp.Core.Paths.Survey;

/// <summary>
/// As <see cref="IndexTags"/>, for either precision, and for the few places that a float has bits to spare for.
/// </summary>
internal readonly unsafe struct Tags<T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    public readonly AlignedRow<T> OfPlace;

    private readonly int bits;

    /// <param name="places">A power of two.</param>
    public Tags(int places)
    {
        bits = places - 1;
        OfPlace = new AlignedRow<T>(places);
        for (int place = 0; place < places; place++)
        {
            OfPlace[place] = FromBits(bits - place);
        }
    }

    /// <summary>All the bits that keep the value.</summary>
    public Vector256<T> ValueMask
    {
        [MethodImpl(AggressiveInlining)]
        get => Vector256.Create(FromBits(~bits));
    }

    [MethodImpl(AggressiveInlining)]
    public int PlaceIn(T tagged) =>
        ~(typeof(T) == typeof(double) ? (int)Unsafe.BitCast<T, long>(tagged) : Unsafe.BitCast<T, int>(tagged)) & bits;

    [MethodImpl(AggressiveInlining)]
    private static T FromBits(int value) => typeof(T) == typeof(double) ? Unsafe.BitCast<long, T>(value) : Unsafe.BitCast<int, T>(value);
}
