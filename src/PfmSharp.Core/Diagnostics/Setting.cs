namespace PfmSharp.Core.Diagnostics;

/// <summary>Lets a message name a setting without knowing how its reader sets it: by a flag of one command or another, or by a property.</summary>
internal static class Setting
{
    /// <summary>Unicode keeps this for a program's own use, so no text from outside has it.</summary>
    private const char Mark = '\uFDD0';

    /// <summary>What stands for the setting in a message, until <see cref="Spell"/> replaces it.</summary>
    /// <param name="key">As under "settings" in a manifest.</param>
    public static string Named(string key) => Mark + key + Mark;

    public static bool IsNamedIn(string message) => message.Contains(Mark);

    public static string Spell(string message, Func<string, string> spell)
    {
        string[] pieces = message.Split(Mark);
        for (int i = 1; i + 1 < pieces.Length; i += 2)
        {
            pieces[i] = spell(pieces[i]);
        }

        return string.Concat(pieces);
    }
}
