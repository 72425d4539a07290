namespace PfmSharp.Cli.Messages;

/// <summary>Where a command's words go.</summary>
/// <param name="Out">Results.</param>
/// <param name="Error">Progress, warnings and errors.</param>
/// <param name="Interactive">Whether <paramref name="Error"/> is a screen, on which a line can be redrawn.</param>
internal sealed record Terminal(TextWriter Out, TextWriter Error, bool Interactive)
{
    public static Terminal Nowhere => new(TextWriter.Null, TextWriter.Null, Interactive: false);
}
