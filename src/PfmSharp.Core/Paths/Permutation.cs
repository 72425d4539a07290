using PfmSharp.Core.Simd;

namespace PfmSharp.Core.Paths;

/// <summary>Moves of a few entries of an array among their own places.</summary>
internal sealed class Permutation(int capacity)
{
    private readonly PinnedArray<int> sources = new(capacity), targets = new(capacity);
    private readonly AlignedArray moving = new(capacity);
    private int count;

    public void Clear() => count = 0;

    public void Add(int source, int target)
    {
        (sources[count], targets[count]) = (source, target);
        count += source != target ? 1 : 0;
    }

    public void Apply(AlignedArray values)
    {
        for (int i = 0; i < count; i++)
        {
            moving[i] = values[sources[i]];
        }

        for (int i = 0; i < count; i++)
        {
            values[targets[i]] = moving[i];
        }
    }
}
