using System.Collections.Concurrent;
using PfmSharp.Core.Detection.Model;
using PfmSharp.Core.Responses;

namespace PfmSharp.Core.Trials;

/// <summary>The responses to a task's trials at each delay, and their equations at each noise level. Threads share it.</summary>
internal sealed class TrialModel(Design design, TrialShapes shapes)
{
    /// <summary>In seconds. Responses peak from about 3 to 7 s, and slice times and listed onsets add to that.</summary>
    public static readonly double[] Delays = [.. Enumerable.Range(-8, 17).Select(step => step / 2.0)];

    private readonly ConcurrentDictionary<int, Segment[]> columns = new();
    private readonly ConcurrentDictionary<(int Level, int Delay), TrialSystem> systems = new();

    public Design Design => design;

    public TrialShapes Shapes => shapes;

    /// <summary>Of the trials that are seen.</summary>
    public Segment[] Activities { get; } = Array.ConvertAll(shapes.Seen, shapes.Activity);

    /// <summary>Their responses at one of the <see cref="Delays"/>.</summary>
    public Segment[] Columns(int delay) =>
        columns.GetOrAdd(delay, at => Array.ConvertAll(shapes.Seen, trial => shapes.Respond(trial, Delays[at])));

    public TrialSystem System(int level, int delay) =>
        systems.GetOrAdd((level, delay), key => new TrialSystem(design[key.Level], Columns(key.Delay), design.Scans));
}
