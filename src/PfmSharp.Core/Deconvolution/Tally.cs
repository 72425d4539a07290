using PfmSharp.Core.Diagnostics;

namespace PfmSharp.Core.Deconvolution;

/// <summary>Counts what became of the voxels, for the run's warnings and its summary.</summary>
internal sealed class Tally
{
    /// <summary>The most series that a warning names.</summary>
    private const int MostNamed = 100;

    private readonly List<int> stalled = [];
    private readonly int[] outcomes = new int[(int)VoxelOutcome.Singular + 1];
    private readonly int missedSize, saturated, pseudoInverse, withEvents;
    private readonly long events;
    private readonly DeconvolutionProblem problem;
    private readonly string noun;

    /// <param name="result">The run.</param>
    /// <param name="noun">What one of its series is called.</param>
    public Tally(DeconvolutionResult result, string noun)
    {
        (problem, this.noun) = (result.Problem, noun);
        for (int series = 0; series < result.Fits.Length; series++)
        {
            ref readonly VoxelFit fit = ref result.Fits[series];
            if (fit.Stalled)
            {
                stalled.Add(series);
            }

            outcomes[(int)fit.Outcome]++;
            events += fit.Events;
            withEvents += fit.Events > 0 ? 1 : 0;
            missedSize += fit.MissedSize ? 1 : 0;
            pseudoInverse += fit.NeededPseudoInverse ? 1 : 0;
            saturated += fit.Columns > problem.Scans / 2 ? 1 : 0;
        }
    }

    private int Fitted => outcomes[(int)VoxelOutcome.Fitted];

    /// <param name="report">Where to.</param>
    /// <param name="allowsSaturation">See <see cref="DeconvolutionSettings.AllowsSaturation"/>.</param>
    /// <param name="skipsOnPurpose">Whether a voxel without a kernel is one that the user chose to skip.</param>
    public void Diagnose(Action<Diagnostic> report, bool allowsSaturation, bool skipsOnPurpose)
    {
        void Warn(string code, int count, string what, string? remedy = null) =>
            report(Diagnostic.Warning(code, $"{Words.Count(count, noun)} {what}", remedy, count));

        DiagnoseFaults(report, skipsOnPurpose);
        if (missedSize > 0)
        {
            string size = problem.Rule.Df is { } df ? $"{Setting.Named("nonzeros")} {df}" : $"{Setting.Named("nevents")} {problem.Rule.Events}";
            string outcome = $"got the path's last knot (a larger {Setting.Named("maxiter")} may help) "
                + "or, where tied scans joined together, the first larger one";
            Warn("size-missed", missedSize, $"never reached {size} exactly, and {outcome}");
        }

        if (allowsSaturation && saturated > 0)
        {
            string what = $"({100.0 * saturated / Fitted:0.#}%) got a saturated model, with events at over half of the scans, as in 3dPFM";
            Warn("saturated", saturated, what, $"{Setting.Named("maxdf")} {problem.Scans / 2} rules those out");
        }
    }

    /// <param name="report">Where to.</param>
    /// <param name="name">How a user would find a series, given its index.</param>
    public void DiagnoseStalls(Action<Diagnostic> report, Func<int, string> name)
    {
        if (stalled.Count == 0)
        {
            return;
        }

        string named = string.Join(", ", stalled.Take(MostNamed).Select(name));
        string more = stalled.Count > MostNamed ? $" and {stalled.Count - MostNamed:N0} more" : "";
        string count = Words.Count(stalled.Count, noun);
        string text = $"rounding ended the path of {count} early, so the events there may be wrong: {named}{more}";
        string remedy = $"the response is too smooth for so long a path, which {Setting.Named("maxiter")} can shorten";
        report(Diagnostic.Warning("path-ended-early", text, remedy, stalled.Count));
    }

    public string Summary() =>
        $"{Words.Count(Fitted, noun)} fitted, {problem.Voxels - Fitted:N0} skipped; "
        + $"{Words.Count(events, "event")} found in {Words.Count(withEvents, noun)}";

    private void DiagnoseFaults(Action<Diagnostic> report, bool skipsOnPurpose)
    {
        var faults = new List<string>();
        long total = 0;
        void Add(int count, string fault)
        {
            total += count;
            faults.AddRange(count > 0 ? [$"{Words.Count(count, noun)} {fault}"] : []);
        }

        Add(outcomes[(int)VoxelOutcome.Constant], "constant over time (skipped)");
        Add(outcomes[(int)VoxelOutcome.NotFinite], "with NaN or infinity (skipped)");
        Add(skipsOnPurpose ? 0 : outcomes[(int)VoxelOutcome.NoKernel], "with a response that is all zeros or not finite (skipped)");
        Add(outcomes[(int)VoxelOutcome.Singular], $"with a singular design under {Setting.Named("nosvd")} (skipped)");
        Add(pseudoInverse, "with a singular design (fitted by the pseudo-inverse)");
        if (total > 0)
        {
            report(Diagnostic.Warning("unusual-series", string.Join("; ", faults), count: total));
        }
    }
}
