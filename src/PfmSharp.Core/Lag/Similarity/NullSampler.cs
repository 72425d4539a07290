using PfmSharp.Core.Lag.Inputs;
using PfmSharp.Core.Signals;
using PfmSharp.Core.Simd;
using PfmSharp.Core.Space;
using PfmSharp.Core.Voxels;

namespace PfmSharp.Core.Lag.Similarity;

/// <summary>Draws each pass's null distribution. Surrogates of voxels do not depend on the probe, so all passes share them.</summary>
internal sealed class NullSampler
{
    /// <summary>Surrogates are made of this many adjacent voxels at a time, which are read from memory together.</summary>
    private const int GroupSize = 8;

    /// <summary>More surrogates than this are made anew in each pass, and not kept.</summary>
    private const int MostKept = 20_000;

    private readonly FineGrid grid;
    private readonly int[] sources = [];
    private readonly ComparedSeries? surrogates;

    /// <param name="series">Of the analysed voxels.</param>
    /// <param name="varying">Those of them that are not constant.</param>
    /// <param name="grid">On which they are compared.</param>
    public NullSampler(SeriesSet series, int[] varying, FineGrid grid)
    {
        this.grid = grid;
        LagSettings settings = grid.Settings;
        if (settings is { NullDraws: int draws, Permutation: PermutationMethod.VoxelPhase })
        {
            int[] starts = VoxelSet.Spread(varying.Length, (draws + GroupSize - 1) / GroupSize);
            int Source(int draw) => varying[(starts[draw / GroupSize % starts.Length] + (draw % GroupSize)) % varying.Length];
            sources = [.. Enumerable.Range(0, draws).Select(Source)];
            var scrambler = new PhaseScrambler(grid.Frames, settings.DetrendOrder, settings.Seed);
            surrogates = new ComparedSeries(series.Subset(sources), grid, reused: KeepsSurrogates(settings), scrambler);
        }
    }

    public static bool KeepsSurrogates(LagSettings settings) =>
        settings is { Permutation: PermutationMethod.VoxelPhase, Passes: > 1, NullDraws: <= MostKept };

    /// <summary><paramref name="expected"/> has a delay for each voxel to start from, if there are any.</summary>
    public NullDistribution Draw<T>(Waveform probe, Reference reference, PeakFitter fitter, double[]? expected, int pass, VoxelLoop loop)
        where T : unmanaged, ILanes<T>
    {
        if (surrogates is not null)
        {
            double[]? starts = expected is null ? null : Array.ConvertAll(sources, member => expected[member]);
            return NullDistribution.OfVoxels<T>(surrogates, reference, fitter, starts, loop);
        }

        PeakFitter searching = fitter with { Settings = fitter.Settings with { FixedDelays = false } };
        return NullDistribution.OfProbe<T>(grid, probe, searching, pass, loop);
    }
}
