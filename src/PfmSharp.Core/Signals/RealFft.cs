using PfmSharp.Core.Simd;

namespace PfmSharp.Core.Signals;

/// <summary>
/// The transform of 2n real samples by a complex one of n points. With Z the transform of x[2j] + i·x[2j + 1] and w = exp(−πi·k/n),
///     E = (Z[k] + conj Z[n − k])/2,  O = (Z[k] − conj Z[n − k])/2i,  X[k] = E + w·O,  X[n − k] = conj(E − w·O).
/// The spectrum is n + 1 (real, imaginary) pairs, of which slot s holds the bin <see cref="Bin"/>(s).
/// </summary>
internal sealed class RealFft
{
    private readonly Fft half;
    private readonly int[] slots;
    private readonly (int Low, int High, double Cos, double Sin)[] partners;

    /// <param name="length">An even number with no large prime factor.</param>
    public RealFft(int length)
    {
        int n = length / 2;
        half = new Fft(n);
        slots = new int[n + 1];
        for (int slot = 0; slot <= n; slot++)
        {
            slots[Bin(slot)] = slot;
        }

        // Taken in the order of the slots, partners lie in runs, which the cache needs.
        partners = new (int, int, double, double)[(n / 2) + 1];
        for (int slot = 0, count = 0; slot < n; slot++)
        {
            int bin = Bin(slot);
            if (slot <= slots[n - bin])
            {
                (double sin, double cos) = double.SinCosPi(-(double)bin / n);
                partners[count++] = (2 * slot, 2 * slots[n - bin], cos, sin);
            }
        }
    }

    public int Length => 2 * half.Length;

    public int BufferLength => Length + 2;

    public int Bin(int slot) => slot == half.Length ? slot : half.Bin(slot);

    public int Slot(int bin) => slots[bin];

    public void Forward<T>(Span<T> data)
        where T : unmanaged, ILanes<T>
    {
        half.Forward(data);
        data[Length] = data[0];
        data[Length + 1] = data[1];
        T oneHalf = T.All(0.5);
        foreach (ref readonly var pair in partners.AsSpan())
        {
            T ax = data[pair.Low], ay = data[pair.Low + 1], bx = data[pair.High], by = data[pair.High + 1];
            T cos = T.All(0.5 * pair.Cos), sin = T.All(0.5 * pair.Sin);
            T evenX = (ax + bx) * oneHalf, evenY = (ay - by) * oneHalf, oddX = ay + by, oddY = bx - ax;
            T turnedX = (oddX * cos) - (oddY * sin), turnedY = (oddX * sin) + (oddY * cos);
            data[pair.Low] = evenX + turnedX;
            data[pair.Low + 1] = evenY + turnedY;
            data[pair.High] = evenX - turnedX;
            data[pair.High + 1] = turnedY - evenY;
        }
    }

    /// <summary>Undoes <see cref="Forward"/>, but for a factor of <see cref="Length"/>.</summary>
    public void Inverse<T>(Span<T> data)
        where T : unmanaged, ILanes<T>
    {
        foreach (ref readonly var pair in partners.AsSpan())
        {
            T ax = data[pair.Low], ay = data[pair.Low + 1], bx = data[pair.High], by = data[pair.High + 1];
            T cos = T.All(pair.Cos), sin = T.All(pair.Sin);
            T evenX = ax + bx, evenY = ay - by, turnedX = ax - bx, turnedY = ay + by;
            T oddX = (turnedX * cos) + (turnedY * sin), oddY = (turnedY * cos) - (turnedX * sin);
            data[pair.Low] = evenX - oddY;
            data[pair.Low + 1] = evenY + oddX;
            data[pair.High] = evenX + oddY;
            data[pair.High + 1] = oddX - evenY;
        }

        half.Inverse(data);
    }
}
