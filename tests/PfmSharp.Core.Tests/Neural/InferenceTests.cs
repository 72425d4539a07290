using MathNet.Numerics.LinearAlgebra;
using PfmSharp.Core.Detection.Model;
using PfmSharp.Core.Neural.Courses;
using PfmSharp.Core.Neural.Spectra;
using PfmSharp.Core.Signals;
using PfmSharp.Core.Simd;
using PfmSharp.Core.Statistics;
using PfmSharp.Core.Tests.Detection;

namespace PfmSharp.Core.Tests.Neural;

/// <summary>The recursions and transforms, against slow sums and dense matrices.</summary>
public sealed class InferenceTests
{
    [Fact]
    public void TheChainsPosteriorIsTheSumOverAllPaths()
    {
        const int Scans = 11, Ages = 8;
        var random = new SeededRandom(1);
        var chain = new OnOffChain(new ScanLayout(Scans), tr: 6);
        DurationLaw[] laws = [new(Ages), new(Ages)];
        chain.Start(offScans: 5, onScans: 2);
        laws[0].Start(5);
        laws[1].Start(2);
        for (int i = 0; i < 2 * Scans; i++)
        {
            chain.Likelihoods[i % 2][i / 2] = random.NextDouble(0.05, 1);
        }

        double PathWeight(int path, int age)
        {
            double weight = laws[path & 1].Occupancy[age] / laws.Sum(law => law.Occupancy.Sum()) * chain.Likelihoods[path & 1][0];
            for (int t = 1; t < Scans; t++)
            {
                (int before, int state) = ((path >> (t - 1)) & 1, (path >> t) & 1);
                weight *= chain.Likelihoods[state][t] * (state == before ? 1 - laws[before].Hazard[age] : laws[before].Hazard[age]);
                age = state == before ? Math.Min(age + 1, Ages - 1) : 0;
            }

            return weight;
        }

        double[] weights = [.. Enumerable.Range(0, 1 << Scans).Select(path => Enumerable.Range(0, Ages).Sum(age => PathWeight(path, age)))];
        Assert.Equal(Math.Log(weights.Sum()), chain.Infer(), 1e-10);
        Assert.All(chain.On, (on, t) => Assert.Equal(weights.Where((_, path) => ((path >> t) & 1) == 1).Sum() / weights.Sum(), on, 1e-10));
    }

    [Fact]
    public void ACompletedResidualHasTheGeneralisedSumOfSquaresOfTheKeptScans()
    {
        const int Scans = 50;
        bool[] kept = [.. Enumerable.Range(0, Scans).Select(t => t is not (7 or 8 or 30))];
        var scene = new Scene(Scans) { Layout = new ScanLayout(Scans, [0, 22], kept), Polort = 1 };
        Design design = scene.Design();
        var model = new SpectralModel(design.Layout, design.Nuisance, scene.Kernels[0], tr: 2);
        var fourier = new Fourier(model);
        double[] spectrum = Scene.Sum(model.NoiseShapes[0], model.SignalShape, 3), series = scene.Noise(0.5);
        (double[] circle, double[] weighted, double[] covariance) = (new double[model.Length], new double[model.Length], new double[model.Length]);
        model.Spread(series, circle);
        new ResidualCompleter(model, fourier).Complete(circle, spectrum, steps: 60);
        fourier.Filter(circle, Array.ConvertAll(spectrum, power => 1 / power), weighted);

        fourier.Inverse([.. spectrum.Select(power => new System.Numerics.Complex(power, 0))], covariance);
        int[] scans = [.. Enumerable.Range(0, Scans).Where(t => kept[t])];
        Matrix<double> precision = Matrix<double>.Build
            .Dense(scans.Length, scans.Length, (i, j) => covariance[Math.Abs(model.Places[scans[i]] - model.Places[scans[j]])]).Inverse();
        Matrix<double> drifts = Matrix<double>.Build.Dense(scans.Length, design.Nuisance.Count, (i, j) => design.Nuisance[j][scans[i]]);
        Vector<double> y = Vector<double>.Build.Dense(scans.Length, i => series[scans[i]]);
        Vector<double> residual = y - (drifts * (drifts.Transpose() * precision * drifts).Solve(drifts.Transpose() * precision * y));
        Assert.Equal(residual * (precision * residual), Rows.Dot(circle, weighted), 1e-6);
        Assert.Equal(design.Observations, model.Observed.Sum(), 1e-9);
    }
}
