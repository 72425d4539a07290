using PfmSharp.Analyses.Results;
using PfmSharp.Core.Signals;
using PfmSharp.IO;
using PfmSharp.IO.Json;
using PfmSharp.IO.Spaces;
using PfmSharp.IO.Writing;

namespace PfmSharp.Analyses.Views;

/// <summary>
/// All that a page can show of a result, whether it was just computed or read from files. A member is one analysed series:
/// member i lies at <c>Voxels[i]</c> of <paramref name="Space"/>. It has <see cref="Activity"/>, a <see cref="Probe"/>, or only maps.
/// </summary>
internal sealed record ResultView(Account Account, Space Space, int[] Voxels, int Scans, double Tr)
{
    /// <summary>At least one. The count of events comes first, or the delay and then the strength.</summary>
    public required MapView[] Maps { get; init; }

    /// <summary>The place of the map that is shown first.</summary>
    public int FirstMap { get; init; }

    /// <summary>How clear each member's finding is. Null takes that of its events, or the size of its value in the first map.</summary>
    public float[]? Strength { get; init; }

    /// <summary>The manifest and the input that give the times, where they are those of an earlier result that this one was made from.</summary>
    public (JsonRecord Manifest, Dataset? Input)? Basis { get; init; }

    /// <summary>False for the result of several runs, whose <see cref="Scans"/> and <see cref="Tr"/> are the first one's.</summary>
    public bool HasOneRun { get; init; } = true;

    /// <summary>How many of the input's first scans the command itself left out.</summary>
    public int SkippedScans { get; init; }

    /// <summary>The runs that were joined, and the scans that were left out. Null for one whole run.</summary>
    public ScanLayout? Layout { get; init; }

    public Activity? Activity { get; init; }

    /// <summary>The estimate of the neural signal at each scan, in the units and with the sign of the activity's file.</summary>
    public FrameSource? Neural { get; init; }

    public Lane[] Lanes { get; init; } = [];

    public Panel[] Panels { get; init; } = [];

    /// <summary>The moving signal at zero delay, in seconds from the first scan.</summary>
    public Waveform? Probe { get; init; }

    /// <summary>Null without the input.</summary>
    public Background? Background { get; init; }

    /// <summary>The series of some members, which may take a pass over the whole run. Null where there are none to be had.</summary>
    public Func<int[], Traces>? Traces { get; init; }

    /// <summary>The axis title of <see cref="Traces"/>.</summary>
    public string SignalTitle { get; init; } = "Signal (input units)";

    /// <inheritdoc cref="GridOf"/>
    public VolumeSpace? Grid => GridOf(Space);

    /// <summary>What the members are called, in the plural.</summary>
    public string Unit => Space is VolumeSpace && Grid is null ? "series" : Space.Unit;

    /// <summary>What one member is called.</summary>
    public string Noun => Unit switch { "series" => "series", "vertices" => "vertex", string plural => plural[..^1] };

    /// <summary>Null where places have no neighbours, which includes a table that AFNI has stored as a line of voxels.</summary>
    public static VolumeSpace? GridOf(Space space) => space is VolumeSpace { IsLine: false } grid ? grid : null;
}

/// <summary>What a page says in words.</summary>
/// <param name="Title">What was looked for.</param>
/// <param name="Input">The run's name.</param>
/// <param name="Command">As it was typed.</param>
/// <param name="Warnings">Those of the run.</param>
/// <param name="Methods">For a paper.</param>
internal sealed record Account(string Title, string Input, string Command, IReadOnlyList<string> Warnings, Methods Methods)
{
    /// <summary>Sentences on what the page shows otherwise than a reader might expect.</summary>
    public IReadOnlyList<string> Notes { get; init; } = [];

    /// <summary>What the run noted that it had found, assumed or chosen.</summary>
    public IReadOnlyList<string> Decisions { get; init; } = [];

    /// <summary>The method's own totals, for the top of the page.</summary>
    public IReadOnlyList<(string Name, string Value)> Facts { get; init; } = [];

    /// <summary>What it cannot show for want of a file.</summary>
    public IReadOnlyList<string> Lacks { get; init; } = [];

    /// <param name="method">Whose result it is.</param>
    /// <param name="manifest">A page takes its words from this, so that they are the same during the run and after it.</param>
    /// <param name="describe">Makes the paragraph for a manifest that holds none.</param>
    public static Account Of(Method method, JsonRecord manifest, Func<JsonRecord, Methods>? describe = null)
    {
        string[] inputs = manifest.Has("inputs") ? manifest.Texts("inputs") : [manifest.Text("input")];
        Methods methods = Methods.From(manifest) ?? describe?.Invoke(manifest) ?? throw manifest.Damaged("methods");
        string names = string.Join(", ", inputs.Select(Path.GetFileName));
        return new Account(method.Title, names, manifest.Text("command"), manifest.Texts("warnings"), methods)
        {
            Decisions = [.. DecisionsIn(manifest)],
        };
    }

    private static IEnumerable<string> DecisionsIn(JsonRecord manifest) =>
        from said in manifest.Has("diagnostics") ? manifest.Items("diagnostics") : []
        where said.Text("severity") == "note"
        select new Diagnostic(Severity.Note, said.Text("code"), said.Text("text"), said.OptionalText("remedy")).Message;
}

/// <param name="Title">Its name, with the unit.</param>
/// <param name="Values">Gives one for each member; NaN where it has none.</param>
/// <param name="Resolution">The smallest difference worth showing.</param>
internal sealed record MapView(string Title, Func<float[]> Values, double Resolution)
{
    /// <summary>That of its colour bar, if not its own.</summary>
    public string? ValueTitle { get; init; }

    /// <summary>Whether 0 stands for no finding, and is not coloured.</summary>
    public bool IsZeroEmpty { get; init; }

    /// <summary>Whether it is one volume of many, which are not all listed beside a member's series.</summary>
    public bool IsOneOfMany { get; init; }

    /// <summary>When its moment or trial was, in seconds.</summary>
    public (double Onset, double Duration)? Span { get; init; }

    /// <summary>The share of the values that may lie beyond each end of its colours.</summary>
    public double Outliers { get; init; } = 0.02;

    public static MapView OfCounts(float[] counts) => new("Number of events", () => counts, 1) { IsZeroEmpty = true };
}

/// <summary>For each member asked for, its series as measured and the fit to it, in one unit. Either may be unknown.</summary>
internal sealed record Traces(float[][]? Data, float[][]? Fit)
{
    /// <summary>The fitted level, drift and confounds. Where they are given, <see cref="Fit"/> is the rest of the fit.</summary>
    public float[][]? Baseline { get; init; }

    /// <summary>From a whole fit, which becomes the baseline in place, and the events' part of it.</summary>
    public static Traces Split(float[][]? data, float[][] whole, float[][] ofEvents)
    {
        foreach ((float[] baseline, float[] part) in whole.Zip(ofEvents))
        {
            for (int t = 0; t < baseline.Length; t++)
            {
                baseline[t] -= part[t];
            }
        }

        return new Traces(data, ofEvents) { Baseline = whole };
    }
}
