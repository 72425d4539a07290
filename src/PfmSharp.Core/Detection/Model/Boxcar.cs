namespace PfmSharp.Core.Detection.Model;

/// <summary>Activity of height 1 from scan <paramref name="Start"/> up to, but not at, <paramref name="End"/>, within one run.</summary>
internal readonly record struct Boxcar(int Start, int End)
{
    public int Duration => End - Start;

    public static Boxcar Spike(int scan) => new(scan, scan + 1);
}
