using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using PfmSharp.Core.Simd;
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

    /// <summary>target −= weight·this.</summary>
    [MethodImpl(AggressiveInlining)]
    public readonly void SubtractFrom(T* target, T weight)
    {
        var by = Vector256.Create(weight);
        (Vector256.Load(target) - (by * low)).Store(target);
        if (typeof(T) == typeof(double))
        {
            (Vector256.Load(target + 4) - (by * high)).Store(target + 4);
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
}

/// <summary>Values of either precision that start on a cache line and never move.</summary>
internal readonly unsafe struct Entries<T>(int length)
    where T : unmanaged
{
    private readonly AlignedArray storage = new(checked((int)((((long)length * sizeof(T)) + 7) / sizeof(double))));

    public T* Start
    {
        [MethodImpl(AggressiveInlining)]
        get => (T*)storage.Start;
    }

    public ref T this[nint index]
    {
        [MethodImpl(AggressiveInlining)]
        get => ref Start[index];
    }

    public void Clear() => storage.Span.Clear();
}

/// <summary>A row or column of a tableau. It is 0 outside the groups <see cref="First"/> to <see cref="Last"/>, whatever is stored.</summary>
internal sealed class ShortVector<T>(int groups)
    where T : unmanaged
{
    public readonly Entries<T> Values = new(groups * Group.Size);

    /// <summary>The largest absolute entry of each group. Eight may be read from any of them on.</summary>
    public readonly Entries<float> Peaks = new(groups + Group.Size);

    public int First, Last;
}
