namespace PfmSharp.IO.Writing;

/// <summary>What AFNI's environment variables ask of the names of datasets.</summary>
/// <param name="Renames">Whether a dataset whose name is taken gets another: NAME_AA1, NAME_AA2 and so on.</param>
/// <param name="Compresses">Whether a .BRIK is written as .BRIK.gz.</param>
internal sealed record AfniHabits(bool Renames = false, bool Compresses = false)
{
    /// <summary>Is told the first and the final name of a dataset that was renamed.</summary>
    public Action<string, string>? Renamed { get; init; }

    public OutputName Name(string prefix, OutputTemplate template, bool isTimeSeries)
    {
        OutputName wanted = OutputName.From(prefix, template, isTimeSeries), name = wanted;
        string stem = Names.Extensions.Stem(prefix);
        for (int tried = 0; Renames && name.Paths.Concat(name.Rivals).Any(File.Exists) && tried < 26 * 26 * 9; tried++)
        {
            string mark = $"_{(char)('A' + (tried / 9 / 26))}{(char)('A' + (tried / 9 % 26))}{1 + (tried % 9)}";
            name = OutputName.From(stem + mark + prefix[stem.Length..], template, isTimeSeries);
        }

        if (name != wanted)
        {
            Renamed?.Invoke(wanted.Paths[^1], name.Paths[^1]);
        }

        return Compresses && name is { Format: OutputFormat.Afni, Paths: [var brik, var head] }
            ? new OutputName(name.Format, [brik + ".gz", head], brik, brik + ".bz2")
            : name;
    }
}
