using PfmSharp.Core.Neural.Spectra;

namespace PfmSharp.Core.Neural.Courses;

/// <summary>The full estimate for one series: its jumps are removed, it is deconvolved on a coarse grid, and rare events are timed. One thread's.</summary>
internal sealed class SeriesDeconvolver
{
    /// <summary>The shares of <see cref="SpectralModel.Misfit"/> that are assumed where fine detail is the point.</summary>
    private const double JumpMisfit = 0.05, TimingMisfit = 0.4;

    /// <summary>In each run.</summary>
    private const int MostJumps = 6;

    private readonly SpectralModel model;
    private readonly Fourier fourier;
    private readonly ResidualFit linear;
    private readonly JumpRemover jumps;
    private readonly OnOffDeconvolver deconvolver;
    private EventTimer? timer;

    public SeriesDeconvolver(SpectralModel model)
    {
        (this.model, fourier) = (model, new Fourier(model));
        (linear, jumps) = (new ResidualFit(model, fourier), new JumpRemover(model, fourier));
        deconvolver = new OnOffDeconvolver(model.Coarse.Model);
    }

    /// <summary>For a series outside the nuisance.</summary>
    public NeuralCourse Deconvolve(ReadOnlySpan<double> series)
    {
        double[] cleaned = series.ToArray();
        double scale = TakeWithoutJumps(cleaned);
        CoarseGrid grid = model.Coarse;
        NeuralCourse coarse = deconvolver.Deconvolve(grid.Down(cleaned));
        NeuralCourse course = new(grid.Up(coarse.Mean, power: 1), grid.Up(coarse.Variance, power: 2), grid.Up(coarse.Active, power: 0), coarse.EventEvidence)
        {
            SignalEvidence = coarse.SignalEvidence,
        };
        return (course.MayHaveEvents && EventTimer.Suits(course) ? Time(course) : course).Times(scale);
    }

    // Leaves the series without its jumps and with a variance of 1, and gives the factor that was taken out.
    private double TakeWithoutJumps(double[] series)
    {
        double scale = 1;
        int removed = 0;
        do
        {
            scale *= linear.Take(series);
            linear.Fit(signal: 0.5, JumpMisfit * model.Misfit);
        }
        while (removed++ < MostJumps && jumps.Remove(series, linear.Transform, linear.Spectrum));
        return scale;
    }

    private NeuralCourse Time(NeuralCourse course)
    {
        model.Spread(course.Mean, linear.Guess);
        linear.Fit(signal: 0.1, TimingMisfit * model.Misfit);
        return (timer ??= new EventTimer(model, fourier)).Sharpen(course, linear.Transform, linear.Spectrum);
    }
}
