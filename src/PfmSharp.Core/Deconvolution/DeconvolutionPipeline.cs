using PfmSharp.Core.Diagnostics;
using PfmSharp.Core.Regression;
using PfmSharp.Core.Simd;
using PfmSharp.Core.Voxels;

namespace PfmSharp.Core.Deconvolution;

/// <summary>
/// 3dPFM's method from settings to a result and its diagnostics, for the command and the library alike. Making it needs no data.
/// </summary>
internal sealed class DeconvolutionPipeline
{
    /// <summary>Past this, float32 input no longer determines the coefficients.</summary>
    private const double LargeCondition = 1e7;

    /// <summary>Under this many samples in all, compiling wide kernels takes longer than they save.</summary>
    private const int TinyRun = 10_000;

    /// <summary>For a step, and for each sample of the kernel.</summary>
    private const double LassoSeconds = 5e-8, DantzigSeconds = 8e-8;

    /// <summary>A path seldom takes more steps than this for each column of its largest model.</summary>
    private const double MostStepsPerColumn = 10;

    private readonly DeconvolutionSettings settings;
    private readonly Regressor[] regressors;
    private readonly Action<Diagnostic> report;
    private readonly SharedDesign design;

    public DeconvolutionPipeline(DeconvolutionSettings settings, int scans, Regressor[] regressors, Action<Diagnostic> report)
    {
        (this.settings, this.regressors, this.report) = (settings, regressors, report);
        int largestFit = scans - 2 - regressors.Length;
        if (largestFit < 0)
        {
            throw new RunException($"{Lhs} has {Words.Count(regressors.Length, "column")}, and {scans} scans allow at most {scans - 2}.");
        }

        if (largestFit == 0)
        {
            report(Diagnostic.Warning("no-room", $"{scans} scans and {Words.Count(regressors.Length, "regressor")} leave no room for any event"));
        }

        Rule = settings.Rule(scans, largestFit);
        design = new SharedDesign(scans, Array.ConvertAll(regressors, column => column.Values), settings.PseudoInverse);
        if (regressors.Length > 0)
        {
            CheckColumns();
            ReportCondition();
        }
    }

    public KnotRule Rule { get; }

    private static string Lhs => Setting.Named("LHS");

    /// <summary>
    /// About what an exact path takes on one core of a recent processor. A step's work grows with the kernel, and not with the run.
    /// </summary>
    public double SecondsPerSeries(int scans, int kernelLength)
    {
        double steps = Math.Min(Rule.MaxSteps, MostStepsPerColumn * Math.Min(scans, (Rule.Df ?? Rule.Events ?? Rule.MaxDf) + 1.0));
        return steps * kernelLength * (settings.Algorithm == Algorithm.Lasso ? LassoSeconds : DantzigSeconds);
    }

    /// <param name="frames"><c>frames[t][voxel]</c>.</param>
    /// <param name="kernels">The response of each voxel.</param>
    /// <param name="regressorFrames">For each regressor that differs by voxel, in their order, its frames.</param>
    /// <param name="extras">What to keep.</param>
    /// <param name="loop">Its progress is told of each voxel once.</param>
    public DeconvolutionResult Run(float[][] frames, KernelBank kernels, float[][][] regressorFrames, Extras extras, VoxelLoop loop)
    {
        if (!Array.Exists(regressors, FitsFirstScanAlone))
        {
            UnsteadyStart.Diagnose(frames, null, report);
        }

        int voxelwise = 0;
        LhsColumn[] columns = Array.ConvertAll(
            regressors, column => new LhsColumn(column.Values, column.Values is null ? regressorFrames[voxelwise++] : null));
        var problem = new DeconvolutionProblem(frames, kernels, columns, design, settings.Algorithm, Rule)
        {
            Extras = extras,
            Width = (long)frames[0].Length * frames.Length < TinyRun ? VectorWidth.Bits128 : VectorWidths.Widest,
        };
        return DeconvolutionResult.Solve(problem, loop);
    }

    /// <summary>Reports what became of the voxels, and gives that in one line.</summary>
    /// <param name="result">Of <see cref="Run"/>.</param>
    /// <param name="noun">What one series is called.</param>
    /// <param name="skipsOnPurpose">Whether a voxel without a kernel is one that the user chose to skip.</param>
    /// <param name="name">How a user would find a series, given its index; by default, by that index.</param>
    public string Review(DeconvolutionResult result, string noun, bool skipsOnPurpose = false, Func<int, string>? name = null)
    {
        var tally = new Tally(result, noun);
        tally.Diagnose(report, settings.AllowsSaturation(result.Problem.Scans), skipsOnPurpose);
        tally.DiagnoseStalls(report, name ?? (series => $"{series}"));
        return tally.Summary();
    }

    private static bool FitsFirstScanAlone(Regressor regressor) =>
        regressor.Values is [not 0, ..] values && !values.AsSpan(1).ContainsAnyExcept(0);

    private string Name(int column) => column == SharedDesign.Intercept ? "the intercept" : regressors[column].Name;

    private string Names(IEnumerable<int> columns) => string.Join(", ", columns.Select(Name));

    private void CheckColumns()
    {
        if (!settings.PseudoInverse && design.DependentColumns.Count > 0)
        {
            throw new RunException(
                $"{Lhs}: these columns depend on one another, which {Setting.Named("nosvd")} does not allow: {Names(design.DependentColumns)}");
        }

        if (design.ZeroColumns.Count > 0)
        {
            string fate = settings.PseudoInverse ? "given a coefficient of 0" : "dropped";
            string text = $"{Lhs}: all-zero columns are {fate}: {Names(design.ZeroColumns)}";
            report(Diagnostic.Warning("zero-regressors", text, count: design.ZeroColumns.Count));
        }

        if (design.DuplicateColumns.Count > 0)
        {
            string pairs = string.Join("; ", design.DuplicateColumns.Select(pair => $"{Name(pair.First)} and {Name(pair.Second)}"));
            string text = $"{Lhs}: duplicate columns share their effect: {pairs}";
            report(Diagnostic.Warning("duplicate-regressors", text, count: design.DuplicateColumns.Count));
        }
    }

    private void ReportCondition()
    {
        if (!settings.ReportsCondition)
        {
            return;
        }

        double shown = settings.PseudoInverse ? design.ConditionNumber : design.ConditionNumber * design.ConditionNumber;
        string text = $"the condition number of [1, LHS]{(settings.PseudoInverse ? "" : ", squared,")} is {shown:G6}";
        string resolved = design.DependentColumns.Count > 0 ? $"; the pseudo-inverse resolves {Names(design.DependentColumns)}" : "";
        report(shown > LargeCondition ? Diagnostic.Warning("ill-conditioned", text + resolved) : Diagnostic.Note("condition", text));
    }
}
