using System.Diagnostics;
using System.Runtime.CompilerServices;
using MathNet.Numerics;
using PfmSharp.Core.Lag.Inputs;
using PfmSharp.Core.Signals;
using PfmSharp.Core.Simd;

namespace PfmSharp.Core.Lag.Similarity;

/// <summary>
/// Filtered series fill only the bottom of the fine grid's spectrum. Keeping every <see cref="Factor"/>th sample of them leaves the bins
/// in that part as they were, and makes every transform that many times shorter. One windowed sinc thins the series beforehand and
/// restores the correlation afterwards, both to about 1e-5. A factor of 1 changes nothing. Threads may share it.
/// </summary>
internal sealed unsafe class Decimator
{
    /// <summary>A Kaiser window of this β over ±12 kept samples ripples by 1e-5 up to <see cref="UsableShare"/> of their Nyquist frequency.</summary>
    private const double Beta = 10;

    private const int HalfTaps = 12;
    private const double UsableShare = 0.72;

    /// <summary>A window spreads each frequency over this many cycles a series, at most.</summary>
    private const double WindowSpread = 4;

    /// <summary>A Butterworth filter, run both ways, passes 2e-4 at this multiple of its corner.</summary>
    private const double ButterworthReach = 2;

    /// <summary>A curve is cut into this many stretches, so that the search for its top can pass over the low ones.</summary>
    private const int Stretches = 32;

    private readonly int reach;
    private readonly double[] kernel;

    /// <summary>For each place between two kept samples, the weights of those around it.</summary>
    private readonly double[][] phases;

    /// <summary>
    /// A curve with no frequency over f is at least cos(2π·f·t) of its largest value at a time t from it. Entry k is that share for one end
    /// or the other of an interval of 2ᵏ fine samples around the top.
    /// </summary>
    private readonly double[] sharesNearTop;

    public Decimator(int count, double step, LagSettings settings)
    {
        PassBand band = settings.Band;
        double edge = (band.Shape == FilterShape.Butterworth ? ButterworthReach * band.UpperPass : band.UpperStop) + (WindowSpread / (count * step));
        Factor = 1;

        // With no window, the jumps at a series' ends spread it over the whole spectrum.
        while (settings.Window != WindowShape.None && edge * 4 * Factor * step <= UsableShare && count / (2 * Factor) > 2 * HalfTaps)
        {
            Factor *= 2;
        }

        reach = Factor == 1 ? 0 : HalfTaps;
        Count = ((count + Factor - 1) / Factor) + (2 * reach);
        sharesNearTop = [.. Enumerable.Range(0, int.Log2(Factor) + 1).Select(k => double.CosPi(edge * (1 << k) * step))];
        kernel = new double[(2 * reach * Factor) + 1];
        for (int tap = 0; tap < kernel.Length; tap++)
        {
            double x = ((double)tap / Factor) - reach;
            double Window() => SpecialFunctions.BesselI0(Beta * Math.Sqrt(1 - (x * x / (reach * reach))));
            kernel[tap] = x == 0 ? 1 : double.SinPi(x) / (Math.PI * x) * Window() / SpecialFunctions.BesselI0(Beta);
        }

        phases = [.. Enumerable.Range(0, Factor).Select(phase => Enumerable.Range(1, 2 * reach).Select(tap => kernel[(tap * Factor) - phase]).ToArray())];
    }

    /// <summary>A power of two.</summary>
    public int Factor { get; }

    /// <summary>The samples of a thinned series, with the kernel's tails.</summary>
    public int Count { get; }

    /// <summary>The scale keeps the sums of products of two series.</summary>
    public void Thin<T>(Span<T> fine, Span<T> thinned)
        where T : unmanaged, ILanes<T>
    {
        T scale = T.All(1 / Math.Sqrt(Factor));
        for (int i = 0; i < Count; i++)
        {
            int start = (i - (2 * reach)) * Factor, from = Math.Max(0, -start), to = Math.Min(kernel.Length, fine.Length - start);
            if (start >= 0 && start + (3 * Factor) + kernel.Length <= fine.Length)
            {
                ThinFour(fine, start + (reach * Factor), scale, thinned.Slice(i, 4));
                i += 3;
                continue;
            }

            thinned[i] = from < to ? LaneSeries.Dot(fine.Slice(start + from, to - from), kernel.AsSpan(from..to)) * scale : T.Zero;
        }
    }

