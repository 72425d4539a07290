using System.Runtime.InteropServices;
using PfmSharp.IO.Binary;

namespace PfmSharp.IO.Nifti;

/// <summary>Where a numeric field, or the first of an array, lies in each version of the header.</summary>
internal sealed record NiftiField(int Offset1, SampleType Type1, int Offset2, SampleType Type2)
{
    public static readonly NiftiField HeaderSize = new(0, SampleType.Int32, 0, SampleType.Int32);
    public static readonly NiftiField DimInfo = new(39, SampleType.UInt8, 524, SampleType.UInt8);
    public static readonly NiftiField Dim = new(40, SampleType.Int16, 16, SampleType.Int64);
    public static readonly NiftiField IntentParameters = Real(56, 80);
    public static readonly NiftiField IntentCode = new(68, SampleType.Int16, 504, SampleType.Int32);
    public static readonly NiftiField DataType = new(70, SampleType.Int16, 12, SampleType.Int16);
    public static readonly NiftiField BitsPerVoxel = new(72, SampleType.Int16, 14, SampleType.Int16);
    public static readonly NiftiField SliceStart = new(74, SampleType.Int16, 224, SampleType.Int64);
    public static readonly NiftiField PixDim = Real(76, 104);
    public static readonly NiftiField DataOffset = new(108, SampleType.Float32, 168, SampleType.Int64);
    public static readonly NiftiField Slope = Real(112, 176);
    public static readonly NiftiField Intercept = Real(116, 184);
    public static readonly NiftiField SliceEnd = new(120, SampleType.Int16, 232, SampleType.Int64);
    public static readonly NiftiField SliceCode = new(122, SampleType.UInt8, 496, SampleType.Int32);
    public static readonly NiftiField Units = new(123, SampleType.UInt8, 500, SampleType.Int32);
    public static readonly NiftiField SliceDuration = Real(132, 208);
    public static readonly NiftiField TimeOffset = Real(136, 216);
    public static readonly NiftiField QformCode = new(252, SampleType.Int16, 344, SampleType.Int32);
    public static readonly NiftiField SformCode = new(254, SampleType.Int16, 348, SampleType.Int32);

    /// <summary>b, c and d, then the offsets x, y and z.</summary>
    public static readonly NiftiField Quaternion = Real(256, 352);

    public static readonly NiftiField Sform = Real(280, 400);

    private static NiftiField Real(int offset1, int offset2) => new(offset1, SampleType.Float32, offset2, SampleType.Float64);
}

/// <summary>The bytes of a NIfTI-1 or NIfTI-2 header, read and written by field.</summary>
internal sealed class NiftiFields(byte[] bytes, bool bigEndian)
{
    public const int Size1 = 348;
    public const int Size2 = 540;

    public byte[] Bytes => bytes;

    public bool BigEndian => bigEndian;

    public bool IsVersion2 => bytes.Length == Size2;

    public Span<byte> Magic => IsVersion2 ? bytes.AsSpan(4, 8) : bytes.AsSpan(344, 4);

    public Span<byte> Description => bytes.AsSpan(IsVersion2 ? 240 : 148, 80);

    public Span<byte> IntentName => bytes.AsSpan(IsVersion2 ? 508 : 328, 16);

    /// <summary>Seconds in the header's unit of time; unset means seconds. Null for a unit of frequency.</summary>
    public double? TicksPerSecond => TimeUnit switch { 0 or 8 => 1, 16 => 1e3, 24 => 1e6, _ => null };

    /// <summary>0 where it is unset.</summary>
    public int TimeUnit => (int)this[NiftiField.Units] & 56;

    public double this[NiftiField field, int index = 0]
    {
        get
        {
            Span<byte> value = stackalloc byte[8];
            var stored = Locate(field, index, out var type);
            stored.CopyTo(value);
            if (bigEndian)
            {
                value[..stored.Length].Reverse();
            }

            return type switch
            {
                SampleType.UInt8 => value[0],
                SampleType.Int16 => BitConverter.ToInt16(value),
                SampleType.Int32 => BitConverter.ToInt32(value),
                SampleType.Int64 => BitConverter.ToInt64(value),
                SampleType.Float32 => BitConverter.ToSingle(value),
                _ => BitConverter.ToDouble(value),
            };
        }

        set
        {
            var stored = Locate(field, index, out var type);
            switch (type)
            {
                case SampleType.Float32: MemoryMarshal.Write(stored, (float)value); break;
                case SampleType.Float64: MemoryMarshal.Write(stored, value); break;
                default: BitConverter.GetBytes((long)value).AsSpan(0, stored.Length).CopyTo(stored); break;
            }
        }
    }

    /// <summary>A little-endian header with only its size and magic.</summary>
    public static NiftiFields Create(bool version2, bool pair)
    {
        var header = new NiftiFields(new byte[version2 ? Size2 : Size1], bigEndian: false);
        header[NiftiField.HeaderSize] = header.Bytes.Length;
        (version2 ? "n+2\0\r\n\u001a\n"u8 : "n+1\0"u8).CopyTo(header.Magic);
        header.Magic[1] = (byte)(pair ? 'i' : '+');
        return header;
    }

    public double[] Get(NiftiField field, int count)
    {
        var values = new double[count];
        for (int i = 0; i < count; i++)
        {
            values[i] = this[field, i];
        }

        return values;
    }

    public void Set(NiftiField field, IReadOnlyList<double> values)
    {
        for (int i = 0; i < values.Count; i++)
        {
            this[field, i] = values[i];
        }
    }

    private Span<byte> Locate(NiftiField field, int index, out SampleType type)
    {
        type = IsVersion2 ? field.Type2 : field.Type1;
        int size = new Coding(type).Size;
        return bytes.AsSpan((IsVersion2 ? field.Offset2 : field.Offset1) + (index * size), size);
    }
}
