using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using PfmSharp.Core.Detection.Inputs;
using PfmSharp.Core.Simd;
using Lanes = System.Runtime.Intrinsics.Vector256<double>;

namespace PfmSharp.Core.Neural;

/// <summary>
/// The posterior of the activity s behind one series y = h∗s + noise, where s has one level while an
/// <see cref="OnOffChain"/> is off and is normal about another while it is on. Each of four lanes has its own start,
/// and learns its levels, durations and noise from the series. One thread uses it.
/// </summary>
/// <remarks>
/// It is expectation propagation between the two halves of the model. The linear half takes s as normal with mean m
/// and variance v, so e = y − h∗m has the spectrum C = b·v·|H|² + noise, where b scans count as one view of s. With k
/// the mean of |H|²/C, it tells the chain that s is seen as r = m + HᵀC⁻¹e/(b·k), with errors of variance
/// 1/(b²·k) − v. The chain's posterior, with r divided out again, is the next m and v.
/// </remarks>
internal sealed unsafe class OnOffDeconvolver
{
    /// <summary>More rounds fit the noise, and change no real run's score for the better.</summary>
    private const int Rounds = 6;

    /// <summary>The share of m and v that a round keeps. Undamped rounds swing between two answers.</summary>
    private const double Damping = 0.4;

    /// <summary>The s.d. of activity while it is on, over its mean.</summary>
    private const double Unevenness = 0.25;

    /// <summary>In nats a second: by how much the approximation favours this model on Gaussian series.</summary>
    private const double Bias = 0.009;

    /// <summary>
    /// The share of the variance that activity explains at first. A little over half lets weak spells start.
    /// </summary>
    private const double FirstShare = 0.6;

    /// <summary>The steps of a spectrum's fit: in each round, which goes on from the last, and for the rivals.</summary>
    private const int NoiseSteps = 2, RivalSteps = 8;

    /// <summary>The mean seconds off and on from which the lanes start: short and long blocks, rises and falls.</summary>
    private static readonly Lanes OffSeconds = Vector256.Create(14.0, 30, 16, 16);
    private static readonly Lanes OnSeconds = Vector256.Create(14.0, 20, 3, 3);
    private static readonly Lanes Regular = Vector256.Create(1.0, 1, 0, 0);

    /// <summary>
    /// The time constants of the Gaussian activity that it must beat, from white to slower than blocks.
    /// </summary>
    private static readonly double[] RivalSeconds = [0.4, 1.4, 4.9, 17];

    private readonly Circle circle;
    private readonly OnOffChain chain;
    private readonly SpectrumFit linear, gaussian;
    private readonly double resolution;
    private readonly double[] scratch, visibility;
    private readonly AlignedRow<Lanes> data, work, guess, products;

    // r, above the off level.
    private readonly AlignedRow<Lanes> seen;
    private readonly Lanes firstStep, offScans, onScans;
    private Lanes offLevel, step, variance, errorVariance;

    public OnOffDeconvolver(Circle circle, DetectionSettings settings)
    {
        this.circle = circle;
        resolution = circle.Design.Response.Resolution;
        chain = new OnOffChain(circle.Design.Layout, Regular);
        double[] power = circle.InBand(circle.ResponsePower);
        linear = new SpectrumFit(circle, Array.ConvertAll(power, value => Vector256.Create(value)));
        gaussian = new SpectrumFit(circle, GaussianShapes());
        scratch = new double[circle.Length];
        visibility = circle.Design.Response.Visibility(circle.Design.Layout);
        data = new AlignedRow<Lanes>(circle.BufferLength);
        work = new AlignedRow<Lanes>(circle.BufferLength);
        guess = new AlignedRow<Lanes>(circle.Length);
        products = new AlignedRow<Lanes>(2 * circle.Band.Length);
        seen = new AlignedRow<Lanes>(circle.Design.Scans);
        Mean = new AlignedRow<Lanes>(circle.Design.Scans);
        Variance = new AlignedRow<Lanes>(circle.Design.Scans);

        offScans = OffSeconds / circle.Tr;
        onScans = Vector256.Max(OnSeconds / circle.Tr, Lanes.One);
        Lanes share = onScans / (onScans + offScans);
        Lanes response = LaneMath.Of(lane => circle.ResponseVariance(circle.Autoregressive(OnSeconds[lane] / 2)));
        firstStep = Vector256.Sqrt(Vector256.Create(FirstShare) / (response * share * (Lanes.One - share)));

        // Where all events rise, brief falls can only be the pauses between blocks.
        bool mayFall = !settings.Positive || settings.Model == ActivityModel.Block;
        firstStep *= Vector256.Create(1, 1, 1, mayFall ? -1.0 : 1);
    }

