using System.Diagnostics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using PfmSharp.Core.Detection.Model;
using Lanes = System.Runtime.Intrinsics.Vector256<double>;

namespace PfmSharp.Core.Detection.Search;

/// <summary>
/// How far a boxcar would at least lower a fit's RSS: (aᵀr)²/aᵀa. With several basis functions it is the sum of their
/// gains, which is close since they are orthogonal.
/// </summary>
internal sealed unsafe class GainTable(Design design, EventShapes shapes)
{
    // The most scans that a boxcar may have, by its start.
    private readonly double[] room = new double[design.EdgeStride];
    private bool isFree;

    /// <summary>Rules out the boxcars that come within some scans of given events, and no others.</summary>
    public void Bar(ReadOnlySpan<Boxcar> events, int margin)
    {
        if (events.IsEmpty && isFree)
        {
            return;
        }

        isFree = events.IsEmpty;
        for (int scan = design.Scans - 1, next = events.Length; scan >= 0; scan--)
        {
            while (next > 0 && events[next - 1].End + margin > scan)
            {
                next--;
            }

            room[scan] = next < events.Length ? events[next].Start - margin - scan : design.Scans;
        }
    }

    /// <summary>
    /// The boxcars of one class, starting in some scans from a multiple of 4, that gain most with each sign. A gain
    /// has the sign of its amplitude, and is 0 where there is no such boxcar.
    /// </summary>
    public (Candidate Rising, Candidate Falling) Best(EventFit fit, int kind, Boxcar starts)
    {
        int duration = shapes.Durations[kind], end = Math.Min(starts.End, design.Scans + 1 - duration);
        int stride = design.EdgeStride, length = design.EdgeLength;
        Debug.Assert(end + duration + Lanes.Count <= stride, "A vector would pass the end of a function's edges.");
        Lanes highest = default, lowest = default, highestAt = default, lowestAt = default;
        Lanes scans = Vector256.Create((double)duration), place = Vector256.CreateSequence((double)starts.Start, 1);
        fixed (double* edges = fit.Residual, inverses = shapes.InverseEnergies(fit.Level)[kind], free = room)
        {
            for (int start = starts.Start; start < end; start += Lanes.Count, place += Vector256.Create(4.0))
            {
                Lanes first = Vector256.Load(edges + start + duration) - Vector256.Load(edges + start);
                Lanes gain = first * Vector256.Abs(first) * Vector256.Load(inverses + start);
                for (int at = start + stride; at < length; at += stride)
                {
                    Lanes product = Vector256.Load(edges + at + duration) - Vector256.Load(edges + at);
                    gain += Vector256.CopySign(product * product * Vector256.Load(inverses + at), first);
                }

                gain &= Vector256.GreaterThanOrEqual(Vector256.Load(free + start), scans);
                highestAt = Vector256.MaxNative(highestAt, place & Vector256.GreaterThan(gain, highest));
                lowestAt = Vector256.MaxNative(lowestAt, place & Vector256.LessThan(gain, lowest));
                highest = Vector256.MaxNative(highest, gain);
                lowest = Vector256.MinNative(lowest, gain);
            }
        }

        return (Largest(highest, highestAt, duration), Largest(lowest, lowestAt, duration));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Candidate Largest(Lanes gains, Lanes starts, int duration)
    {
        Lanes sizes = Vector256.Abs(gains);
        double most = Math.Max(double.MaxNative(sizes[0], sizes[1]), double.MaxNative(sizes[2], sizes[3]));
        int lane = int.TrailingZeroCount(
            (int)Vector256.Equals(sizes, Vector256.Create(most)).ExtractMostSignificantBits() | 8);
        int start = (int)starts[lane];
        return new Candidate(new Boxcar(start, start + duration), gains[lane]);
    }
}

/// <summary>A boxcar that might join a fit, and how far it would lower the RSS, with its amplitude's sign.</summary>
internal readonly record struct Candidate(Boxcar Boxcar, double Gain);
