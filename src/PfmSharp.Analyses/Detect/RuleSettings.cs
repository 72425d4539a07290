using PfmSharp.Core.Detection;
using PfmSharp.Core.Detection.Inputs;
using PfmSharp.IO.Json;
using static PfmSharp.Core.Detection.Inputs.SelectionRule;

namespace PfmSharp.Analyses.Detect;

/// <summary>The settings that belong to only some of the rules that choose events.</summary>
internal static class RuleSettings
{
    private static readonly SelectionRule[] InformationCriteria = [Bic, Aic, Aicc, Mdl, Ebic];

    private static readonly SelectionRule[] FactorRules = [Factor, Pcg, Mad, Mad2, MadUpdate];

    /// <summary>Null for a setting that every rule uses.</summary>
    public static SelectionRule[]? Owners(string key) => key switch
    {
        "alpha" or "onescan" => [Alpha],
        "gamma" => [Ebic],
        "rss" => InformationCriteria,
        "factor" => [.. FactorRules, L21],
        "maxdf" => [.. InformationCriteria, Ut, Lut, .. FactorRules],
        "pool" => [Alpha, L21],
        "kappa" => [L21],
        "subsets" or "grid" or "threshold" or "percentile" or "null_mask" or "per_scan" or "auc" => [Stability],
        _ => null,
    };

    public static bool Uses(SelectionRule rule, string key) => Owners(key)?.Contains(rule) != false;

    /// <summary>As the setting "criteria" has it.</summary>
    public static string Name(SelectionRule rule) => rule == Count ? "nevents" : JsonText.Word(rule);
}
