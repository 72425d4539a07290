using System.Diagnostics;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using PfmSharp.Core.Detection.Model;
using PfmSharp.Core.Simd;
using Lanes = System.Runtime.Intrinsics.Vector256<double>;

namespace PfmSharp.Core.Detection.Search;

/// <summary>
/// How far a boxcar would at least lower a fit's RSS: (aᵀr)²/aᵀa. With several basis functions it is the sum of their
/// gains, which is close since they are orthogonal.
/// </summary>
internal sealed unsafe class GainTable(Design design, EventShapes shapes)
{
    // The most scans that a boxcar may have, by its start.
    private readonly AlignedArray room = new(design.EdgeStride);
    private readonly AlignedArray gains = new(design.EdgeStride);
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
    /// The greatest gains of each sign among the boxcars of one class that start in some scans, from a multiple of 4. A gain has
    /// the sign of its amplitude, and is 0 where there is no such boxcar.
    /// </summary>
    public (double Rising, double Falling) Best(EventFit fit, int kind, Boxcar starts)
    {
        int duration = shapes.Durations[kind], end = Math.Min(starts.End, design.Scans + 1 - duration);
        Debug.Assert(end + duration + Lanes.Count <= design.EdgeStride, "A vector would pass the end of a function's edges.");
        return FillGains(fit.Residual, shapes.InverseEnergies(fit.Level)[kind], duration, starts.Start, end);
    }

    /// <summary>Where the first boxcar starts that has a gain which <see cref="Best"/> has just given.</summary>
    public int StartOf(double gain, Boxcar starts) =>
        starts.Start + MemoryMarshal.Cast<double, long>(gains.Span[starts.Start..]).IndexOf(BitConverter.DoubleToInt64Bits(gain));

    private (double Highest, double Lowest) FillGains(double[] residual, double[] inverseEnergies, int duration, nint first, nint end)
    {
        nint stride = design.EdgeStride, length = design.EdgeLength;
        Lanes highest = default, lowest = default, scans = Vector256.Create((double)duration);
        fixed (double* pinnedEdges = residual, pinnedInverses = inverseEnergies)
        {
            double* edges = pinnedEdges, ends = edges + duration, inverses = pinnedInverses, free = room.Start, target = gains.Start;
            for (nint start = first; start < end; start += Lanes.Count)
            {
                Lanes leading = Vector256.Load(ends + start) - Vector256.Load(edges + start);
                Lanes gain = leading * Vector256.Abs(leading) * Vector256.Load(inverses + start);
                for (nint at = start + stride; at < length; at += stride)
                {
                    Lanes product = Vector256.Load(ends + at) - Vector256.Load(edges + at);
                    gain += Vector256.CopySign(product * product * Vector256.Load(inverses + at), leading);
                }

                gain &= Vector256.GreaterThanOrEqual(Vector256.Load(free + start), scans);
                gain.Store(target + start);
                highest = Vector256.MaxNative(highest, gain);
                lowest = Vector256.MinNative(lowest, gain);
            }
        }

        return (Lanes256.Largest(new(highest)), -Lanes256.Largest(new(-lowest)));
    }
}

/// <summary>A boxcar that might join a fit, and how far it would lower the RSS, with its amplitude's sign.</summary>
internal readonly record struct Candidate(Boxcar Boxcar, double Gain);
