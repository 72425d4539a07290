using System.Diagnostics;
using System.Numerics;
using PfmSharp.Core.Detection.Model;
using PfmSharp.Core.Simd;

namespace PfmSharp.Core.Detection.Search;

/// <summary>
/// How far each boxcar would lower a fit's RSS: (aᵀr)² over its energy outside the fit. With several basis functions it is the sum of their
/// gains, which is close since they are orthogonal.
/// </summary>
internal sealed unsafe class GainTable(Design design, EventShapes shapes)
{
    private readonly AlignedArray[] energies = Array.ConvertAll(shapes.Durations, _ => new AlignedArray(design.EdgeLength));
    private readonly AlignedArray gains = new(design.EdgeStride);
    private readonly double smallestEnergy = EventFit.DependentShare * design.Response.Energy;

    /// <summary>Catches up with a fit from scratch.</summary>
    public void Reset(EventFit fit)
    {
        AlignedArray[] initial = shapes.Energies(fit.Level);
        for (int i = 0; i < energies.Length; i++)
        {
            initial[i].Span.CopyTo(energies[i].Span);
        }

        Remove(fit.FixedRows[fit.Whitened.NuisanceRows.Length..]);
        Remove(fit.EventRows);
    }

    /// <summary>Takes directions that joined the fit out of every boxcar's energy.</summary>
    public void Remove(ReadOnlySpan<AlignedArray> rows)
    {
        foreach (AlignedArray row in rows)
        {
            if (VectorWidths.Widest == VectorWidth.Bits512)
            {
                Remove<Lanes512>(row);
            }
            else if (VectorWidths.Widest == VectorWidth.Bits256)
            {
                Remove<Lanes256>(row);
            }
            else
            {
                Remove<Lanes128>(row);
            }
        }
    }

    /// <summary>Rules out every boxcar that overlaps or touches this one, until the next <see cref="Reset"/>.</summary>
    public void BarAround(Boxcar boxcar)
    {
        for (int i = 0; i < energies.Length; i++)
        {
            for (int offset = 0; offset < design.EdgeLength; offset += design.EdgeStride)
            {
                energies[i].Span[(offset + Math.Max(0, boxcar.Start - shapes.Durations[i]))..(offset + boxcar.End + 1)].Fill(double.PositiveInfinity);
            }
        }
    }

    /// <summary>The boxcars of one duration class that gain most with each sign, the earliest on a tie.</summary>
    public (Candidate Rising, Candidate Falling) Best(EventFit fit, int durationClass) =>
        VectorWidths.Widest == VectorWidth.Bits512 ? Best<Lanes512>(fit, durationClass)
        : VectorWidths.Widest == VectorWidth.Bits256 ? Best<Lanes256>(fit, durationClass)
        : Best<Lanes128>(fit, durationClass);

    // The last vector of a loop over boxcars may start at a function's last edge.
    [Conditional("DEBUG")]
    private void AssertRoom(AlignedArray row, int lanes)
    {
        Debug.Assert(row.Length >= design.EdgeLength, "The row is not an edge row.");
        Debug.Assert(design.Scans + lanes <= design.EdgeStride, "A vector would pass the end of a function's edges.");
    }

    private void Remove<T>(AlignedArray row)
        where T : unmanaged, ILanes<T>
    {
        AssertRoom(row, T.Count);
        for (int i = 0; i < energies.Length; i++)
        {
            int duration = shapes.Durations[i], starts = design.Scans + 1 - duration;
            for (int offset = 0; offset < design.EdgeLength; offset += design.EdgeStride)
            {
                double* energy = energies[i].Start + offset, from = row.Start + offset, to = from + duration;
                for (int j = 0; j < starts; j += T.Count)
                {
                    T coordinate = T.Load(to + j) - T.Load(from + j);
                    T.Store(energy + j, T.Load(energy + j) - (coordinate * coordinate));
                }
            }
        }
    }

    private (Candidate Rising, Candidate Falling) Best<T>(EventFit fit, int durationClass)
        where T : unmanaged, ILanes<T>
    {
        AssertRoom(fit.Residual, T.Count);
        int duration = shapes.Durations[durationClass], starts = design.Scans + 1 - duration;
        int stride = design.EdgeStride, length = design.EdgeLength;
        double* energy = energies[durationClass].Start, from = fit.Residual.Start, to = from + duration, gain = gains.Start;
        T floor = T.All(smallestEnergy), rising = T.Zero, falling = T.Zero;
        for (int j = 0; j < starts; j += T.Count)
        {
            T first = T.Load(to + j) - T.Load(from + j);
            T sum = first * first / T.Max(T.Load(energy + j), floor);
            for (int at = j + stride; at < length; at += stride)
            {
                T product = T.Load(to + at) - T.Load(from + at);
                sum += product * product / T.Max(T.Load(energy + at), floor);
            }

            T up = sum & T.Greater(first, T.Zero), down = sum - up;
            T.Store(gain + j, up - down);
            (rising, falling) = (T.Max(rising, up), T.Max(falling, down));
        }

        return (Find<T>(T.Largest(rising), duration), Find<T>(-T.Largest(falling), duration));
    }

    private Candidate Find<T>(double signedGain, int duration)
        where T : unmanaged, ILanes<T>
    {
        double* gain = gains.Start;
        for (int j = 0, starts = signedGain == 0 ? 0 : design.Scans + 1 - duration; j < starts; j += T.Count)
        {
            if (T.Bits(T.Equal(T.Load(gain + j), T.All(signedGain))) is not 0 and uint bits)
            {
                int start = j + BitOperations.TrailingZeroCount(bits);
                return new Candidate(new Boxcar(start, start + duration), Math.Abs(signedGain), signedGain > 0 ? 1 : -1);
            }
        }

        return default;
    }
}
