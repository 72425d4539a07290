using PfmSharp.Analyses.Moments;
using PfmSharp.Analyses.Results;
using PfmSharp.IO.Json;

namespace PfmSharp.Analyses.Networks;

/// <summary>A moment, or a stretch of scans, with its network, from 0, and its cosine with that network's pattern.</summary>
internal sealed record Member(Occurrence Moment, int Network, double Similarity);

/// <summary>How well the resamples agree on a number of networks, in the runs and in their surrogates. NaN where it cannot be told.</summary>
internal sealed record Score(int K, double Stability, double OfSurrogates);

/// <summary>The cosine between the forms that one pattern takes in two halves of the runs.</summary>
/// <param name="Own">In the runs.</param>
/// <param name="OfSurrogates">The mean in their surrogates.</param>
/// <param name="P">The share of surrogates that reach the runs'.</param>
internal sealed record PatternAgreement(double Own, double OfSurrogates, double P);

/// <summary>The networks of a study.</summary>
/// <param name="Maps">One for each network.</param>
/// <param name="Scores">Those of each number of networks that was tried.</param>
/// <param name="Runs">In the order given, each with its members in order of onset.</param>
/// <param name="Summary">For the record.</param>
/// <param name="Methods">How they were found.</param>
internal sealed record NetworkSet(
    float[][] Maps, Score[] Scores, List<(DetectedRun Result, Member[] Members)> Runs, Fields Summary, Methods Methods)
{
    public static readonly Citation Caps = new(
        "Liu and Duyn, 2013",
        "Liu X, Duyn JH (2013). Time-varying functional network information extracted from brief instances of spontaneous brain activity. "
        + "Proceedings of the National Academy of Sciences 110:4392-4397. doi:10.1073/pnas.1216856110");

    public int Count => Maps.Length;

    /// <summary>One for each network, where scans were clustered.</summary>
    public PatternAgreement[] Agreements { get; init; } = [];

    /// <summary>For a record, which has no NaN.</summary>
    public static double? Known(double value) => double.IsNaN(value) ? null : value;
}
