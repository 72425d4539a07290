using PfmSharp.Core.Lag.Inputs;
using PfmSharp.Core.Lag.Probes;
using PfmSharp.Core.Lag.Similarity;
using PfmSharp.Core.Signals;
using PfmSharp.Core.Simd;

namespace PfmSharp.Core.Lag;

/// <summary>The most memory that an analysis takes beside its input.</summary>
/// <param name="Input">Its frames need not be loaded yet.</param>
/// <param name="Settings">Which <see cref="LagChecks"/> has passed.</param>
/// <param name="Frames">Of the run.</param>
/// <param name="AllVoxels">Those of a frame.</param>
/// <param name="Analysed">Those of them that are analysed.</param>
internal sealed record LagMemory(LagInput Input, LagSettings Settings, int Frames, double AllVoxels, double Analysed)
{
    /// <summary>The peaks, maps and fits of an analysed voxel.</summary>
    public const int ResultBytes = 400;

    /// <summary>The means, weights and masks that every voxel of a frame has, and a thread's volumes for smoothing or writing.</summary>
    private const int GridBytes = 64, ThreadGridBytes = 32;

    /// <summary>A draw's source and its sorted copies, and its height and score in each pass.</summary>
    private const int DrawBytes = 48, PassDrawBytes = 16;

    /// <summary>The arrays on the fine grid that a pass records, and the tables that all passes share.</summary>
    private const int PassArrays = 8, SharedArrays = 40;

    /// <summary>A thread's batch of series, its filter's scratch and its spectra, in padded series.</summary>
    private const int ThreadSeries = 16;

    /// <summary>Arrays of a few hundred kB do not fill the collector's regions to the end.</summary>
    private const double Slack = 1.06;

    /// <summary>Whether the input is not in memory, so that the analysed series are copied from it.</summary>
    public bool IsOnDisk { get; init; }

    private int Factor => FineGrid.FactorFor(Input.Tr, Settings);

    private int FineCount => ((Settings.SimilarityFrames.GetOffsetAndLength(Frames).Length - 1) * Factor) + 1;

    private double Step => Input.Tr / Factor;

    private double WholeRun => AllVoxels * Frames * sizeof(float);

    private double Curves => Analysed * LagAxis.Searching(Settings.SearchFrom, Settings.SearchTo, Step).Count * sizeof(float);

    public double Bytes(int threads)
    {
        double maps = (Analysed * ResultBytes) + (AllVoxels * GridBytes);
        double draws = Settings.NullDraws * (DrawBytes + ((double)Settings.Passes * PassDrawBytes));

        // The search's copies are freed before the run is filtered for cleaning.
        double copies = Math.Max(Searching(), Settings.PreserveFiltering ? WholeRun : 0);
        return Slack * (maps + draws + Curves + copies + Scratch(threads));
    }

    private double Searching()
    {
        bool smooths = Input.Grid is not null && Settings.SmoothingMm != 0;
        double aligned = Input.SliceTimes is null ? 0 : WholeRun;
        double smoothed = smooths || IsOnDisk || Input.Confounds.Count > 0 ? Analysed * Frames * sizeof(float) : 0;

        int thinned = new Decimator(FineCount, Step, Settings).Count;
        int surrogates = NullSampler.KeepsSurrogates(Settings) ? Settings.NullDraws : 0;
        bool keeps = Settings.Passes > 1 && ComparedSeries.IsWorthKeeping(Settings, thinned, Frames);
        double compared = keeps ? (Analysed + surrogates) * thinned * sizeof(float) : 0;

        int padded = Frames + (2 * ProbeRefiner<Lanes128>.PadFrames(Settings, Input.Tr));
        double components = Settings.Refine.Type == RefineType.Ica ? Analysed * padded * sizeof(float) : 0;
        bool searchesAside = Settings.EchoCancel || (Settings.NullDraws > 0 && Analysed < SignificanceTest<Lanes128>.ManyVoxels);
        return aligned + smoothed + compared + components + (searchesAside ? Curves : 0);
    }

    private double Scratch(int threads)
    {
        double padded = BandFilter.PaddedLength(Settings.Band, Frames * Factor, 1 / Step) + (2.0 * (Settings.ZeroPadding ?? 0));
        double shared = padded * sizeof(double) * (SharedArrays + ((double)Settings.Passes * PassArrays));
        double ofThread = (padded * sizeof(double) * Lanes512.Count * ThreadSeries) + (AllVoxels * ThreadGridBytes);
        return shared + (threads * ofThread);
    }
}
