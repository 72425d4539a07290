using PfmSharp.Core.Detection.Model;
using PfmSharp.Core.Detection.Noise;
using PfmSharp.Core.Responses;
using PfmSharp.Core.Simd;
using PfmSharp.Core.Statistics;

namespace PfmSharp.Core.Trials;

/// <summary>
/// Gives each trial its size in one series, by empirical Bayes: see <see cref="TrialSystem"/>. It knows no trial's
/// type, so none can leak into a size. One thread uses it.
/// </summary>
/// <param name="model">The trials.</param>
/// <param name="usualDelay">In seconds, that of the run's responses.</param>
/// <param name="margin">
/// In nats. The noise levels and delays that come this near to the best are all averaged over, as honest errors need.
/// With 0 it is only those on the way there.
/// </param>
internal sealed class TrialFitter(TrialModel model, double usualDelay, double margin = 0)
{
    /// <summary>In seconds: the prior s.d. of a series' delay about the run's, and of a trial's about its series'.</summary>
    private const double DelaySpread = 1, LatencySpread = 1.5;

    /// <summary>Each noise level needs equations of its own, so only every other one is tried.</summary>
    private const int LevelStride = 2;

    private static readonly double[] Shifts = [.. Enumerable.Range(-16, 33).Select(step => step / 4.0)];

    private readonly Design design = model.Design;
    private readonly VoxelSeries levels = new(model.Design);
    private readonly double[] white = new double[model.Design.Scans];
    private readonly double[] products = new double[model.Shapes.Seen.Length + model.Design.Nuisance.Count + 1];
    private readonly double[][] solutions = Rows.Matrix(TrialSystem.Rungs, model.Shapes.Seen.Length + model.Design.Nuisance.Count + 1);
    private readonly double[] shares = new double[TrialSystem.Rungs], noises = new double[TrialSystem.Rungs];
    private readonly Dictionary<(int Level, int Delay), double> tried = [];
    private double highest, total, noise;
    private int level;

    /// <summary>The posterior mean activity of each trial that is seen.</summary>
    public double[] Sizes { get; } = new double[model.Shapes.Seen.Length];

    public double[] Variances { get; } = new double[model.Shapes.Seen.Length];

    /// <summary>Its place among <see cref="TrialModel.Delays"/>.</summary>
    public int Delay { get; private set; }

    /// <summary>At each delay, the log-likelihood ratio of one size for all trials against none.</summary>
    public double[] Evidence { get; } = new double[TrialModel.Delays.Length];

    /// <summary>Fills <see cref="Evidence"/> for a series outside the nuisance.</summary>
    public void Weigh(ReadOnlySpan<double> series)
    {
        level = levels.LikeliestLevel(series, design.Noise.CommonLevel);
        level -= NoiseBank.StepOf(level) % LevelStride;
        design[level].Clean(series, white);
        Rows.Normalise(white);
        for (int delay = 0; delay < Evidence.Length; delay++)
        {
            double r = Rows.Dot(white, model.System(level, delay).Common);
            Evidence[delay] = -0.5 * design.Observations * Math.Log(Math.Max(1e-12, 1 - (r * r)));
        }
    }

    /// <summary>For a series outside the nuisance.</summary>
    public void Run(ReadOnlySpan<double> series)
    {
        Weigh(series);
        Delay = Enumerable.Range(0, Evidence.Length).MaxBy(delay => Evidence[delay] + LogPrior(delay));
        Array.Clear(Sizes);
        Array.Clear(Variances);
        tried.Clear();
        (highest, total, noise) = (double.NegativeInfinity, 0, 0);

        // Trials that vary look like slow noise, and show the delay, so both are chosen again with them in the model.
        var open = new PriorityQueue<(int Level, int Delay), double>();
        Try(series, (level, Delay), open);
        while (open.TryDequeue(out (int Level, int Delay) at, out double cost) && -cost >= tried[(level, Delay)] - margin)
        {
            for (int step = -1; step <= 1; step += 2)
            {
                Try(series, (design.Noise.Stepped(at.Level, step * LevelStride), at.Delay), open);
                Try(series, (at.Level, Math.Clamp(at.Delay + step, 0, Evidence.Length - 1)), open);
            }
        }

        noise /= total;
        for (int trial = 0; trial < Sizes.Length; trial++)
        {
            Sizes[trial] /= total;
            Variances[trial] = Math.Max(0, (Variances[trial] / total) - (Sizes[trial] * Sizes[trial]));
        }
    }

