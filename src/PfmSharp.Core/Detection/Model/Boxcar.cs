using System.Runtime.CompilerServices;

namespace PfmSharp.Core.Detection.Model;

/// <summary>Activity of height 1 within one run, from scan <paramref name="Start"/> to just before its end.</summary>
internal readonly record struct Boxcar(int Start, int End)
{
    public int Duration => End - Start;

    public static Boxcar Spike(int scan) => new(scan, scan + 1);

    /// <summary>
    /// Its response's product with whatever an edge row stands for, given where a function's edges start.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double Of(double[] edges, int offset = 0) => edges[offset + End] - edges[offset + Start];
}
