using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using PfmSharp.Core.Detection.Inputs;
using PfmSharp.Core.Detection.Model;
using PfmSharp.Core.Detection.Noise;
using PfmSharp.Core.Signals;
using PfmSharp.Core.Simd;
using Lanes = System.Runtime.Intrinsics.Vector256<double>;

namespace PfmSharp.Core.Neural;

/// <summary>
/// A design as functions of frequency. Its runs are laid on one circle, a response apart, so that convolution is a
/// product and no response crosses into the next run. Threads share it.
/// </summary>
/// <remarks>A spectrum is a real and an imaginary part for each slot of the transform, and has four lanes.</remarks>
internal sealed class Circle
{
    /// <summary>In seconds: the time constant of slow noise, where a series cannot tell its own.</summary>
    public const double SlowSeconds = 25;

    /// <summary>In Hz. Responses have no power above this, and breathing has much.</summary>
    private const double HighestHertz = 0.25;

    private readonly RealFft fft;
    private readonly GapFiller gaps;
    private readonly double[] cosines;

    public Circle(Design design, double tr)
    {
        Design = design;
        Tr = tr;
        ScanLayout layout = Design.Layout;
        int gap = Design.Response.Length;
        var grid = new FrequencyGrid(Tr, layout.Scans + (layout.Runs.Length * gap));
        fft = new RealFft(grid.Length);
        Places = [.. layout.Runs.SelectMany(
            (run, i) => Enumerable.Range(run.Start + (i * gap) + (gap / 2), run.End - run.Start))];

        var kept = new bool[Length];
        for (int scan = 0; scan < layout.Scans; scan++)
        {
            kept[Places[scan]] = layout.Kept[scan];
        }

        gaps = GapFiller.Smooth(new ScanLayout(Length, null, kept), tr);

        Range usable = Design.UsableBins(grid);
        int first = usable.Start.Value, end = Math.Min(usable.End.Value, grid.BinAt(HighestHertz) + 1);
        Band = [.. Enumerable.Range(first, Math.Max(1, end - first)).Select(fft.Slot)];
        Freedom = Math.Min(2.0 * layout.KeptCount / Length, (double)Design.Observations / Band.Length);
        PowerScale = 2 / (Freedom * Length);
        cosines = [.. Enumerable.Range(0, grid.Count).Select(slot => grid.Cosine(fft.Bin(slot), 1))];

        var kernel = new Lanes[BufferLength];
        foreach ((int lag, double sample) in Design.Response.Functions[0].Index())
        {
            kernel[(lag - Design.Response.Lead + Length) % Length] = Lanes.One * sample;
        }

        Forward(kernel);
        Response = Array.ConvertAll(kernel, part => part[0]);
        ResponsePower = [.. Response.Chunk(2).Select(parts => Rows.Dot(parts, parts))];
    }

    public Design Design { get; }

    public double Tr { get; }

    /// <summary>The places on the circle.</summary>
    public int Length => fft.Length;

    public int BufferLength => fft.BufferLength;

    /// <summary>Each scan's.</summary>
    public int[] Places { get; }

    /// <summary>The slots that drift and filter have left and responses can reach, by rising frequency.</summary>
    public int[] Band { get; }

    /// <summary>The degrees of freedom in each of those.</summary>
    public double Freedom { get; }

    /// <summary>H.</summary>
    public double[] Response { get; }

    /// <summary>|H|² at each slot.</summary>
    public double[] ResponsePower { get; }

    /// <summary>The density of white noise that has variance 1 below <see cref="HighestHertz"/>.</summary>
    public double UnitDensity => 0.5 / HighestHertz / Tr;

    /// <summary>At each slot, the spectrum of an AR(1) process of variance 1 with this time constant.</summary>
    public double[] Autoregressive(double seconds) =>
        Array.ConvertAll(cosines, cosine => NoiseFamily.Autoregressive(Math.Exp(-Tr / seconds), cosine));

    /// <summary>That of the response to activity with a given spectrum.</summary>
    public double ResponseVariance(double[] activity) => Rows.Dot(activity, ResponsePower) / ResponsePower.Length;

    public double[] InBand(double[] bySlot) => Array.ConvertAll(Band, slot => bySlot[slot]);

    /// <summary>
    /// Lays a series on one lane of the circle, with its gaps filled. The scratch has the circle's length.
    /// </summary>
    public void Spread(ReadOnlySpan<double> series, Span<Lanes> circle, int lane, Span<double> scratch)
    {
        scratch.Clear();
        foreach ((int start, int end) in Design.Layout.Runs)
        {
            series[start..end].CopyTo(scratch[Places[start]..]);
        }

        gaps.Fill(scratch);
        Span<double> values = MemoryMarshal.Cast<Lanes, double>(circle);
        for (int place = 0; place < Length; place++)
        {
            values[(place * Lanes.Count) + lane] = scratch[place];
        }
    }

    /// <summary>Sets one frequency of a spectrum to a value times H*, scaled for <see cref="Inverse"/>.</summary>
    public void Correlate(Span<Lanes> spectrum, int at, double real, double imaginary)
    {
        spectrum[at] = Vector256.Create(((real * Response[at]) + (imaginary * Response[at + 1])) / Length);
        spectrum[at + 1] = Vector256.Create(((imaginary * Response[at]) - (real * Response[at + 1])) / Length);
    }

    public void Forward(Span<Lanes> circle) => fft.Forward(MemoryMarshal.Cast<Lanes, Lanes256>(circle));

    /// <summary>Undoes <see cref="Forward"/>, but for a factor of <see cref="Length"/>.</summary>
    public void Inverse(Span<Lanes> spectrum) => fft.Inverse(MemoryMarshal.Cast<Lanes, Lanes256>(spectrum));

    /// <summary>What scales a squared coefficient so that white noise of variance 1 gives 1.</summary>
    public double PowerScale { get; }
}
