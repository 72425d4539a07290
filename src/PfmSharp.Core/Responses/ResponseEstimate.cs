namespace PfmSharp.Core.Responses;

/// <summary>Whether the data tell a region's response, and if not, why.</summary>
internal enum Verdict
{
    Estimated,

    /// <summary>None of its series varies.</summary>
    NoData,

    /// <summary>Nothing stands out from correlated noise: no separate events, or no answer to the given ones.</summary>
    NoResponse,

    /// <summary>One event cannot be told from an artefact.</summary>
    OneEvent,

    /// <summary>
    /// Long spells of activity fit better than brief events, and their length would pass for a slow response.
    /// </summary>
    Sustained,

    /// <summary>
    /// The best fit is faster or slower than any response, as that to a jerk of the head or a slow wave is.
    /// </summary>
    Implausible,

    /// <summary>
    /// The standard error of the peak is so large that the estimate is no better than the canonical response.
    /// </summary>
    Imprecise,

    /// <summary>No events are known, and a low-pass filter has made the noise look like responses.</summary>
    Filtered,

    /// <summary>A free shape fits the known events clearly better, and peaks elsewhere.</summary>
    Misfit,
}

/// <summary>A region's response. Unless it is <see cref="Verdict.Estimated"/>, the shape is the canonical one.</summary>
internal sealed record ResponseEstimate(Verdict Verdict)
{
    /// <summary>
    /// The s.d. of the log of the stretch before the data are seen: 95 % of peaks between 2.5 and 10 s.
    /// </summary>
    public const double StretchSpread = 0.35;

    /// <summary>In seconds.</summary>
    public const double LargestError = 1;

    public ResponseShape Shape { get; init; } = ResponseShape.Canonical;

    /// <summary>The standard error of the time to peak, in seconds.</summary>
    public double PeakError { get; init; }

    /// <summary>The standard error of the width, in seconds.</summary>
    public double WidthError { get; init; }

    /// <summary>How many events the estimate rests on: those found, or those given.</summary>
    public int Events { get; init; }

    /// <summary>
    /// Against noise alone, in nats: the log Bayes factor for events that were found, and −ln p for given ones.
    /// </summary>
    public double Evidence { get; init; }

    /// <summary>Whether the given events lower the signal.</summary>
    public bool IsNegative { get; init; }

    public bool IsEstimated => Verdict == Verdict.Estimated;

    /// <summary>Keeps the evidence and drops the figures.</summary>
    public ResponseEstimate Withheld(Verdict why) => new(why) { Evidence = Evidence };

    /// <summary>Withholds an estimate whose peak is outside a range of seconds, or too uncertain.</summary>
    public ResponseEstimate Within(double earliest, double latest)
    {
        if (!(Shape.Peak >= earliest && Shape.Peak <= latest))
        {
            return Withheld(Verdict.Implausible);
        }

        return PeakError <= LargestError ? this : Withheld(Verdict.Imprecise);
    }
}

/// <param name="Estimate">Of a region's series.</param>
/// <param name="Signal">The fitted responses, where there is an estimate.</param>
internal sealed record RegionFit(ResponseEstimate Estimate, double[]? Signal = null);
