using System.CommandLine;
using System.CommandLine.Parsing;

namespace PfmSharp.Cli.CommandLine;

/// <summary>
/// System.CommandLine assigns the words to options. It is lenient in ways that would change a result in silence (a mistyped flag becomes
/// the value of the one before it), so every value is kept as text and checked here.
/// </summary>
internal static class ArgumentParser
{
    public static Arguments Parse(CommandSpec spec, IReadOnlyList<string> words)
    {
        var command = new Command(spec.FullName.Replace(' ', '-')) { new Argument<string[]>("words") { Arity = ArgumentArity.ZeroOrMore } };
        var options = new Dictionary<string, Declared>(StringComparer.Ordinal);
        foreach (Flag flag in spec.Flags())
        {
            List<string> spellings = flag.Spellings();
            var option = new Option<string[]>(spellings[0], [.. spellings[1..]])
            {
                Arity = new ArgumentArity(0, Math.Min(flag.MostValues, ArgumentArity.ZeroOrMore.MaximumNumberOfValues)),
                AllowMultipleArgumentsPerToken = flag.MostValues > 1,
            };
            command.Add(option);
            spellings.ForEach(spelling => options.Add(spelling, new Declared(flag, option)));
        }

        ParseResult result = command.Parse([command.Name, .. words], new ParserConfiguration { EnablePosixBundling = false, ResponseFileTokenReplacer = null });
        var uses = new List<FlagUse>();
        var positionals = new List<string>();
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
                (Flag flag, Option option) = options[token.Value];
                uses.Add(new FlagUse(flag, []));
                current = result.GetResult(option);
            }
            else if (!literal && LooksLikeFlag(token.Value))
            {
                throw UnknownFlag(spec, token.Value);
            }
            else
            {
                (Owns(current, token) ? uses[^1].Values : positionals).Add(token.Value);
            }
        }

        var arguments = new Arguments(uses, positionals);
        if (!arguments.Has(CommonFlags.Help))
        {
            uses.ForEach(use => Check(use, uses));
            CheckPositionals(spec, positionals);
        }

        return arguments;
    }

    private static bool Owns(OptionResult? option, Token token) => option is not null && option.Tokens.Any(owned => ReferenceEquals(owned, token));

    // A dash that a word processor has made long still marks a flag.
    private static bool LooksLikeFlag(string word) =>
        word.Length > 1 && word[0] is '-' or '\u2013' or '\u2014' or '\u2212' && !(word[0] == '-' && (char.IsAsciiDigit(word[1]) || word[1] == '.'));

    private static void Check(FlagUse use, List<FlagUse> uses)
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

        for (int i = 0; flag.Choices.Length > 0 && i < use.Values.Count; i++)
        {
            string value = use.Values[i];
            use.Values[i] = Array.Find(flag.Choices, choice => choice.Equals(value, StringComparison.OrdinalIgnoreCase))
                ?? throw new UsageException($"{flag} takes one of {string.Join(", ", flag.Choices)}, not '{value}'.");
        }
    }

    private static void CheckPositionals(CommandSpec spec, List<string> positionals)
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

    private static UsageException UnknownFlag(CommandSpec spec, string word)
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

    private sealed record Declared(Flag Flag, Option Option);
}