    /// <summary>The posterior probability of being on at each scan.</summary>
    public AlignedRow<Lanes> On => chain.On;

    /// <summary>The posterior mean above the off level, in units of <see cref="Scale"/>.</summary>
    public AlignedRow<Lanes> Mean { get; }

    /// <summary>The posterior variance, likewise.</summary>
    public AlignedRow<Lanes> Variance { get; }

    /// <summary>The on level above the off level, likewise.</summary>
    public Lanes Step { get; private set; }

    /// <summary>The s.d. of the series within the band.</summary>
    public double Scale { get; private set; }

    /// <summary>The log Bayes factor against Gaussian activity of the likeliest spectrum.</summary>
    public Lanes Evidence { get; private set; }

    /// <summary>For a series outside the nuisance.</summary>
    public void Deconvolve(ReadOnlySpan<double> series)
    {
        Transform(series);
        Lanes off = offScans, on = onScans, share = on / (on + off);
        step = firstStep;
        offLevel = -share * step;
        variance = 2 * share * (Lanes.One - share) * step * step;
        guess.Clear();
        linear.Start();
        for (int round = 1; round <= Rounds; round++)
        {
            Observe();
            Weigh();
            chain.Infer(off, on);
            Evidence = round == Rounds ? LogLikelihood() : default;

            // Each law counts its start as one spell more.
            Lanes scansOn = Revise();
            off = (offScans + Vector256.Create((double)Mean.Length) - scansOn) / (chain.Onsets + Lanes.One);
            on = (onScans + scansOn) / (chain.Onsets + Lanes.One);

            // An irregular lane that was mostly on would pass for Gaussian activity, and its twin has its pauses.
            on = Vector256.ConditionalSelect(Vector256.Equals(Regular, Lanes.One), on, Vector256.Min(on, off));
        }

        gaussian.Start();
        gaussian.Activity = Vector256.Create(0.5);
        gaussian.Fit(RivalSteps, fitsActivity: true);
        double rival = LaneMath.Max(gaussian.LogLikelihood());
        Evidence -= Vector256.Create(rival + (Bias * circle.Design.Layout.KeptCount * circle.Tr));
    }

    // The spectra of responses of variance 1 to each rival.
    private Lanes[] GaussianShapes()
    {
        double[] Shape(double[] activity)
        {
            double variance = circle.ResponseVariance(activity);
            return circle.InBand([.. activity.Zip(circle.ResponsePower, (own, power) => own * power / variance)]);
        }

        double[][] shapes = Array.ConvertAll(RivalSeconds, seconds => Shape(circle.Autoregressive(seconds)));
        return [.. Enumerable.Range(0, circle.Band.Length).Select(bin => LaneMath.Of(lane => shapes[lane][bin]))];
    }

