using System.Numerics;
using PfmSharp.Core.Bases;
using PfmSharp.Core.Signals;
using PfmSharp.Core.Simd;

namespace PfmSharp.Core.Neural.Spectra;

/// <summary>
/// A run's response and noise as functions of frequency. The runs are laid on one circle with a gap of a response's length before each, so
/// that convolution is a product and no response crosses into the next run. Threads share it.
/// </summary>
internal sealed class SpectralModel
{
    /// <summary>In seconds. With white noise, AR(1) spectra of these time constants add up to nearly any spectrum that falls smoothly.</summary>
    private static readonly double[] NoiseTimeConstants = [3, 12, 50];

    /// <summary>A response-shaped spectrum without what is slower than this lets a Gaussian model follow a broad peak.</summary>
    private const double BriskHertz = 0.05;

    private const double MisfitSeconds = 0.6, SlowestPace = 2.5;

    /// <summary>Keeps every noise spectrum above 0 where a filter has left nothing.</summary>
    private const double LeastGain = 1e-3;

    /// <param name="layout">The runs and censored scans.</param>
    /// <param name="nuisance">The drifts and confounds, which are 0 at censored scans.</param>
    /// <param name="kernel">The response to one scan of activity.</param>
    /// <param name="tr">Seconds between scans.</param>
    /// <param name="lead">The sample of the kernel that falls on the event's own scan.</param>
    /// <param name="gain">What a filter left of the amplitude at a frequency in Hz; null if there was none.</param>
    public SpectralModel(ScanLayout layout, OrthonormalBasis nuisance, double[] kernel, double tr, int lead = 0, Func<double, double>? gain = null)
    {
        (Layout, Nuisance, Kernel, Lead, Tr, Gain) = (layout, nuisance, kernel, lead, tr, gain);
        Places = new int[layout.Scans];
        for (int run = 0; run < layout.Runs.Length; run++)
        {
            for (int t = layout.Runs[run].Start; t < layout.Runs[run].End; t++)
            {
                Places[t] = t + ((run + 1) * kernel.Length);
            }
        }

        Transform = new RealFft(2 * Fft.FastLength((Places[^1] / 2) + 1, 1));
        Hertz = [.. Enumerable.Range(0, Bins).Select(bin => bin / (Length * tr))];
        var fourier = new Fourier(this);
        var circle = new double[Length];
        for (int lag = 0; lag < kernel.Length; lag++)
        {
            circle[(lag - lead + Length) % Length] = kernel[lag];
        }

        fourier.Forward(circle, Response = new Complex[Bins]);
        ResponsePower = Array.ConvertAll(Response, Fourier.Power);
        ResponseEnergy = Rows.Dot(kernel, kernel);
        Multiplicity = [.. Enumerable.Range(0, Bins).Select(bin => bin == 0 || bin == Bins - 1 ? 1.0 : 2.0)];
        Observed = CountObservations(fourier);
        Visibility = [.. Enumerable.Range(0, layout.Scans).Select(scan => VisibleEnergy(kernel, lead, scan) / ResponseEnergy)];

        double[] passed = Array.ConvertAll(Hertz, hertz => Math.Max(LeastGain, Math.Pow(gain?.Invoke(hertz) ?? 1, 2)));
        NoiseShapes = [passed, .. NoiseTimeConstants.Select(seconds => Autoregressive(Math.Exp(-tr / seconds), passed))];
        SignalShape = Array.ConvertAll(ResponsePower, power => power / ResponseEnergy);
        BriskSignalShape = [.. SignalShape.Zip(Hertz, (power, hertz) => 2 * power * hertz * hertz / ((hertz * hertz) + (BriskHertz * BriskHertz)))];
    }

    public ScanLayout Layout { get; }

    public OrthonormalBasis Nuisance { get; }

    public double[] Kernel { get; }

    public int Lead { get; }

    public double Tr { get; }