    /// <summary>The value at a lag of the fine grid, from a thinned correlation whose length is a power of two and which wraps around.</summary>
    public T At<T>(Span<T> curve, int lag)
        where T : unmanaged, ILanes<T>
    {
        int phase = lag & (Factor - 1), before = lag >> int.Log2(Factor), wrap = curve.Length - 1;
        if (phase == 0)
        {
            return curve[before & wrap];
        }

        // The taps are one run of samples, or two where they pass the curve's end.
        int start = (before + 1 - reach) & wrap, ahead = Math.Min(2 * reach, curve.Length - start);
        Debug.Assert(int.IsPow2(curve.Length) && (2 * reach) - ahead <= curve.Length, "The taps pass the curve's end twice.");
        fixed (T* samples = curve)
        fixed (double* taps = phases[phase])
        {
            T value = LaneSeries.Dot(samples + start, taps, ahead);
            return ahead == 2 * reach ? value : value + LaneSeries.Dot(samples, taps + ahead, (2 * reach) - ahead);
        }
    }

    /// <summary>The largest absolute value over all lags of the fine grid. It is sought only between samples that are nearly as large.</summary>
    public T Largest<T>(Span<T> curve)
        where T : unmanaged, ILanes<T>
    {
        int stretch = Math.Max(2, curve.Length / Stretches);
        Span<T> tops = stackalloc T[curve.Length / stretch];
        T largest = T.Zero;
        for (int k = 0; k < tops.Length; k++)
        {
            T even = T.Abs(curve[((k + 1) * stretch) & (curve.Length - 1)]), odd = T.Zero;
            for (int i = k * stretch, end = i + stretch; i < end; i += 2)
            {
                even = T.Max(even, T.Abs(curve[i]));
                odd = T.Max(odd, T.Abs(curve[i + 1]));
            }

            largest = T.Max(largest, tops[k] = T.Max(even, odd));
        }

        T floor = largest * T.All(sharesNearTop[^1]);
        for (int k = 0; Factor > 1 && k < tops.Length; k++)
        {
            for (int i = k * stretch, end = T.Bits(T.Greater(tops[k], floor)) == 0 ? i : i + stretch; i < end; i++)
            {
                T left = T.Abs(curve[i]), right = T.Abs(curve[(i + 1) & (curve.Length - 1)]);
                if (T.Bits(T.Greater(T.Max(left, right), floor)) != 0)
                {
                    Bisect(curve, i * Factor, sharesNearTop.Length - 1, left, right, ref largest);
                }
            }
        }

        return largest;
    }

    // Away from the ends. The kernel is even, and 0 at every other kept sample, which leaves a quarter to a half of the products.
    private void ThinFour<T>(Span<T> fine, int firstCentre, T scale, Span<T> thinned)
        where T : unmanaged, ILanes<T>
    {
        Debug.Assert(firstCentre >= reach * Factor && firstCentre + ((3 + reach) * Factor) <= fine.Length, "The kernel passes an end.");
        nint step = Factor;
        fixed (T* centre = &fine[firstCentre])
        {
            T a = *centre, b = centre[step], c = centre[2 * step], d = centre[3 * step];
            for (int phase = 1; phase < step; phase++)
            {
                double[] taps = phases[phase];
                T* early = centre - phase, late = centre + phase;
                for (int tap = reach - 1; tap >= 0; tap--, early -= step, late += step)
                {
                    T weight = T.All(taps[tap]);
                    a += (*early + *late) * weight;
                    b += (early[step] + late[step]) * weight;
                    c += (early[2 * step] + late[2 * step]) * weight;
                    d += (early[3 * step] + late[3 * step]) * weight;
                }
            }

            thinned[0] = a * scale;
            thinned[1] = b * scale;
            thinned[2] = c * scale;
            thinned[3] = d * scale;
        }
    }

    // A lane that has no cause to look goes on with zeros, so that its result does not depend on the others.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Bisect<T>(Span<T> curve, int start, int level, T left, T right, ref T largest)
        where T : unmanaged, ILanes<T>
    {
        T looking = T.Greater(T.Max(left, right), largest * T.All(sharesNearTop[level]));
        if (T.Bits(looking) == 0)
        {
            return;
        }

        int centre = start + (1 << --level);
        T middle = looking & T.Abs(At(curve, centre));
        largest = T.Max(largest, middle);
        if (level > 0)
        {
            Bisect(curve, start, level, looking & left, middle, ref largest);
            Bisect(curve, centre, level, middle, looking & right, ref largest);
        }
    }
}
