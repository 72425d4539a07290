using System.CommandLine;
using System.CommandLine.Parsing;

namespace PfmSharp.Cli.CommandLine;

/// <summary>
/// System.CommandLine assigns the words to options and aliases, and converts them with each flag's reader. It is lenient in ways that would
/// change a result in silence (a mistyped flag becomes the value of the one before it), so its tokens are checked here first.
/// </summary>
internal sealed class ArgumentParser
{
    /// <summary>Stands for a value of null, which System.CommandLine cannot carry.</summary>
    private static readonly object Unset = new();

    private readonly CommandSpec spec;
    private readonly Dictionary<string, Declared> bySpelling = new(StringComparer.Ordinal);
    private readonly List<FlagUse> uses = [];
    private readonly List<string> positionals = [];
    private readonly ParseResult result;

    private ArgumentParser(CommandSpec spec, IReadOnlyList<string> words)
    {
        this.spec = spec;
        var command = new Command(spec.FullName.Replace(' ', '-')) { new Argument<string[]>("words") { Arity = ArgumentArity.ZeroOrMore } };
        spec.Flags().ForEach(flag => command.Add(Declare(flag)));
        result = command.Parse([command.Name, .. words], new ParserConfiguration { EnablePosixBundling = false, ResponseFileTokenReplacer = null });
    }

    public static Arguments Parse(CommandSpec spec, IReadOnlyList<string> words) => new ArgumentParser(spec, words).Check();

    // A dash that a word processor has made long still marks a flag.
    private static bool LooksLikeFlag(string word) => word switch
    {
        ['-', '.' or (>= '0' and <= '9'), ..] => false,
        ['-' or '\u2013' or '\u2014' or '\u2212', _, ..] => true,
        _ => false,
    };

    /// <summary>The flag's value, or else its fault, which is raised only once the line as a whole has been found sound.</summary>
    private static object? Convert(Flag flag, ArgumentResult given)
    {
        try
        {
            string[] words = Array.ConvertAll([.. given.Tokens], token => AsDeclared(flag, token.Value));
            return words.Length < flag.FewestValues ? null : flag.Read(flag, words) ?? Unset;
        }
        catch (UsageException fault)
        {
            return fault;
        }
    }

    private static string AsDeclared(Flag flag, string word)
    {
        foreach ((string refused, string reason) in flag.RefusedChoices)
        {
            if (refused == word)
            {
                throw new UsageException($"{flag} {word} is not supported: {reason}");
            }
        }

        string? choice = flag.Choices.Length == 0 ? word : Array.Find(flag.Choices, own => own.Equals(word, StringComparison.OrdinalIgnoreCase));
        return choice ?? throw new UsageException($"{flag} takes one of {string.Join(", ", flag.Choices)}, not '{word}'.");
    }

    private Option<object?> Declare(Flag flag)
    {
        List<string> spellings = flag.Spellings();
        var option = new Option<object?>(spellings[0], [.. spellings[1..]])
        {
            Arity = new ArgumentArity(0, Math.Min(flag.MostValues, ArgumentArity.ZeroOrMore.MaximumNumberOfValues)),
            AllowMultipleArgumentsPerToken = flag.MostValues > 1,
            CustomParser = given => Convert(flag, given),
        };
        spellings.ForEach(spelling => bySpelling.Add(spelling, new Declared(flag, option)));
        return option;
    }

    private Arguments Check()
    {
        GroupTokens();
        var values = new Dictionary<string, object?>();
        var arguments = new Arguments(uses, values, positionals);
        if (arguments.Has(CommonFlags.Help))
        {
            return arguments;
        }

        uses.ForEach(CheckCount);
        uses.ForEach(use => values[use.Flag.Name] = ValueOf(use.Flag));
        CheckPositionals();
        return arguments;
    }

    private void GroupTokens()
    {
        OptionResult? current = null;
        bool literal = false;
        foreach (Token token in result.Tokens)
        {
            if (token.Type == TokenType.DoubleDash)
            {
                literal = true;
            }
            else if (token.Type == TokenType.Option)
            {
                (Flag flag, Option<object?> option) = bySpelling[token.Value];
                uses.Add(new FlagUse(flag, []));
                current = result.GetResult(option);
            }
            else if (!literal && LooksLikeFlag(token.Value))
            {
                throw UnknownFlag(token.Value);
            }
            else
            {
                bool isValue = current is not null && current.Tokens.Any(owned => ReferenceEquals(owned, token));
                (isValue ? uses[^1].Values : positionals).Add(token.Value);
            }
        }
    }

    private object? ValueOf(Flag flag)
    {
        object? value = result.GetValue(bySpelling[flag.Name].Option);
        if (value is UsageException fault)
        {
            throw fault;
        }

        return value == Unset ? null : value;
    }

    private void CheckCount(FlagUse use)
    {
        Flag flag = use.Flag;
        if (use.Values.Count < flag.FewestValues || use.Values.Contains(""))
        {
            throw new UsageException($"{flag} needs {(flag.FewestValues == 1 ? "a value" : $"{flag.FewestValues} values")}: {flag.Synopsis}.");
        }

        if (!flag.Repeatable && flag.FewestValues > 0 && !ReferenceEquals(uses.Find(other => other.Flag.Name == flag.Name), use))
        {
            throw new UsageException($"{flag} is given more than once.");
        }
    }

    private void CheckPositionals()
    {
        if (positionals.Count > spec.Positionals.Length)
        {
            throw new UsageException($"'{positionals[spec.Positionals.Length]}' belongs to no option. Usage: {spec.FullName} {spec.Usage}");
        }

        if (positionals.Count < spec.Positionals.Length)
        {
            throw new UsageException($"{spec.Positionals[positionals.Count]} is missing. Usage: {spec.FullName} {spec.Usage}");
        }
    }

    private UsageException UnknownFlag(string word)
    {
        string bare = word.TrimStart('-').Split('=')[0];
        foreach ((string name, string reason) in spec.Refused)
        {
            if (name == bare)
            {
                return new UsageException($"{word} is not supported: {reason}");
            }
        }

        string hint = Spelling.Nearest(bare, spec.Flags().Select(flag => flag.Name)) is { } nearest ? $" Did you mean {nearest}?" : "";
        return new UsageException($"{word} is not an option of {spec.FullName}.{hint}");
    }

    private sealed record Declared(Flag Flag, Option<object?> Option);
}
