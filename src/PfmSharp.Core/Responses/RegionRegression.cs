using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.LinearAlgebra.Factorization;
using PfmSharp.Core.Bases;
using PfmSharp.Core.Regression;
using PfmSharp.Core.Simd;

namespace PfmSharp.Core.Responses;

/// <summary>The generalised least-squares fit of some responses to a region's series.</summary>
/// <param name="Amplitudes">One for each response.</param>
/// <param name="Residual">Whitened, and free of the nuisance.</param>
/// <param name="LogLikelihood">The restricted one, less that of noise alone.</param>
internal sealed record LinearFit(double[] Amplitudes, double[] Residual, double LogLikelihood);

/// <summary>A parameter of a response that is not linear.</summary>
/// <param name="Slope">The derivative of the fitted series by it.</param>
/// <param name="Offset">Its prior mean less its present value.</param>
/// <param name="Spread">Its prior s.d.</param>
internal readonly record struct Parameter(Segment Slope, double Offset, double Spread);

/// <summary>The Gaussian that approximates the posterior of the amplitudes, followed by the other parameters.</summary>
/// <param name="Step">From their present values to its mean: the Gauss–Newton step.</param>
/// <param name="Gain">What that step should add to the log posterior.</param>
/// <param name="Precision">The inverse of its covariance.</param>
/// <param name="Inflation">
/// The factor by which that covariance is too small, as the noise was learnt from the fit's own residual.
/// </param>
internal sealed record LocalPosterior(double[] Step, double Gain, Cholesky<double> Precision, double Inflation)
{
    /// <summary>The s.d. of a weighted sum of the unknowns.</summary>
    public double Error(params (int Index, double Weight)[] terms)
    {
        Vector<double> weights = Vector<double>.Build.Dense(Step.Length);
        Array.ForEach(terms, term => weights[term.Index] = term.Weight);
        return Math.Sqrt(Inflation * (weights * Precision.Solve(weights)));
    }
}

/// <summary>One region's series, as responses plus nuisance plus autoregressive noise. One thread's.</summary>
internal sealed class RegionRegression
{
    /// <summary>
    /// How far back the noise is predicted from. An average's noise is mostly haemodynamic, and AR(1) would leave it to
    /// pass for events.
    /// </summary>
    private const double MemorySeconds = 6;

    private const int LowestOrder = 2, HighestOrder = 12, ObservationsPerOrder = 15;

    /// <summary>A response has nearly all of its energy below this frequency.</summary>
    private const double BandHertz = 0.1;

    private const double LeastBandLeft = 0.3;

    /// <summary>This share is added to the diagonal, so that responses that coincide can be solved for.</summary>
    private const double Ridge = 1e-9;

    /// <summary>
    /// The series are float32, and the shapes come from tables, so a closer fit than this share of the energy means
    /// nothing.
    /// </summary>
    private const double LeastResidualShare = 1e-8;

    private readonly ResponseDesign design;
    private readonly OrthonormalBasis whiteNuisance = new();
    private Segment[] nuisanceColumns = [];
    private double[] series = [], white = [];
    private double emptyLikelihood;

    public RegionRegression(ResponseDesign design)
    {
        this.design = design;
        double order = Math.Min(Math.Ceiling(MemorySeconds / design.Tr), design.Observations / ObservationsPerOrder);
        Noise = new SerialNoise(design.Layout, (int)Math.Clamp(order, LowestOrder, HighestOrder));
    }

    public SerialNoise Noise { get; }

    /// <summary>Starts on a series, all of which counts as noise, and gives the fit of no responses.</summary>
    public LinearFit Load(double[] values)
    {
        series = values;
        LearnNoise(new double[values.Length], 0);
        emptyLikelihood = Likelihood(Energy(white));
        return new LinearFit([], white, 0);
    }

    /// <summary>Fits responses, then the noise to what they leave, then the responses under that noise.</summary>
    public LinearFit FitWithNoise(Segment[] responses, double floorShare = 0)
    {
        LearnNoise(Segment.Sum(design.Scans, responses, Fit(responses).Amplitudes), floorShare);
        return Fit(responses);
    }

