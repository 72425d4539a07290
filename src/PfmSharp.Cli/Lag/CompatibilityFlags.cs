using PfmSharp.Cli.CommandLine;
using PfmSharp.IO;

namespace PfmSharp.Cli.Lag;

/// <summary>rapidtide's options that set nothing here, and are taken so that its command lines run.</summary>
internal static class CompatibilityFlags
{
    private const string DefaultHelp = "It asks for what is done anyway.", IgnoredHelp = "Ignored, with a warning.";

    public static readonly Flag<bool> PickLeft = Flag.Switch("--pickleft", DefaultHelp);

    public static readonly Flag<bool> RefineDelay = Flag.Switch("--refinedelay", DefaultHelp);

    public static readonly Flag<bool> NoRefineOffset = Flag.Switch("--norefineoffset", "Leave the zero of delay at the first probe, as is done anyway.");

    public static readonly Flag<bool> GlobalMean = Flag.Switch("--globalmean", "Use the global mean, as is done anyway without --regressor.");

    /// <summary>Settings of steps that are absent or fixed. Only rapidtide's default is taken.</summary>
    public static readonly Flag[] Fixed =
    [
        Only("--interptype", "univariate", "series are resampled by cubic splines"),
        Only("--butterorder", "6", "the Butterworth filter has order 6"),
        Only("--corrmaskthresh", "1", "the automatic mask has a fixed threshold; give a mask"),
        Only("--baselinecutoff", "0", "the similarity function is not high-passed"),
        Only("--despeckle-kernel", "3", "despeckling looks at 3 x 3 x 3 voxels"),
        Only("--spatialtolerance", "0", "masks must lie on the run's grid, to rounding"),
        Only("--riptidestep", "2", "there is no --similaritymetric riptide"),
        Only("--prewhitenlags", "-1", "there is no --prewhitenregressor"),
        Only("--preppass-lag-window", "3", "there is no --preppass"),
        Only("--preppass-r2-threshold", "0.3", "there is no --preppass"),
        Only("--sharpenregressor-thresh", "0.1", "there is no --sharpenregressor"),
        Only("--sharpenregressor-noise-level", "0.01", "there is no --sharpenregressor"),
        Only("--sharpenregressor-max-iters", "5", "there is no --sharpenregressor"),
    ];

    /// <summary>Those for its own workings.</summary>
    public static readonly Flag[] Ignored =
    [
        .. Switches("--debug --verbose --focaldebug --memprofile --showtimings --checkpoint --isatest --nonumba --spcalculation"),
        .. Switches("--nosharedmem --alwaysmultiproc --reservecpu --disabledockermemfix --disablecontainermemfix --noconfoundorthogonalize"),
        .. Switches("--singleproc_confoundregress --singleproc_getNullDist --singleproc_calcsimilarity --singleproc_peakeval"),
        .. Switches("--singleproc_fitcorr --singleproc_refine --singleproc_makelaggedtcs --singleproc_regressionfilt"),
        Flag.Text("--mklthreads", "N", IgnoredHelp),
    ];

    public static FlagGroup Group => new("rapidtide options that change no map", [PickLeft, RefineDelay, NoRefineOffset, GlobalMean, .. Fixed, .. Ignored]);

    /// <summary>As in rapidtide, the word <c>auto</c> then asks for the default.</summary>
    public static Flag<T> OrAuto<T>(this Flag<T> flag) =>
        flag with { Read = (self, words) => IsAuto(words[0]) ? flag.Default! : flag.Read(self, words) };

    /// <summary>Whether the flag was given, and not as <c>auto</c>.</summary>
    public static bool Sets(this Arguments given, Flag flag) =>
        given.Uses.Any(use => use.Flag.Name == flag.Name && !use.Values.Exists(IsAuto));

    /// <summary>Whether the flag was given with something other than its default.</summary>
    public static bool Changes(this Arguments given, Flag flag) =>
        given.Uses.Any(use => use.Flag.Name == flag.Name && !IsDefault(flag, use.Values));

    /// <summary>Gives a reason for some of rapidtide's values of a choice, in place of the list of ours.</summary>
    public static Flag<T> Refusing<T>(this Flag<T> flag, string reason, params string[] words) =>
        flag with { RefusedChoices = [.. words.Select(word => (word, reason))] };

    private static bool IsAuto(string word) => word.Equals("auto", StringComparison.OrdinalIgnoreCase);

    private static bool IsDefault(Flag flag, List<string> words)
    {
        string Declared(string word) => Array.Find(flag.Choices, own => own.Equals(word, StringComparison.OrdinalIgnoreCase)) ?? word;
        return Equals(flag.Read(flag, [.. words.Select(Declared)]), flag.Default);
    }

    private static IEnumerable<Flag> Switches(string names) => names.Split(' ').Select(name => Flag.Switch(name, IgnoredHelp));

    private static Flag<string> Only(string name, string usual, string reason)
    {
        string Read(Flag flag, string[] words)
        {
            if (words[0] != usual && (Numbers.Finite(words[0]) is not { } number || number != Numbers.Finite(usual)))
            {
                throw new UsageException($"{flag} {words[0]} is not supported: {reason}. Only the default, {usual}, is taken.");
            }

            return usual;
        }

        return new(name, "VALUE", $"Only {usual} is taken: {reason}.", Read) { Default = usual };
    }
}
