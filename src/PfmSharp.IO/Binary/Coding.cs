using System.Buffers.Binary;
using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace PfmSharp.IO.Binary;

/// <summary>The values are NIfTI's datatype codes.</summary>
internal enum SampleType
{
    UInt8 = 2,
    Int16 = 4,
    Int32 = 8,
    Float32 = 16,
    Float64 = 64,
    Int8 = 256,
    UInt16 = 512,
    UInt32 = 768,
    Int64 = 1024,
    UInt64 = 1280,
}

/// <summary>How stored bytes become values: value = stored · Slope + Intercept. Like .NET's ports, it takes the machine to be little-endian.</summary>
internal sealed record Coding(SampleType Type, bool BigEndian = false, double Slope = 1, double Intercept = 0)
{
    public int Size => Type switch
    {
        SampleType.UInt8 or SampleType.Int8 => 1,
        SampleType.Int16 or SampleType.UInt16 => 2,
        SampleType.Int32 or SampleType.UInt32 or SampleType.Float32 => 4,
        _ => 8,
    };

    public bool IsScaled => Slope != 1 || Intercept != 0;

    /// <inheritdoc cref="DatasetHeader.Resolution"/>
    public double Resolution => IsScaled && Type is not (SampleType.Float32 or SampleType.Float64) ? Math.Abs(Slope) : 0;

    /// <summary>Whether the stored bytes are already the values.</summary>
    public bool IsPlainFloat => Type == SampleType.Float32 && !BigEndian && !IsScaled;

    public string Describe() => Type.ToString().ToLowerInvariant() + (BigEndian ? ", big-endian" : "");

    /// <summary>Converts all of <paramref name="bytes"/>, which it may change.</summary>
    public void Decode(Span<byte> bytes, Span<float> values) => Decode(bytes, [], 0, values);

    /// <summary>Converts the samples <c>picks[i] − first</c> of <paramref name="bytes"/>, or all of them if there are no picks.</summary>
    public void Decode(Span<byte> bytes, ReadOnlySpan<int> picks, int first, Span<float> values)
    {
        if (BigEndian)
        {
            Swap(bytes);
        }

        switch (Type)
        {
            case SampleType.Int16 when picks.IsEmpty && !IsScaled: Widen(MemoryMarshal.Cast<byte, short>(bytes), values); break;
            case SampleType.Float32 when picks.IsEmpty && !IsScaled: MemoryMarshal.Cast<byte, float>(bytes).CopyTo(values); break;
            case SampleType.UInt8: Convert<byte>(bytes, picks, first, values); break;
            case SampleType.Int8: Convert<sbyte>(bytes, picks, first, values); break;
            case SampleType.Int16: Convert<short>(bytes, picks, first, values); break;
            case SampleType.UInt16: Convert<ushort>(bytes, picks, first, values); break;
            case SampleType.Int32: Convert<int>(bytes, picks, first, values); break;
            case SampleType.UInt32: Convert<uint>(bytes, picks, first, values); break;
            case SampleType.Int64: Convert<long>(bytes, picks, first, values); break;
            case SampleType.UInt64: Convert<ulong>(bytes, picks, first, values); break;
            case SampleType.Float32: Convert<float>(bytes, picks, first, values); break;
            default: Convert<double>(bytes, picks, first, values); break;
        }
    }

    /// <summary>All digits of the types that have more than a float; null for the others, and where they are scaled.</summary>
    public double[]? DecodeExact(Span<byte> bytes)
    {
        static double[] All<T>(Span<byte> stored)
            where T : unmanaged, INumberBase<T> => Array.ConvertAll(MemoryMarshal.Cast<byte, T>(stored).ToArray(), double.CreateTruncating);
        Swap(BigEndian ? bytes : []);
        return IsScaled ? null : Type switch
        {
            SampleType.Int32 => All<int>(bytes),
            SampleType.UInt32 => All<uint>(bytes),
            SampleType.Int64 or SampleType.UInt64 => All<long>(bytes),
            SampleType.Float64 => All<double>(bytes),
            _ => null,
        };
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Widen(ReadOnlySpan<short> stored, Span<float> values)
    {
        var narrow = MemoryMarshal.Cast<short, Vector<short>>(stored);
        var wide = MemoryMarshal.Cast<float, Vector<float>>(values);
        for (int v = 0; v < narrow.Length; v++)
        {
            wide[2 * v] = Vector.ConvertToSingle(Vector.WidenLower(narrow[v]));
            wide[(2 * v) + 1] = Vector.ConvertToSingle(Vector.WidenUpper(narrow[v]));
        }

        for (int i = narrow.Length * Vector<short>.Count; i < stored.Length; i++)
        {
            values[i] = stored[i];
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Convert<T>(ReadOnlySpan<byte> bytes, ReadOnlySpan<int> picks, int first, Span<float> values)
        where T : unmanaged, INumberBase<T>
    {
        var stored = MemoryMarshal.Cast<byte, T>(bytes);
        var (slope, intercept) = (Slope, Intercept);
        for (int i = 0; i < values.Length; i++)
        {
            values[i] = (float)((double.CreateTruncating(stored[picks.IsEmpty ? i : picks[i] - first]) * slope) + intercept);
        }
    }

    private void Swap(Span<byte> bytes)
    {
        switch (Size)
        {
            case 2: BinaryPrimitives.ReverseEndianness(MemoryMarshal.Cast<byte, short>(bytes), MemoryMarshal.Cast<byte, short>(bytes)); break;
            case 4: BinaryPrimitives.ReverseEndianness(MemoryMarshal.Cast<byte, int>(bytes), MemoryMarshal.Cast<byte, int>(bytes)); break;
            case 8: BinaryPrimitives.ReverseEndianness(MemoryMarshal.Cast<byte, long>(bytes), MemoryMarshal.Cast<byte, long>(bytes)); break;
        }
    }
}
