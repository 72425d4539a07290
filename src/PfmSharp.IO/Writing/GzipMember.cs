using System.Buffers.Binary;

namespace PfmSharp.IO.Writing;

/// <summary>
/// Joins pieces that were deflated apart into one gzip member. Browsers, and so NiiVue and the BIDS validator, read no
/// file that has several.
/// </summary>
internal sealed class GzipMember
{
    private const uint Polynomial = 0xEDB88320, One = 1u << 31;

    private readonly Stream file;
    private uint crc, length;

    public GzipMember(Stream file)
    {
        this.file = file;
        file.Write([0x1F, 0x8B, 8, 0, 0, 0, 0, 0, 0, 0xFF]);
    }

    /// <summary>Adds a piece from <see cref="WordDeflater"/>, given the length and the CRC-32 of what it holds.</summary>
    public void Add(ReadOnlySpan<byte> deflated, int bytes, uint ownCrc)
    {
        // Appending n bytes multiplies a CRC by x⁸ⁿ.
        for (uint power = One >> 8, left = (uint)bytes; left > 0; power = Multiply(power, power), left >>= 1)
        {
            crc = (left & 1) == 1 ? Multiply(crc, power) : crc;
        }

        crc ^= ownCrc;
        length = unchecked(length + (uint)bytes);
        file.Write(deflated);
    }

    /// <summary>Writes an empty last block and the trailer.</summary>
    public void End()
    {
        Span<byte> end = [1, 0, 0, 0xFF, 0xFF, 0, 0, 0, 0, 0, 0, 0, 0];
        BinaryPrimitives.WriteUInt32LittleEndian(end[5..], crc);
        BinaryPrimitives.WriteUInt32LittleEndian(end[9..], length);
        file.Write(end);
    }

    // Of two polynomials over GF(2), whose highest bits are their constant terms, modulo that of CRC-32.
    private static uint Multiply(uint a, uint b)
    {
        uint product = 0;
        for (uint term = One; term > 0; term >>= 1)
        {
            product ^= (a & term) != 0 ? b : 0;
            b = (b >> 1) ^ ((b & 1) * Polynomial);
        }

        return product;
    }
}