    public Func<double, double>? Gain { get; }

    /// <summary>
    /// The white noise that is always assumed in a series of variance 1. It stands for the error of the response: without it, a clean series
    /// whose response is a little too brisk is explained by wild activity. Its density does not depend on the TR.
    /// </summary>
    public double Misfit => MisfitSeconds / Pace;

    /// <summary>The TR, up to that beyond which scans are independent views of the response. Priors that are set in seconds count scans by it.</summary>
    public double Pace => Math.Min(Tr, SlowestPace);

    public CoarseGrid Coarse => LazyInitializer.EnsureInitialized(ref field, () => new CoarseGrid(this));

    public int Scans => Layout.Scans;

    /// <summary>Each scan's place on the circle.</summary>
    public int[] Places { get; }

    public RealFft Transform { get; }

    /// <summary>The places on the circle.</summary>
    public int Length => Transform.Length;

    public int Bins => (Length / 2) + 1;

    public double[] Hertz { get; }

    public Complex[] Response { get; }

    public double[] ResponsePower { get; }

    /// <summary>The kernel's sum of squares.</summary>
    public double ResponseEnergy { get; }

    /// <summary>2 for a bin that stands for its mirror image too, and else 1.</summary>
    public double[] Multiplicity { get; }

    /// <summary>The degrees of freedom that the gaps and the nuisance leave in each bin.</summary>
    public double[] Observed { get; }

    /// <summary>For each scan, the share of its response's energy that falls on kept scans.</summary>
    public double[] Visibility { get; }

    /// <summary>Spectra of unit variance, white first, whose mixtures describe noise.</summary>
    public double[][] NoiseShapes { get; }

    /// <summary>The spectrum, of unit variance, of the response to white activity.</summary>
    public double[] SignalShape { get; }

    public double[] BriskSignalShape { get; }

    /// <summary>Lays a series on the circle, with 0 in the gaps.</summary>
    public void Spread(ReadOnlySpan<double> series, Span<double> circle)
    {
        circle.Clear();
        foreach ((int start, int end) in Layout.Runs)
        {
            series[start..end].CopyTo(circle[Places[start]..]);
        }
    }

    /// <summary>Takes a series off the circle.</summary>
    public void Collect(ReadOnlySpan<double> circle, Span<double> series)
    {
        foreach ((int start, int end) in Layout.Runs)
        {
            circle.Slice(Places[start], end - start).CopyTo(series[start..]);
        }
    }

    /// <summary>Leaves of a series what the data can show: its kept scans, outside the nuisance.</summary>
    public void Observe(Span<double> series)
    {
        Layout.ClearCensored(series);
        Nuisance.ProjectOut(series);
    }

    private double[] CountObservations(Fourier fourier)
    {
        double[] left = [.. Enumerable.Repeat((double)Layout.KeptCount, Bins)];
        var spectrum = new Complex[Bins];
        for (int column = 0; column < Nuisance.Count; column++)
        {
            fourier.OfSeries(Nuisance[column], spectrum);
            Rows.Add(left, -1, Array.ConvertAll(spectrum, Fourier.Power));
        }

        return [.. left.Zip(Multiplicity, (count, times) => times * Math.Max(0, count) / Length)];
    }

    private double VisibleEnergy(double[] kernel, int lead, int scan)
    {
        (int start, int end) = Layout.RunAt(scan);
        double energy = 0;
        for (int t = Math.Max(start, scan - lead); t < Math.Min(end, scan - lead + kernel.Length); t++)
        {
            energy += Layout.KeptWeights[t] * kernel[t - scan + lead] * kernel[t - scan + lead];
        }

        return energy;
    }

    private double[] Autoregressive(double phi, double[] passed) =>
        [.. Hertz.Zip(passed, (hertz, share) => share * (1 - (phi * phi)) / (1 + (phi * phi) - (2 * phi * double.CosPi(2 * hertz * Tr))))];
}
