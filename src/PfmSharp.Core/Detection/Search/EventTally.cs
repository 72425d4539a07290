using PfmSharp.Core.Detection.Model;

namespace PfmSharp.Core.Detection.Search;

/// <summary>All that <see cref="EventPrior"/> needs to know of a set of events.</summary>
internal sealed class EventTally(EventShapes shapes)
{
    /// <summary>If these are the events of one window, those of the others, which make their like cheaper.</summary>
    public EventTally? Elsewhere { get; init; }

    public int Count { get; private set; }

    public int Positive { get; private set; }

    /// <summary>How many fall in each duration class.</summary>
    public int[] Durations { get; } = new int[shapes.Durations.Length];

    public void Clear()
    {
        (Count, Positive) = (0, 0);
        Array.Clear(Durations);
    }

    /// <summary>Counts an event in, or with <paramref name="times"/> −1 out.</summary>
    public void Add(Boxcar boxcar, double amplitude, int times = 1)
    {
        Count += times;
        Positive += amplitude > 0 ? times : 0;
        Durations[shapes.ClassOf(boxcar)] += times;
    }

    /// <summary>The same for several events of one sign.</summary>
    public void Add(ReadOnlySpan<Boxcar> boxcars, double amplitude, int times)
    {
        foreach (Boxcar boxcar in boxcars)
        {
            Add(boxcar, amplitude, times);
        }
    }
}
