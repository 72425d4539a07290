using PfmSharp.Core.Deconvolution;
using PfmSharp.Core.Paths;
using PfmSharp.Core.Regression;

namespace PfmSharp.Core;

/// <summary>The regularisation path along which a model is sought.</summary>
public enum PathAlgorithm
{
    /// <summary>The Dantzig selector.</summary>
    Dantzig,

    /// <summary>The LASSO.</summary>
    Lasso,
}

/// <summary>What chooses a knot of the path.</summary>
public enum KnotCriterion
{
    /// <summary>The Bayesian information criterion.</summary>
    Bic,

    /// <summary>Akaike's information criterion.</summary>
    Aic,
}

/// <summary>3dPFM's sparse deconvolution, with the numbers and the defaults of plain <c>pfm</c>. Thread-safe.</summary>
public sealed class Deconvolver
{
    /// <summary>As <c>-algorithm</c>. Default: the Dantzig selector.</summary>
    public PathAlgorithm Algorithm { get; init => field = ApiChecks.Defined(value); }

    /// <summary>As <c>-criteria</c>. Default: BIC.</summary>
    public KnotCriterion Criterion { get; init => field = ApiChecks.Defined(value); }

    /// <summary>As <c>-LHS</c>: columns of the final fit, each with a value for every scan. They have no say in which events are chosen.</summary>
    public IReadOnlyList<double[]> Regressors { get; init; } = [];

    /// <summary>Worker threads; null for one on each core. Results never depend on it.</summary>
    public int? Threads { get; init; }

    /// <summary>Finds the events of each series.</summary>
    /// <param name="frames"><c>frames[t][i]</c> is series i at scan t. It is not changed.</param>
    /// <param name="kernel">The response at any scale, from the event's own scan on; see <see cref="ResponseKernel"/>.</param>
    /// <param name="cancellation">Stops the work with an <see cref="OperationCanceledException"/>.</param>
    /// <exception cref="ArgumentException">The shapes do not agree, the kernel is zero or not finite, or the regressors are too many.</exception>
    public DeconvolvedRun Deconvolve(float[][] frames, double[] kernel, CancellationToken cancellation = default)
    {
        ApiChecks.Frames(frames);
        Regressor[] regressors = ApiChecks.Regressors(Regressors, frames.Length);
        var kernels = new KernelBank([ApiChecks.Normalised(kernel)]);
        var settings = new DeconvolutionSettings
        {
            Algorithm = Algorithm == PathAlgorithm.Lasso ? Deconvolution.Algorithm.Lasso : Deconvolution.Algorithm.Dantzig,
            Criterion = Criterion == KnotCriterion.Aic ? CriterionKind.Aic : CriterionKind.Bic,
        };
        var said = new WarningList(kernel);
        var pipeline = WarningList.Refusing(nameof(frames), () => new DeconvolutionPipeline(settings, frames.Length, regressors, said.Add));
        DeconvolutionResult result = pipeline.Run(frames, kernels, [], Extras.Fit, ApiChecks.Loop(Threads, cancellation));
        pipeline.Review(result, "series");
        return new DeconvolvedRun(result, said.Warnings);
    }
}
