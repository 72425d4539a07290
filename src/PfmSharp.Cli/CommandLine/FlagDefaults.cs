namespace PfmSharp.Cli.CommandLine;

/// <summary>Gives a flag its default, for the parser and the help at once.</summary>
internal static class FlagDefaults
{
    private const string Placeholder = "{default}";

    /// <summary>The help gains "Default: VALUE.", or has the value in place of <c>{default}</c>.</summary>
    public static Flag<T> Or<T>(this Flag<T?> flag, T value)
        where T : struct =>
        new(flag.Name, flag.Values, Help(flag, value), flag.Read) { Aliases = flag.Aliases, Choices = flag.Choices, Default = value };

    /// <inheritdoc cref="Or{T}(Flag{T?}, T)"/>
    public static Flag<string> Or(this Flag<string?> flag, string value) =>
        new(flag.Name, flag.Values, Help(flag, value), flag.Read) { Aliases = flag.Aliases, Choices = flag.Choices, Default = value };

    /// <inheritdoc cref="Or{T}(Flag{T?}, T)"/>
    public static Flag<T[]> Or<T>(this Flag<T[]?> flag, T[] values) =>
        new(flag.Name, flag.Values, Help(flag, string.Join(' ', values)), flag.Read) { Aliases = flag.Aliases, Default = values };

    private static string Help(Flag flag, object value)
    {
        string shown = Array.Find(flag.Choices, word => flag.Read(flag, [word]).Equals(value)) ?? $"{value}";
        return flag.Help.Contains(Placeholder) ? flag.Help.Replace(Placeholder, shown) : $"{flag.Help} Default: {shown}.";
    }
}
