using PfmSharp.Analyses.Detect;
using PfmSharp.Cli.CommandLine;
using PfmSharp.Cli.Methods;
using PfmSharp.Cli.Pfm;
using PfmSharp.Core.Detection;
using PfmSharp.Core.Detection.Inputs;
using PfmSharp.Core.Detection.Noise;
using PfmSharp.Core.Hrf;

using static PfmSharp.Cli.Detect.DetectFlags;

namespace PfmSharp.Cli.Detect;

/// <summary>Turns the flags of <c>pfm detect</c> into its options. A flag that the others leave with nothing to do is refused.</summary>
internal static class OptionsReader
{
    public static DetectOptions Read(Arguments given)
    {
        (string[] inputs, double[]? echoTimes) = EchoInputs.Read(given);
        DetectionChoices choices = Choices(given);
        CheckRule(given, choices);
        CheckModel(given, choices);
        var options = new DetectOptions(RunFlags.Request(given, inputs[0]), choices)
        {
            LaterEchoes = inputs[1..],
            EchoTimes = echoTimes,
            Units = given.Get(InputUnits),
            Hrf = given.Get(DetectFlags.Hrf),
            HrfIndex = given.Get(PfmFlags.HrfIndex),
            HrfVolume = given.Get(PfmFlags.HrfVolume),
            Drift = given.Get(Polort),
            Lhs = given.Get(Lhs),
            Censor = given.Get(Censor),
            CensoredScans = given.Get(CensorScans),
            Concat = given.Get(Concat),
            Lag = given.Get(DetectFlags.Lag),
            Ar = given.Get(Ar),
            Pooling = given.Get(NoPool) ? Pooling.None : given.Get(Pool) ? Pooling.WithinParcels : Pooling.WholeMask,
            Parcels = given.Get(Parcels),
            Meshes = given.Get(Report.ReportFlags.Mesh),
            Threshold = given.Get(Threshold),
            NullMask = given.Get(NullMask),
            Auc = given.Get(Auc),
            SmallestCluster = given.Get(MinCluster),
            Task = TaskFlags.Read(given, TaskFlags.Task),
            Moments = Moments.MomentFlags.Read(given),
        };
        CheckResponses(given, options);
        return options with { Saved = Saved(given.Get(Save), options) };
    }

    private static DetectionChoices Choices(Arguments given)
    {
        given.AtMostOne(Criteria, Events);
        SelectionRule rule = given.Has(Events) ? SelectionRule.Count : given.Get(Criteria);
        return new DetectionChoices
        {
            Rule = rule,
            Model = given.Get(Model) == ModelWord.Block ? ActivityModel.Block : ActivityModel.Spike,
            ChoosesModel = given.Get(Model) is null or ModelWord.Auto && rule == SelectionRule.Alpha && !given.Get(OneScan),
            OneScan = given.Get(OneScan),
            Positive = given.Get(Positive),
            Alpha = given.Get(Alpha),
            EventCount = given.Get(Events) ?? 0,
            Gamma = given.Get(Gamma),
            RefitRss = given.Get(Rss) ?? rule == SelectionRule.Ebic,
            Factor = given.Get(Factor) ?? UsualFactor(rule),
            MaxDf = given.Get(MaxDf),
            Kappa = given.Get(Kappa),
            HighestPhi = given.Get(ArMax),
            CensorsSpoilt = !given.Get(NoCensor),
            Band = given.Get(Band) is [var low, var high] ? (low, high) : null,
            S0 = given.Get(S0),
            S0Threshold = given.Get(S0Threshold),
            Seed = given.Get(Seed),
            Stability = new StabilitySettings
            {
                Subsets = given.Get(Subsets),
                MergedKnots = given.Get(Grid),
                Percentile = given.Get(Percentile),
                PerScan = given.Get(PerScan),
            },
        };
    }

