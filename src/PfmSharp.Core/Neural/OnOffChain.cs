using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using PfmSharp.Core.Signals;
using PfmSharp.Core.Simd;
using Lanes = System.Runtime.Intrinsics.Vector256<double>;

namespace PfmSharp.Core.Neural;

/// <summary>
/// A semi-Markov chain of two states, off and on, in each of four lanes. Every run starts it afresh. One thread uses it.
/// </summary>
/// <remarks>
/// In a regular lane a state passes through four phases, so its durations have an Erlang law, with an s.d. of under
/// half their mean, as a design's blocks do. In the other lanes a state ends after its first phase, at any time.
/// </remarks>
/// <param name="layout">The runs.</param>
/// <param name="regular">1 in the regular lanes, and 0 in the others.</param>
internal sealed unsafe class OnOffChain(ScanLayout layout, Lanes regular)
{
    public const int Phases = 4;

    /// <summary>However regular a design, a region may miss a block. The off state then starts again.</summary>
    public const double MissedShare = 0.1;

    // The forward pass keeps, for each scan, the on phases and the chance of turning on after it.
    private const int Stored = Phases + 1;

    private readonly AlignedRow<Lanes> forward = new(Stored * layout.LongestRun), scales = new(layout.Scans);
    private int scaleCount;

    /// <summary>To be filled: at each scan, the likelihood of on over that of off.</summary>
    public AlignedRow<Lanes> Ratios { get; } = new(layout.Scans);

    /// <summary>The posterior probability of being on at each scan.</summary>
    public AlignedRow<Lanes> On { get; } = new(layout.Scans);

    /// <summary>The expected number of times that it turns on.</summary>
    public Lanes Onsets { get; private set; }

    /// <summary>That of the last <see cref="Infer"/>, against being off throughout.</summary>
    public Lanes LogLikelihood => -LaneMath.SumOfLogs(scales.Span[..scaleCount], together: 2);

    /// <summary>The forward–backward recursions, for states of these mean durations in scans.</summary>
    public void Infer(Lanes offScans, Lanes onScans)
    {
        Lanes phases = Lanes.One + (regular * (Phases - 1));
        var off = new Rates(LaneMath.Clamp(phases / offScans, 0.001, 0.95), regular, MissedShare);
        var on = new Rates(LaneMath.Clamp(phases / onScans, 0.001, 0.95), regular, 0);
        Onsets = Lanes.Zero;
        scaleCount = 0;
        foreach ((int start, int end) in layout.Runs)
        {
            RunForward(start, end - start, off, on);
            RunBackward(start, end - start, off, on);
        }
    }

    // A ratio is at most e³⁰, so eight scans cannot overflow, and most are spared a division.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static bool IsScaled(int t, int count) => (t & 7) == 7 || t == count - 1;

    private void RunForward(int start, int count, in Rates off, in Rates on)
    {
        // It starts in its stationary state, which spends a time of 1/Leave in each phase.
        Lanes total = (off.Leave + on.Leave) * (Lanes.One + (regular * (Phases - 1)));
        Lanes a0 = on.Leave / total, a1 = a0 * regular, a2 = a1, a3 = a1;
        Lanes b0 = off.Leave / total, b1 = b0 * regular, b2 = b1, b3 = b1;
        Lanes* ratios = Ratios.Start + start, now = forward.Start;
        for (int t = 0; t < count; t++, now += Stored)
        {
            Lanes ratio = ratios[t];
            if (IsScaled(t, count))
            {
                Lanes sum = a0 + a1 + (a2 + a3) + (ratio * (b0 + b1 + (b2 + b3))), scale = Lanes.One / sum;
                scales[scaleCount++] = scale;
                ratio *= scale;
                (a0, a1, a2, a3) = (a0 * scale, a1 * scale, a2 * scale, a3 * scale);
            }

            (b0, b1, b2, b3) = (b0 * ratio, b1 * ratio, b2 * ratio, b3 * ratio);
            Lanes rests = (a0 * off.Stay) + (a3 * off.Again) + ((b0 * on.Early) + (b3 * on.End));
            Lanes begins = (a0 * off.Early) + (a3 * off.End);
            (now[0], now[1], now[2], now[3], now[4]) = (b0, b1, b2, b3, begins);

            a3 = (a3 * off.Stay) + (a2 * off.Leave);
            a2 = (a2 * off.Stay) + (a1 * off.Leave);
            a1 = (a1 * off.Stay) + (a0 * off.Next);
            a0 = rests;
            b3 = (b3 * on.Stay) + (b2 * on.Leave);
            b2 = (b2 * on.Stay) + (b1 * on.Leave);
            b1 = (b1 * on.Stay) + (b0 * on.Next);
            b0 = (b0 * on.Stay) + begins;
        }
    }

    private void RunBackward(int start, int count, in Rates off, in Rates on)
    {
        Lanes a0 = Lanes.One, a1 = a0, a2 = a0, a3 = a0, b0 = a0, b1 = a0, b2 = a0, b3 = a0;
        Lanes onsets = Lanes.Zero, begun = Lanes.Zero;
        Lanes* ratios = Ratios.Start + start, ons = On.Start + start, now = forward.Start + (Stored * (count - 1));
        for (int t = count - 1, scaled = scaleCount; t >= 0; t--, now -= Stored)
        {
            ons[t] = (now[0] * b0) + (now[1] * b1) + ((now[2] * b2) + (now[3] * b3));
            onsets += now[4] * begun;

            Lanes ratio = ratios[t];
            if (IsScaled(t, count))
            {
                Lanes scale = scales[--scaled];
                ratio *= scale;
                (a0, a1, a2, a3) = (a0 * scale, a1 * scale, a2 * scale, a3 * scale);
            }

            (b0, b1, b2, b3) = (b0 * ratio, b1 * ratio, b2 * ratio, b3 * ratio);
            Lanes rested = a0;
            begun = b0;
            a0 = (a0 * off.Stay) + (a1 * off.Next) + (begun * off.Early);
            a1 = (a1 * off.Stay) + (a2 * off.Leave);
            a2 = (a2 * off.Stay) + (a3 * off.Leave);
            a3 = (a3 * off.Stay) + (rested * off.Again) + (begun * off.End);
            b0 = (b0 * on.Stay) + (b1 * on.Next) + (rested * on.Early);
            b1 = (b1 * on.Stay) + (b2 * on.Leave);
            b2 = (b2 * on.Stay) + (b3 * on.Leave);
            b3 = (b3 * on.Stay) + (rested * on.End);
        }

        Onsets += onsets;
    }

    /// <summary>A state's chances at each scan.</summary>
    private readonly struct Rates(Lanes leave, Lanes regular, double again)
    {
        public readonly Lanes Leave = leave, Stay = Lanes.One - leave;

        // From the first phase to the second, and to the other state.
        public readonly Lanes Next = leave * regular, Early = leave * (Lanes.One - regular);

        // From the last phase to the first, and to the other state.
        public readonly Lanes Again = leave * again, End = leave * (1 - again);
    }
}