    /// <summary>After <see cref="Run"/>: how many seconds later than the model's each trial's response came.</summary>
    public (double Mean, double Error)[] Latencies(ReadOnlySpan<double> series)
    {
        TrialSystem system = model.System(level, Delay);
        design[level].Whitener.Apply(series, white);
        Rows.Add(white, -1, Segment.Sum(design.Scans, system.Columns, Sizes));
        design[level].Nuisance.ProjectOut(white);

        // The other trials are held, and this one's size keeps its posterior, so its response can only move.
        (double, double) Latency(int trial)
        {
            double delay = TrialModel.Delays[Delay];
            double LogPosterior(double shift)
            {
                Segment moved = system.Whiten(model.Shapes.Respond(model.Shapes.Seen[trial], delay + shift));
                Segment change = moved.Difference(system.Columns[trial], Sizes[trial]);
                double gain = change.Dot(new Segment(0, white)) - (change.Dot(change) / 2);
                return (gain / noise) - (0.5 * Math.Pow(shift / LatencySpread, 2));
            }

            double[] weights = Array.ConvertAll(Shifts, LogPosterior);
            Softmax.Apply(weights);
            double mean = Rows.Dot(weights, Shifts);
            return (delay + mean, Math.Sqrt(weights.Zip(Shifts, (w, shift) => w * Math.Pow(shift - mean, 2)).Sum()));
        }

        return [.. Enumerable.Range(0, Sizes.Length).Select(Latency)];
    }

    private double LogPrior(int delay) => -0.5 * Math.Pow((TrialModel.Delays[delay] - usualDelay) / DelaySpread, 2);

    // Adds one level and delay, at every rung, to the posterior's sums.
    private void Try(ReadOnlySpan<double> series, (int Level, int Delay) at, PriorityQueue<(int, int), double> open)
    {
        if (tried.ContainsKey(at))
        {
            return;
        }

        TrialSystem system = model.System(at.Level, at.Delay);
        double logWeight = tried[at] = Solve(series, at.Level, system) + LogPrior(at.Delay);
        open.Enqueue(at, -logWeight);
        if (logWeight > highest)
        {
            double shrink = Math.Exp(highest - logWeight);
            Rows.Scale(Sizes, shrink);
            Rows.Scale(Variances, shrink);
            (total, noise, highest, level, Delay) = (total * shrink, noise * shrink, logWeight, at.Level, at.Delay);
        }

        for (int rung = 0; rung < TrialSystem.Rungs; rung++)
        {
            double weight = shares[rung] * Math.Exp(logWeight - highest);
            double[] solution = solutions[rung], variances = system[rung].Variances;
            total += weight;
            noise += weight * noises[rung];
            for (int trial = 0; trial < Sizes.Length; trial++)
            {
                double size = solution[trial] + solution[system.Unknowns - 1];
                Sizes[trial] += weight * size;
                Variances[trial] += weight * ((size * size) + (noises[rung] * variances[trial]));
            }
        }
    }

    // Leaves each rung's solution, noise variance and share of the likelihood, whose logarithm it gives.
    private double Solve(ReadOnlySpan<double> series, int at, TrialSystem system)
    {
        design[at].Clean(series, white);
        system.Correlate(white, products);
        double energy = Rows.Dot(white, white), freedom = design.Observations - 1;
        for (int rung = 0; rung < TrialSystem.Rungs; rung++)
        {
            products.CopyTo(solutions[rung], 0);
            system[rung].Factor.Solve(solutions[rung]);
            double rss = Math.Max(1e-12 * energy, energy - Rows.Dot(products, solutions[rung]));
            noises[rung] = rss / freedom;
            shares[rung] = system[rung].LogScale - (0.5 * freedom * Math.Log(rss));
        }

        return Softmax.Apply(shares);
    }
}