    private static double UsualFactor(SelectionRule rule) => rule switch
    {
        SelectionRule.Pcg => PcgFactor,
        SelectionRule.L21 => L21Factor,
        _ => DetectionChoices.Defaults.Factor,
    };

    private static void Refuse(bool condition, string message)
    {
        if (condition)
        {
            throw new UsageException(message);
        }
    }

    private static void CheckRule(Arguments given, DetectionChoices choices)
    {
        foreach (Flag flag in given.Uses.Select(use => use.Flag))
        {
            if (RuleSettings.Owners(flag.Key) is { } rules && !rules.Contains(choices.Rule))
            {
                string owners = string.Join(", ", rules.Select(RuleSettings.Name));
                throw new UsageException($"{flag} is for {Criteria} {owners}, and the rule here is {RuleSettings.Name(choices.Rule)}.");
            }
        }

        Refuse(choices is { Rule: SelectionRule.Pcg, Factor: > 1 }, $"{Factor} takes a number of at most 1 for {Criteria} pcg, not '{choices.Factor}'.");
        given.AtMostOne(Threshold, Percentile);
        given.AtMostOne(Threshold, NullMask);
        given.Needs(PerScan, NullMask);
        if (given.Has(Auc) && (given.Has(Threshold) || given.Has(NullMask)))
        {
            Array.ForEach<Flag>([Subsets, Grid], flag => given.AtMostOne(Auc, flag));
        }
    }

    private static void CheckModel(Arguments given, DetectionChoices choices)
    {
        given.AtMostOne(Ar, ArMax);
        given.AtMostOne(S0, R2Only);
        double lowest = TemporalFilter.LowestLowPass;
        Refuse(choices.Band?.High < lowest, $"{Band} takes frequencies in Hz, and no response survives a HIGH below {lowest}.");
        bool blocks = choices.Model == ActivityModel.Block;
        bool automatic = given.Get(Model) == ModelWord.Auto;
        given.AtMostOne(Pool, NoPool);
        Refuse((blocks || automatic) && choices.OneScan, $"{OneScan} is for {Model} spike.");
        Refuse(automatic && !choices.ChoosesModel, $"{Model} auto is for {Criteria} alpha, and the rule here is {RuleSettings.Name(choices.Rule)}.");
        Refuse(given.Has(NoPool) && choices.Rule == SelectionRule.L21, $"{Criteria} l21 is a rule for pooling, so it does not take {NoPool}.");
        Refuse(blocks && choices.Rule == SelectionRule.L21, $"{Criteria} l21 is for {Model} spike; the default rule pools blocks.");
        Refuse(given.Has(S0Threshold) && choices.S0 != S0Model.Sparse, $"{S0Threshold} needs {S0} sparse.");
    }

    private static void CheckResponses(Arguments given, DetectOptions options)
    {
        given.AtMostOne(PfmFlags.HrfVolume, DetectFlags.Hrf);
        given.AtMostOne(PfmFlags.HrfVolume, PfmFlags.HrfIndex);
        Refuse(
            options.HrfIndex is not null && (options.EstimatesHrf || ResponseModel.IsModel(options.Hrf)),
            $"{PfmFlags.HrfIndex} needs {DetectFlags.Hrf} with a text file that has one response in each column.");
        Refuse(
            options.HrfVaries && options.Choices.Rule == SelectionRule.Stability,
            $"{Criteria} stability sets one threshold for one response, so it cannot take {PfmFlags.HrfVolume}, {PfmFlags.HrfIndex} "
            + $"or {DetectFlags.Hrf} {DetectOptions.AutomaticHrf}.");
    }

    private static string[] Saved(string[] names, DetectOptions options)
    {
        foreach (DetectDataset output in DetectOutputs.Datasets.Where(output => names.Contains(output.Name)))
        {
            Refuse(!output.Applies(options), $"{Save} {output.Name} is {output.Help}.");
        }

        return names.Contains(SaveAll) ? Array.ConvertAll(DetectOutputs.Datasets, output => output.Name) : names;
    }
}
