using PfmSharp.Cli.Messages;
using PfmSharp.Core.Deconvolution;

namespace PfmSharp.Cli.Pfm;

/// <summary>Counts what became of the voxels, for the run's warnings and its summary.</summary>
internal sealed class Tally
{
    private readonly int[] outcomes = new int[(int)VoxelOutcome.Singular + 1];
    private readonly int stalled, missedSize, saturated, pseudoInverse, withEvents;
    private readonly long events;
    private readonly DeconvolutionProblem problem;
    private readonly string noun;

    /// <param name="result">The run.</param>
    /// <param name="noun">What one of its series is called.</param>
    public Tally(DeconvolutionResult result, string noun)
    {
        (problem, this.noun) = (result.Problem, noun);
        foreach (ref readonly VoxelFit fit in result.Fits.AsSpan())
        {
            outcomes[(int)fit.Outcome]++;
            events += fit.Events;
            withEvents += fit.Events > 0 ? 1 : 0;
            stalled += fit.Stalled ? 1 : 0;
            missedSize += fit.MissedSize ? 1 : 0;
            pseudoInverse += fit.NeededPseudoInverse ? 1 : 0;
            saturated += fit.Columns > problem.Scans / 2 ? 1 : 0;
        }
    }

    private int Fitted => outcomes[(int)VoxelOutcome.Fitted];

    /// <param name="log">Where to.</param>
    /// <param name="allowsSaturation">See <see cref="PfmSettings.AllowsSaturation"/>.</param>
    /// <param name="skipsOnPurpose">Whether a voxel without a kernel is one that the user chose to skip.</param>
    public void Warn(Log log, bool allowsSaturation, bool skipsOnPurpose)
    {
        var faults = new List<string>();
        void Note(int count, string fault)
        {
            if (count > 0)
            {
                faults.Add($"{Log.Count(count, noun)} {fault}");
            }
        }

        Note(outcomes[(int)VoxelOutcome.Constant], "constant over time (skipped)");
        Note(outcomes[(int)VoxelOutcome.NotFinite], "with NaN or infinity (skipped)");
        Note(skipsOnPurpose ? 0 : outcomes[(int)VoxelOutcome.NoKernel], "with a response that is all zeros or not finite (skipped)");
        Note(outcomes[(int)VoxelOutcome.Singular], $"with a singular design under {PfmFlags.NoSvd} (skipped)");
        Note(pseudoInverse, "with a singular design (fitted by the pseudo-inverse)");
        Note(stalled, "with a path that rounding ended early (chosen among its sound knots)");
        if (faults.Count > 0)
        {
            log.Warn(string.Join("; ", faults));
        }

        if (missedSize > 0)
        {
            string size = problem.Rule.Df is { } df ? $"{PfmFlags.Nonzeros} {df}" : $"{PfmFlags.Events} {problem.Rule.Events}";
            log.Warn($"{Log.Count(missedSize, noun)} never reached {size} exactly, and got the path's last knot (a larger {PfmFlags.MaxIter} may help) "
                + "or, where tied scans joined together, the first larger one");
        }

        if (saturated > 0 && allowsSaturation)
        {
            log.Warn($"{Log.Count(saturated, noun)} ({100.0 * saturated / Fitted:0.#}%) got a saturated model, with events at over half of the scans, "
                + $"as in 3dPFM; {PfmFlags.MaxDf} {problem.Scans / 2} rules those out");
        }
    }

    public string Summary() =>
        $"{Log.Count(Fitted, noun)} fitted, {problem.Voxels - Fitted:N0} skipped; {Log.Count(events, "event")} found in {Log.Count(withEvents, noun)}";
}
