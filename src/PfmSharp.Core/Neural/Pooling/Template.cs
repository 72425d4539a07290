using PfmSharp.Core.Neural.Courses;
using PfmSharp.Core.Neural.Spectra;

namespace PfmSharp.Core.Neural.Pooling;

/// <summary>The neural signal behind one series, usually a cluster's mean, and how far it is believed. Voxels take it times a gain of their own.</summary>
internal sealed class Template
{
    /// <summary>
    /// The <see cref="NeuralCourse.EventEvidence"/> that makes single events credible is this many nats, and <see cref="EvidencePerSecond"/> more.
    /// Slow waves that many voxels share reach half to all of it, as the prior's parameters are fitted to them.
    /// </summary>
    private const double LeastEventEvidence = 11, EvidencePerSecond = 0.04;

    /// <summary>Blocks of any length at any time are what slow waves most resemble, so they need this many times as much.</summary>
    private const double IrregularFactor = 1.3;

    /// <summary>Fluctuations that look like a response, and hold no events, may as well be vascular. This share of them counts as neural.</summary>
    private const double SmoothShare = 0.5;

    /// <summary>In nats: what two more parameters fit by chance.</summary>
    private const double ChanceSignalEvidence = 2;

    /// <summary>The width of the step from smooth to eventful, in units of the evidence that makes events credible.</summary>
    private const double Doubt = 0.15;

    public Template(double[] series, NeuralCourse course, SpectralModel model, Fourier fourier)
    {
        (Series, Course, IsSustained) = (series, course, course.IsSustained(model));
        double needed = LeastEventEvidence + (EvidencePerSecond * model.Layout.KeptCount * model.Pace);
        needed *= IsSustained && !course.HasRegularBlocks(model) ? IrregularFactor : 1;
        Eventfulness = course.EventEvidence / needed;
        double eventful = Odds.Probability((Eventfulness - 0.5) / Doubt);
        double signal = Odds.Probability(course.SignalEvidence + Math.Max(0, course.EventEvidence - (needed / 2)) - ChanceSignalEvidence);
        Belief = signal * (SmoothShare + ((1 - SmoothShare) * eventful));

        // Without events there is no rest to count from, only the mean.
        double mean = course.Fitted.Average(), origin = (1 - eventful) * course.Mean.Average();
        Activity = Array.ConvertAll(course.Mean, value => value - origin);
        Response = fourier.Respond(Array.ConvertAll(course.Fitted, value => value - mean));
    }

    public double[] Series { get; }

    public NeuralCourse Course { get; }

    /// <summary>The evidence for events, over what makes them credible.</summary>
    public double Eventfulness { get; }

    public bool IsSustained { get; }

    public bool HasEvents => Eventfulness >= 1;

    /// <summary>The probability that <see cref="Activity"/> is neural.</summary>
    public double Belief { get; }

    public double[] Activity { get; }

    /// <summary>What the data show of the response to <see cref="Activity"/>.</summary>
    public double[] Response { get; }

    /// <summary>The voxels of its cluster.</summary>
    public int Voxels { get; init; } = 1;
}