    public LinearFit Fit(Segment[] responses)
    {
        Segment[] columns = Array.ConvertAll(responses, Noise.Whiten);
        double[] amplitudes = Gram(columns).Cholesky().Solve(Products(columns, white)).AsArray();
        double[] residual = [.. white];
        Rows.Add(residual, -1, Clean(Segment.Sum(design.Scans, responses, amplitudes)));
        return new LinearFit(amplitudes, residual, Likelihood(Energy(residual)) - emptyLikelihood);
    }

    /// <summary>
    /// Linearises the model about a fit of <paramref name="responses"/>, whose amplitudes have flat priors.
    /// </summary>
    public LocalPosterior Linearise(Segment[] responses, LinearFit fit, IReadOnlyList<Parameter> parameters)
    {
        Segment[] columns = [.. responses.Concat(parameters.Select(parameter => parameter.Slope)).Select(Noise.Whiten)];
        double variance = Energy(fit.Residual) / Math.Max(1, design.Observations - columns.Length - Noise.Order);
        Matrix<double> precision = Gram(columns) / variance;
        Vector<double> gradient = Products(columns, fit.Residual) / variance;
        for (int i = 0, row = responses.Length; i < parameters.Count; i++, row++)
        {
            double weight = 1 / (parameters[i].Spread * parameters[i].Spread);
            precision[row, row] += weight;
            gradient[row] += weight * parameters[i].Offset;
        }

        Cholesky<double> factor = precision.Cholesky();
        Vector<double> step = factor.Solve(gradient);
        return new LocalPosterior(step.AsArray(), step * gradient / 2, factor, Inflation(columns.Length));
    }

    private static Segment Trimmed(double[] column)
    {
        (int start, int length) = Convolution.Support(column);
        return new Segment(start, length == column.Length ? column : column[start..(start + length)]);
    }

    private static Vector<double> Products(Segment[] columns, double[] values) =>
        Vector<double>.Build.Dense(columns.Length, i => columns[i].Dot(new Segment(0, values)));

    private void LearnNoise(double[] signal, double floorShare)
    {
        double[] rest = [.. series];
        Rows.Add(rest, -1, signal);
        design.Layout.ClearCensored(rest);
        design.Nuisance.ProjectOut(rest);
        Noise.Fit(rest, floorShare);
        whiteNuisance.Clear();
        for (int i = 0; i < design.Nuisance.Count; i++)
        {
            whiteNuisance.TryAdd(Segment.Sum(design.Scans, [Noise.Whiten(Trimmed(design.Nuisance[i]))], [1]));
        }

        nuisanceColumns = [.. Enumerable.Range(0, whiteNuisance.Count).Select(i => Trimmed(whiteNuisance[i]))];
        white = Clean(series);
    }

    private double[] Clean(double[] values)
    {
        double[] clean = Noise.Whiten(new Segment(0, values)).Values;
        whiteNuisance.ProjectOut(clean);
        return clean;
    }

    // Each unknown takes its degree of freedom from the response's band, which is where the noise matters, and not
    // evenly from all frequencies.
    private double Inflation(int unknowns)
    {
        double all = design.Observations, inBand = all * Math.Min(1, 2 * BandHertz * design.Tr);
        double spent = unknowns + Noise.Order;
        return Math.Max(1, (1 - (spent / all)) / Math.Max(LeastBandLeft, 1 - (spent / inBand)));
    }

    private double Energy(double[] residual) =>
        Math.Max(Rows.Dot(residual, residual) + Noise.FloorEnergy, LeastResidualShare * Rows.Dot(white, white));

    private double Likelihood(double energy) =>
        Noise.LogDeterminant - whiteNuisance.LogVolume - (design.Observations * Math.Log(energy) / 2);

    // XᵀX − (QᵀX)ᵀ(QᵀX): projecting the columns themselves off the nuisance Q would make them as long as the run.
    private Matrix<double> Gram(Segment[] columns)
    {
        double[][] inNuisance = Array.ConvertAll(columns, column => Array.ConvertAll(nuisanceColumns, column.Dot));
        Matrix<double> gram = Matrix<double>.Build.Dense(columns.Length, columns.Length);
        for (int i = 0; i < columns.Length; i++)
        {
            for (int j = 0; j <= i; j++)
            {
                double product = columns[i].Dot(columns[j]), ridge = i == j ? Ridge * (product + Ridge) : 0;
                gram[i, j] = gram[j, i] = product + ridge - Rows.Dot(inNuisance[i], inNuisance[j]);
            }
        }

        return gram;
    }
}