    // Leaves the transform of the series, at variance 1, in every lane.
    private void Transform(ReadOnlySpan<double> series)
    {
        data.Clear();
        circle.Spread(series, data.Span, 0, scratch);
        circle.Forward(data.Span);
        double sum = 0;
        foreach (int slot in circle.Band)
        {
            sum += (data[2 * slot][0] * data[2 * slot][0]) + (data[(2 * slot) + 1][0] * data[(2 * slot) + 1][0]);
        }

        Scale = Math.Sqrt(sum * circle.PowerScale * 2 / circle.Length) + double.Epsilon;
        for (int bin = 0; bin < circle.Band.Length; bin++)
        {
            int slot = circle.Band[bin];
            Lanes real = data[2 * slot] = Vector256.Create(data[2 * slot][0] / Scale);
            Lanes imaginary = data[(2 * slot) + 1] = Vector256.Create(data[(2 * slot) + 1][0] / Scale);
            gaussian.Periodogram[bin] = ((real * real) + (imaginary * imaginary)) * circle.PowerScale;
        }
    }

    // The linear half. It leaves r − m on the circle in work.
    private void Observe()
    {
        guess.Span.CopyTo(work.Span);
        circle.Forward(work.Span);
        CompareWithData();
        linear.Activity = variance * resolution;
        linear.Fit(NoiseSteps, fitsActivity: false);
        int[] band = circle.Band;
        double[] power = circle.ResponsePower;
        Lanes* precision = linear.Precision.Start;
        Lanes information = Lanes.Zero;
        for (int bin = 0; bin < band.Length; bin++)
        {
            information += precision[bin] * power[band[bin]];
        }

        information *= resolution * circle.Freedom / circle.Design.Layout.KeptCount;
        errorVariance = Vector256.Max((Lanes.One / (information * resolution)) - variance, variance * 1e-4);
        Correct(Lanes.One / (information * circle.Length));
        circle.Inverse(work.Span);
    }

    // From the transform of m, the periodogram of e and the products H*·e.
    private void CompareWithData()
    {
        int[] band = circle.Band;
        double[] response = circle.Response;
        Lanes* given = data.Start, guessed = work.Start, periodogram = linear.Periodogram.Start, product = products.Start;
        var powerScale = Vector256.Create(circle.PowerScale);
        for (int bin = 0; bin < band.Length; bin++, product += 2)
        {
            int at = 2 * band[bin];
            Lanes cosine = Vector256.Create(response[at]), sine = Vector256.Create(response[at + 1]);
            Lanes real = given[at] - ((guessed[at] * cosine) - (guessed[at + 1] * sine));
            Lanes imaginary = given[at + 1] - ((guessed[at] * sine) + (guessed[at + 1] * cosine));
            periodogram[bin] = ((real * real) + (imaginary * imaginary)) * powerScale;
            product[0] = (real * cosine) + (imaginary * sine);
            product[1] = (imaginary * cosine) - (real * sine);
        }
    }

