using PfmSharp.Cli.CommandLine;
using PfmSharp.Cli.Datasets;
using PfmSharp.Core.Regression;

namespace PfmSharp.Cli.Pfm;

/// <summary>Builds the shared part of the final fit, and says what is wrong with it.</summary>
internal static class DesignCheck
{
    /// <summary>Past this, float32 input no longer determines the coefficients.</summary>
    private const double LargeCondition = 1e7;

    public static SharedDesign Build(CommandContext context, List<Regressor> lhs, int scans)
    {
        bool noSvd = context.Arguments.Has(PfmFlags.NoSvd);
        var design = new SharedDesign(scans, lhs.ConvertAll(column => column.Values), pseudoInverse: !noSvd);
        if (lhs.Count > 0)
        {
            Report(context, design, lhs, noSvd);
        }

        return design;
    }

    private static void Report(CommandContext context, SharedDesign design, List<Regressor> lhs, bool noSvd)
    {
        string Name(int column) => column == SharedDesign.Intercept ? "the intercept" : lhs[column].Name;
        string Names(IEnumerable<int> columns) => string.Join(", ", columns.Select(Name));

        if (noSvd && design.DependentColumns.Count > 0)
        {
            throw new RunException($"{RunFlags.Lhs}: these columns depend on one another, which {PfmFlags.NoSvd} does not allow: {Names(design.DependentColumns)}");
        }

        if (design.ZeroColumns.Count > 0)
        {
            context.Log.Warn($"{RunFlags.Lhs}: all-zero columns are {(noSvd ? "dropped" : "given a coefficient of 0")}: {Names(design.ZeroColumns)}");
        }

        if (design.DuplicateColumns.Count > 0)
        {
            string pairs = string.Join("; ", design.DuplicateColumns.Select(pair => $"{Name(pair.First)} and {Name(pair.Second)}"));
            context.Log.Warn($"{RunFlags.Lhs}: duplicate columns share their effect: {pairs}");
        }

        if (context.Arguments.Has(PfmFlags.NoCondition))
        {
            return;
        }

        double shown = noSvd ? design.ConditionNumber * design.ConditionNumber : design.ConditionNumber;
        string line = $"the condition number of [1, LHS]{(noSvd ? ", squared," : "")} is {shown:G6}";
        if (shown > LargeCondition)
        {
            context.Log.Warn(line + (design.DependentColumns.Count > 0 ? $"; the pseudo-inverse resolves {Names(design.DependentColumns)}" : ""));
        }
        else
        {
            context.Log.Info(line);
        }
    }
}
