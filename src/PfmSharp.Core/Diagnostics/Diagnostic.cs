namespace PfmSharp.Core.Diagnostics;

internal enum Severity
{
    /// <summary>For one who is tracing a fault.</summary>
    Detail,

    /// <summary>What was assumed or decided for the user.</summary>
    Note,

    /// <summary>What bears on the numbers.</summary>
    Warning,
}

/// <summary>Something that a user should know of a result. It reaches the log, the manifest, the report and the library.</summary>
/// <param name="Severity">Who needs it.</param>
/// <param name="Code">The kind, in lower case with dashes. Scripts may test it, so it never changes.</param>
/// <param name="Text">What was found, with no final stop. It names a setting through <see cref="Setting.Named"/>.</param>
/// <param name="Remedy">What the user can do about it.</param>
/// <param name="Count">How many series, scans or columns it concerns.</param>
internal sealed record Diagnostic(Severity Severity, string Code, string Text, string? Remedy = null, long? Count = null)
{
    /// <summary>A note that gives a user nothing to act on. The record keeps it, and the log shows it only among the details.</summary>
    public bool IsRoutine { get; init; }

    public string Message => Remedy is null ? Text : $"{Text}; {Remedy}";

    public static Diagnostic Warning(string code, string text, string? remedy = null, long? count = null) =>
        new(Severity.Warning, code, text, remedy, count);

    public static Diagnostic Note(string code, string text, long? count = null) => new(Severity.Note, code, text, Count: count);

    public static Diagnostic Routine(string code, string text, long? count = null) => Note(code, text, count) with { IsRoutine = true };

    public static Diagnostic Detail(string text) => new(Severity.Detail, "detail", text);

    /// <summary>With each setting spelled as <paramref name="spell"/> gives it for its key.</summary>
    public Diagnostic Spelled(Func<string, string> spell) =>
        this with { Text = Setting.Spell(Text, spell), Remedy = Remedy is null ? null : Setting.Spell(Remedy, spell) };
}
