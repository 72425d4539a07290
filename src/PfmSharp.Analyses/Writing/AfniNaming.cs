using PfmSharp.Analyses.Results;

namespace PfmSharp.Analyses.Writing;

/// <summary>3dPFM's names: each output has a prefix of its own, or one made from the input's name. There is no file beyond those.</summary>
/// <param name="prefixes">By the outputs' names.</param>
/// <param name="suffix">For the others, which are called NAME_SUFFIX_INPUT, or with "yes" NAME_INPUT.</param>
internal sealed class AfniNaming(Dictionary<string, string> prefixes, string? suffix) : Naming
{
    /// <summary>How the name of an output of the whole set starts.</summary>
    public static string Start(string output, string? suffix) =>
        "yes".Equals(suffix, StringComparison.OrdinalIgnoreCase) ? $"{output}_" : $"{output}_{suffix}_";

    public override string PathOf(Output output, Plan plan) => PathOf(output.Name, plan.Run.FileName);

    /// <param name="output">Its name.</param>
    /// <param name="input">See <see cref="Inputs.Run.FileName"/>.</param>
    public string PathOf(string output, string input) => prefixes.TryGetValue(output, out string? own) ? own : Start(output, suffix) + input;

    public override string? ManifestPath(Plan plan) => null;
}
