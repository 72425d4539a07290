using System.Numerics;
using PfmSharp.Core.Lag.Inputs;
using PfmSharp.Core.Signals;

namespace PfmSharp.Core.Lag.Similarity;

/// <summary>The oversampled time axis on which series are compared, with its filter, window and transforms. It serves every pass and thread.</summary>
internal sealed class FineGrid
{
    /// <summary>The default oversampling makes the step no longer than this, in seconds.</summary>
    private const double LongestStep = 0.5;

    private readonly int firstFrame;

    public FineGrid(int frames, double tr, LagSettings settings)
    {
        Settings = settings;
        Factor = FactorFor(tr, settings);
        Step = tr / Factor;
        WholeCount = ((frames - 1) * Factor) + 1;
        (firstFrame, Frames) = settings.SimilarityFrames.GetOffsetAndLength(frames);
        Count = ((Frames - 1) * Factor) + 1;
        Lags = LagAxis.Searching(settings.SearchFrom, settings.SearchTo, Step);
        Filter = new BandFilter(settings.Band, Count, 1 / Step);
        Taper = new Taper(Count, settings.DetrendOrder, settings.Window);

        // Weighting acts bin by bin, so the length is part of the method. A plain correlation only needs room not to wrap around.
        int padded = settings.ZeroPadding is int zeros ? Count + (2 * zeros) : Fft.FastLength(2 * Count, 1);
        Decimator = new Decimator(Count, Step, settings);
        Plain = TransformFor(Count);
        Weighted = settings.Weighting == CorrelationWeighting.None ? Plain : TransformFor(padded);
    }

    public LagSettings Settings { get; }

    /// <summary>Samples for each frame.</summary>
    public int Factor { get; }

    /// <summary>Seconds between samples.</summary>
    public double Step { get; }

    /// <summary>The samples over the whole run.</summary>
    public int WholeCount { get; }

    /// <summary>The frames that are compared.</summary>
    public int Frames { get; }

    /// <summary>The samples that are compared.</summary>
    public int Count { get; }

    public LagAxis Lags { get; }

    public BandFilter Filter { get; }

    public Taper Taper { get; }

    public Decimator Decimator { get; }

    /// <summary>Of thinned series, for a plain correlation.</summary>
    public RealFft Plain { get; }

    /// <summary>Of thinned series, for a weighted correlation.</summary>
    public RealFft Weighted { get; }

    public static int FactorFor(double tr, LagSettings settings) => settings.Oversampling ?? Math.Max(1, (int)Math.Ceiling(tr / LongestStep));

    /// <summary>The compared part of a series over the whole run.</summary>
    public double[] Compared(Waveform whole) => whole.Values.AsSpan(firstFrame * Factor, Count).ToArray();

    /// <summary>A signal on this grid over the whole run, detrended.</summary>
    public Waveform Sample(Waveform signal) => signal.Resampled(0, 1 / Step, WholeCount).Detrended(Settings.DetrendOrder);

    /// <summary>What voxels are compared with. As in rapidtide, the probe is windowed twice.</summary>
    public Reference ReferenceFor(Waveform probe) => new(this, Taper.Tapered(Filter.Filtered(Taper.Tapered(Compared(probe)))));

    private RealFft TransformFor(int samples) => new((int)BitOperations.RoundUpToPowerOf2((uint)((2 * samples) - 1)) / Decimator.Factor);
}
