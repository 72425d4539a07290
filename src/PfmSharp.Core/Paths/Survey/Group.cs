using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace PfmSharp.Core.Paths.Survey;

/// <summary>A survey's vectors are cut into groups of eight entries, and its matrices into tiles of eight by eight.</summary>
internal static class Group
{
    public const int Size = 8, Shift = 3, Area = Size * Size;

    public static int CountFor(int length) => (length + Size - 1) >> Shift;
}

/// <summary>Eight floats in one register, or eight doubles in two.</summary>
internal unsafe struct Group<T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    private Vector256<T> low, high;

    /// <summary>tile −= u·(scale·w)ᵀ: most of a survey's work.</summary>
    [MethodImpl(AggressiveInlining)]
    public static void SubtractProduct(T* tile, T* u, T* w, T scale)
    {
        if (!Vector256.IsHardwareAccelerated)
        {
            SubtractInHalves(tile, u, w, scale);
            return;
        }

        Group<T> scaled = default;
        scaled.Load(w, Vector256.Create(scale));
        scaled.SubtractFrom(tile, u[0]);
        scaled.SubtractFrom(tile + 8, u[1]);
        scaled.SubtractFrom(tile + 16, u[2]);
        scaled.SubtractFrom(tile + 24, u[3]);
        scaled.SubtractFrom(tile + 32, u[4]);
        scaled.SubtractFrom(tile + 40, u[5]);
        scaled.SubtractFrom(tile + 48, u[6]);
        scaled.SubtractFrom(tile + 56, u[7]);
    }

    [MethodImpl(AggressiveInlining)]
    public void Load(T* source, Vector256<T> factor)
    {
        low = factor * Vector256.Load(source);
        if (typeof(T) == typeof(double))
        {
            high = factor * Vector256.Load(source + 4);
        }
    }

    /// <summary>Reads down a column of a tile.</summary>
    [MethodImpl(AggressiveInlining)]
    public void LoadColumn(T* top, Vector256<T> factor)
    {
        if (typeof(T) == typeof(double))
        {
            var at = (double*)top;
            low = factor * Vector256.Create(at[0], at[8], at[16], at[24]).As<double, T>();
            high = factor * Vector256.Create(at[32], at[40], at[48], at[56]).As<double, T>();
        }
        else
        {
            var at = (float*)top;
            low = factor * Vector256.Create(at[0], at[8], at[16], at[24], at[32], at[40], at[48], at[56]).As<float, T>();
        }
    }

    [MethodImpl(AggressiveInlining)]
    public readonly void Store(T* target)
    {
        low.Store(target);
        if (typeof(T) == typeof(double))
        {
            high.Store(target + 4);
        }
    }

    /// <summary>this −= weight·source.</summary>
    [MethodImpl(AggressiveInlining)]
    public void Subtract(T weight, T* source)
    {
        var by = Vector256.Create(weight);
        low -= by * Vector256.Load(source);
        if (typeof(T) == typeof(double))
        {
            high -= by * Vector256.Load(source + 4);
        }
    }

    /// <summary>The largest absolute entry.</summary>
    [MethodImpl(AggressiveInlining)]
    public readonly float Peak() => float.CreateTruncating(
        Largest(typeof(T) == typeof(double) ? Vector256.MaxNative(Vector256.Abs(low), Vector256.Abs(high)) : Vector256.Abs(low)));

    [MethodImpl(AggressiveInlining)]
    public static T Largest(Vector256<T> lanes)
    {
        var top = Vector128.MaxNative(lanes.GetLower(), lanes.GetUpper());
        top = Vector128.MaxNative(top, Vector128.Shuffle(top.AsSingle(), Vector128.Create(2, 3, 0, 1)).As<float, T>());
        if (typeof(T) == typeof(float))
        {
            top = Vector128.MaxNative(top, Vector128.Shuffle(top.AsSingle(), Vector128.Create(1, 0, 3, 2)).As<float, T>());
        }

        return top.ToScalar();
    }

    /// <summary>The same numbers with 128-bit vectors. The library's imitation of wider ones takes twice as long.</summary>
    [MethodImpl(AggressiveInlining)]
    private static void SubtractInHalves(T* tile, T* u, T* w, T scale)
    {
        int count = Vector128<T>.Count;
        for (nint column = 0; column < Group.Size; column += 2 * count)
        {
            Vector128<T> left = Vector128.Load(w + column) * scale, right = Vector128.Load(w + column + count) * scale;
            T* line = tile + column;
            for (nint row = 0; row < Group.Size; row++, line += Group.Size)
            {
                var by = Vector128.Create(u[row]);
                (Vector128.Load(line) - (by * left)).Store(line);
                (Vector128.Load(line + count) - (by * right)).Store(line + count);
            }
        }
    }

    /// <summary>target −= weight·this.</summary>
    [MethodImpl(AggressiveInlining)]
    private readonly void SubtractFrom(T* target, T weight)
    {
        var by = Vector256.Create(weight);
        (Vector256.Load(target) - (by * low)).Store(target);
        if (typeof(T) == typeof(double))
        {
            (Vector256.Load(target + 4) - (by * high)).Store(target + 4);
        }
    }
}