    // Leaves the transform of r − m in work.
    private void Correct(Lanes factor)
    {
        work.Clear();
        Lanes* change = work.Start, product = products.Start, precision = linear.Precision.Start;
        Lanes scale = factor;
        foreach (int slot in circle.Band)
        {
            change[2 * slot] = product[0] * *precision * scale;
            change[(2 * slot) + 1] = product[1] * *precision * scale;
            product += 2;
            precision++;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Lanes OnVariance() => step * step * (Unevenness * Unevenness);

    // A scan says as much of its state as its response is seen.
    private void Weigh()
    {
        Lanes offPrecision = Lanes.One / errorVariance, onPrecision = Lanes.One / (errorVariance + OnVariance());
        FillLogRatios(LaneMath.Log(onPrecision * errorVariance), offPrecision, onPrecision);
        LaneMath.Exp(chain.Ratios.Span);
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private void FillLogRatios(Lanes logRatio, Lanes offPrecision, Lanes onPrecision)
    {
        Lanes rest = offLevel, rise = step;
        int[] places = circle.Places;
        ReadOnlySpan<double> visible = visibility.AsSpan(0, places.Length);
        Lanes* ratios = chain.Ratios.Start, views = seen.Start, means = guess.Start, changes = work.Start;
        double half = 0.5 / resolution;
        for (int t = 0; t < places.Length; t++)
        {
            Lanes off = views[t] = means[places[t]] + changes[places[t]] - rest, on = off - rise;
            ratios[t] = (logRatio + (off * off * offPrecision) - (on * on * onPrecision)) * (half * visible[t]);
        }
    }

    // That of the linear half and that of the chain, less their overlap, which both have counted.
    private Lanes LogLikelihood()
    {
        Lanes precision = Lanes.One / errorVariance, inverse = Lanes.One / (errorVariance + variance);
        Lanes sum = Lanes.Zero, logRatio = LaneMath.Log(precision / inverse);
        for (int t = 0; t < Mean.Length; t++)
        {
            Lanes change = work[circle.Places[t]];
            sum += (logRatio + (change * change * inverse) - (seen[t] * seen[t] * precision)) * visibility[t];
        }

        return linear.LogLikelihood() + chain.LogLikelihood + (sum * (0.5 / resolution));
    }

    // The chain's half: the posterior, new levels, and the next m and v. Gives the expected scans on.
    private Lanes Revise()
    {
        (Lanes scansOn, Lanes sumOn, Lanes sum, Lanes means, Lanes variances) = FillPosterior();

        // The posterior's variance is held below the errors', which keeps the division proper.
        Lanes shrinkage = LaneMath.Clamp(variances / (errorVariance * Mean.Length), 1e-4, 0.95);
        Lanes gain = Vector256.Create(1 - Damping) / (Lanes.One - shrinkage), kept = offLevel * (1 - Damping);
        int filled = 0;
        foreach ((int start, int end) in circle.Design.Layout.Runs)
        {
            Damp(start, end - start, kept, gain, shrinkage);

            // Between runs, activity is as it is on average.
            guess.Span[filled..circle.Places[start]].Fill(offLevel + (means / Mean.Length));
            filled = circle.Places[start] + end - start;
        }

        guess.Span[filled..].Fill(offLevel + (means / Mean.Length));
        variance = (variance * Damping) + (gain * shrinkage * errorVariance);
        Step = step;
        Lanes shift = (sum - sumOn) / (Vector256.Create(Mean.Length + 2e-9) - scansOn);
        offLevel += shift;
        step = (sumOn / scansOn) - shift;
        return scansOn;
    }

    // The loops stand apart from any call, around which their sums would be kept in memory.
    [MethodImpl(MethodImplOptions.NoInlining)]
    private (Lanes ScansOn, Lanes SumOn, Lanes Sum, Lanes Means, Lanes Variances) FillPosterior()
    {
        Lanes onVariance = OnVariance(), trust = onVariance / (onVariance + errorVariance), within = trust * errorVariance;
        Lanes scansOn = Vector256.Create(1e-9), sumOn = default, sum = default, means = default, variances = default;
        Lanes rise = step;
        Lanes* views = seen.Start, ons = chain.On.Start, mean = Mean.Start, spread = Variance.Start;
        for (nint t = 0, scans = seen.Length; t < scans; t++)
        {
            Lanes view = views[t], on = ons[t], height = rise + (trust * (view - rise));
            means += mean[t] = on * height;
            variances += spread[t] = on * (within + ((Lanes.One - on) * height * height));
            scansOn += on;
            sumOn += on * view;
            sum += view;
        }

        return (scansOn, sumOn, sum, means, variances);
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private void Damp(int start, nint scans, Lanes kept, Lanes gain, Lanes shrinkage)
    {
        Lanes* run = guess.Start + circle.Places[start], mean = Mean.Start + start, views = seen.Start + start;
        for (nint t = 0; t < scans; t++)
        {
            run[t] = (run[t] * Damping) + kept + (gain * (mean[t] - (shrinkage * views[t])));
        }
    }
}
