using PfmSharp.Cli.CommandLine;
using PfmSharp.Core.Deconvolution;
using PfmSharp.Core.Paths;

namespace PfmSharp.Cli.Pfm;

/// <summary>The options that choose the path and its knot, checked before any file is opened.</summary>
internal sealed class PfmSettings
{
    /// <summary>Far beyond the end of any path; it bounds the volumes of the costs.</summary>
    private const int MostSteps = 1_000_000;

    private readonly int? nonzeros, events, maxDf, maxSteps;
    private readonly double? stepsPerScan;
    private readonly CriterionKind criterion;

    public PfmSettings(Arguments arguments)
    {
        arguments.AtMostOne(PfmFlags.Criteria, PfmFlags.Nonzeros, PfmFlags.Events);
        arguments.AtMostOne(PfmFlags.MaxDf, PfmFlags.Nonzeros, PfmFlags.Events);
        arguments.AtMostOne(PfmFlags.MaxIter, PfmFlags.MaxIterFactor);
        Algorithm = arguments.Text(PfmFlags.Algorithm) == "lasso" ? Algorithm.Lasso : Algorithm.Dantzig;
        criterion = arguments.Has(PfmFlags.Criteria) ? arguments.Choice<CriterionKind>(PfmFlags.Criteria)!.Value : CriterionKind.Bic;
        nonzeros = arguments.Integer(PfmFlags.Nonzeros, 1, MostSteps / 2);
        events = arguments.Integer(PfmFlags.Events, 1, MostSteps / 2);
        maxDf = arguments.Integer(PfmFlags.MaxDf, 0);
        maxSteps = arguments.Integer(PfmFlags.MaxIter, 1, MostSteps);
        stepsPerScan = arguments.Positive(PfmFlags.MaxIterFactor);
    }

    public Algorithm Algorithm { get; }

    /// <summary>Whether the defaults let a criterion choose a model with nearly an event for every scan.</summary>
    public bool AllowsSaturation(int scans) => (maxDf ?? nonzeros ?? events) is null && KnotRule.DefaultMaxDf(Algorithm, criterion, scans) >= scans;

    /// <param name="scans">N.</param>
    /// <param name="largestFit">The most events that leave the final fit a residual degree of freedom.</param>
    public KnotRule Rule(int scans, int largestFit)
    {
        double steps = maxSteps ?? (stepsPerScan is { } factor ? Math.Round(factor * scans) : Algorithm == Algorithm.Lasso && nonzeros is { } q ? 2 * q : scans);
        if (steps is < 1 or > MostSteps)
        {
            throw new UsageException($"{PfmFlags.MaxIterFactor} {stepsPerScan} gives {steps} steps for {scans} scans; it must give from 1 to {MostSteps}.");
        }

        int limit = maxDf ?? ((nonzeros ?? events) is null ? KnotRule.DefaultMaxDf(Algorithm, criterion, scans) : scans);
        return new KnotRule((int)steps, Math.Min(limit, largestFit)) { Criterion = criterion, Df = nonzeros, Events = events };
    }
}
