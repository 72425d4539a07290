using PfmSharp.Core.Simd;

namespace PfmSharp.Core.Paths.Survey;

/// <summary>
/// A row or column of a tableau. It is 0 outside the groups <see cref="First"/> to <see cref="Last"/>, whatever is stored there.
/// </summary>
internal sealed class ShortVector<T>(int groups)
    where T : unmanaged
{
    public readonly AlignedRow<T> Values = new(groups * Group.Size);

    /// <summary>The largest absolute entry of each group. Eight may be read from any of them on.</summary>
    public readonly AlignedRow<float> Peaks = new(groups + Group.Size);

    public int First, Last;
}
