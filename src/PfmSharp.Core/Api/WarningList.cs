using System.Runtime.CompilerServices;
using PfmSharp.Core.Diagnostics;

namespace PfmSharp.Core;

/// <summary>Gathers the warnings of one call of the library, in the words of its properties.</summary>
internal sealed class WarningList
{
    /// <summary>A kernel is a bare array, so what was said when it was sampled is kept here for as long as the array lives.</summary>
    private static readonly ConditionalWeakTable<double[], IReadOnlyList<string>> OfKernels = [];

    private readonly List<string> warnings = [];

    public WarningList(double[] kernel) => warnings.AddRange(OfKernels.TryGetValue(kernel, out IReadOnlyList<string>? said) ? said : []);

    public IReadOnlyList<string> Warnings => warnings.AsReadOnly();

    public static void Remember(double[] kernel, IReadOnlyList<string> said) => OfKernels.AddOrUpdate(kernel, said);

    /// <summary>Input that a pipeline refuses is a wrong argument here.</summary>
    public static T Refusing<T>(string argument, Func<T> work)
    {
        try
        {
            return work();
        }
        catch (RunException error)
        {
            throw new ArgumentException(Setting.Spell(error.Message, Property), argument, error);
        }
    }

    public void Add(Diagnostic diagnostic)
    {
        if (diagnostic.Severity == Severity.Warning)
        {
            // A remedy that names a setting is advice for the command, which has many more.
            bool remedyApplies = diagnostic.Remedy is null || !Setting.IsNamedIn(diagnostic.Remedy);
            warnings.Add(Setting.Spell(remedyApplies ? diagnostic.Message : diagnostic.Text, Property));
        }
    }

    private static string Property(string key) => key switch
    {
        "LHS" => nameof(EventDetector.Regressors),
        "alpha" => nameof(EventDetector.Alpha),
        _ => $"the command's option {key}",
    };
}
