using PfmSharp.Cli.CommandLine;
using PfmSharp.Core.Detection;
using PfmSharp.Core.Detection.Model;
using static PfmSharp.Cli.Detect.DetectFlags;
using Rule = PfmSharp.Core.Detection.SelectionRule;

namespace PfmSharp.Cli.Detect;

/// <summary>Reads and checks the options that need no file. One that the chosen rule would not use is refused.</summary>
internal static class SettingsReader
{
    private const int MostSubsets = 10_000;

    private static readonly Rule[] InformationCriteria = [Rule.Bic, Rule.Aic, Rule.Aicc, Rule.Mdl, Rule.Ebic];
    private static readonly Rule[] FactorRules = [Rule.Factor, Rule.Pcg, Rule.Mad, Rule.Mad2, Rule.MadUpdate];

    /// <summary>The rules that each option belongs to.</summary>
    private static readonly (Flag Flag, Rule[] Rules)[] Owners =
    [
        (Alpha, [Rule.Alpha]), (OneScan, [Rule.Alpha]), (Gamma, [Rule.Ebic]), (Rss, InformationCriteria), (Factor, [.. FactorRules, Rule.L21]),
        (MaxDf, [.. InformationCriteria, Rule.Ut, Rule.Lut, .. FactorRules]), (Seed, [Rule.Alpha, Rule.Stability]), (Pool, [Rule.Alpha, Rule.L21]),
        (Kappa, [Rule.L21]), .. ((Flag[])[Subsets, Grid, Threshold, Percentile, NullMask, PerScan, Auc]).Select(flag => (flag, new[] { Rule.Stability })),
    ];

    /// <summary>The TR is left at 0, and stability selection without what its files hold.</summary>
    public static DetectionSettings Read(Arguments given)
    {
        given.AtMostOne(Criteria, Events);
        Rule rule = given.Has(Events) ? Rule.Count : given.Choice<Rule>(Criteria) ?? Rule.Alpha;
        var defaults = new DetectionSettings { Tr = 0 };
        DetectionSettings settings = defaults with
        {
            Rule = rule,
            Model = given.Choice<ActivityModel>(Model) ?? defaults.Model,
            OneScan = given.Has(OneScan),
            Positive = given.Has(Positive),
            Alpha = given.Number(Alpha, 0.0001, 0.5) ?? defaults.Alpha,
            EventCount = given.Integer(Events, 1) ?? 0,
            Gamma = given.Number(Gamma, 0, 1) ?? defaults.Gamma,
            RefitRss = given.Text(Rss) is { } rss ? rss == "refit" : rule == Rule.Ebic,
            Factor = given.Positive(Factor, rule == Rule.Pcg ? 1 : 1e6) ?? rule switch { Rule.Pcg => 0.8, Rule.L21 => 2, _ => defaults.Factor },
            MaxDf = given.Integer(MaxDf, 0),
            Kappa = given.Number(Kappa, 0, 0.99) ?? defaults.Kappa,
            HighestPhi = given.Number(ArMax, 0, Design.HighestPhi) ?? defaults.HighestPhi,
            S0 = given.Choice<S0Model>(S0) ?? defaults.S0,
            S0Threshold = given.Positive(S0Threshold) ?? defaults.S0Threshold,
            Seed = given.Integer(Seed, 0) ?? defaults.Seed,
            Stability = new StabilitySettings
            {
                Subsets = given.Integer(Subsets, 1, MostSubsets) ?? defaults.Stability.Subsets,
                MergedKnots = given.Text(Grid) == "knots",
                Percentile = given.Number(Percentile, 0, 100) ?? defaults.Stability.Percentile,
                PerScan = given.Has(PerScan),
            },
        };
        CheckRule(given, settings);
        CheckModel(given, settings);
        return settings;
    }

    /// <summary>As <c>-criteria</c> spells it.</summary>
    public static string Name(Rule rule) => rule switch { Rule.MadUpdate => "mad_update", Rule.Count => "nevents", _ => rule.ToString().ToLowerInvariant() };

    /// <summary>Whether a rule uses an option that not all do.</summary>
    public static bool Uses(Rule rule, Flag flag) => Array.Find(Owners, owner => owner.Flag == flag).Rules.Contains(rule);

    /// <summary>The value of an option that takes a number or a dataset; null if it is absent or a dataset.</summary>
    public static double? NumberOf(Arguments given, Flag flag, double most) =>
        given.Text(flag) is { } text && Arguments.TryNumber(text, out _) ? given.Number(flag, 0, most) : null;

    private static void CheckRule(Arguments given, DetectionSettings settings)
    {
        foreach ((Flag flag, Rule[] rules) in Owners)
        {
            if (given.Has(flag) && !rules.Contains(settings.Rule))
            {
                throw new UsageException($"{flag} is for {Criteria} {string.Join(", ", rules.Select(Name))}, and the rule here is {Name(settings.Rule)}.");
            }
        }

        given.AtMostOne(Threshold, Percentile);
        given.AtMostOne(Threshold, NullMask);
        given.Needs(PerScan, NullMask);
        NumberOf(given, Threshold, 1);
        if (given.Has(Auc) && (given.Has(Threshold) || given.Has(NullMask)))
        {
            Array.ForEach([Subsets, Grid, Seed], flag => given.AtMostOne(Auc, flag));
        }
    }

    private static void CheckModel(Arguments given, DetectionSettings settings)
    {
        given.AtMostOne(Ar, ArMax);
        NumberOf(given, Ar, Design.HighestPhi);
        string? fault = settings.Model == ActivityModel.Block && settings.OneScan ? $"{OneScan} is for {Model} spike."
            : settings.Model == ActivityModel.Block && settings.Rule == Rule.L21 ? $"{Criteria} l21 is for {Model} spike; pool blocks with {Pool} alone."
            : given.Has(S0Threshold) && settings.S0 != S0Model.Sparse ? $"{S0Threshold} needs {S0} sparse."
            : given.Texts(Input).Count == 1 && Array.Find([S0, EchoTimes], given.Has) is { } flag ? $"{flag} needs two or more echoes after {Input}."
            : null;
        if (fault is not null)
        {
            throw new UsageException(fault);
        }
    }
}
