using MathNet.Numerics.Distributions;
using PfmSharp.Core.Statistics;
using PfmSharp.Core.Tests.Regression;

namespace PfmSharp.Core.Tests.Statistics;

public class SeededRandomTests
{
    [Fact]
    public void Seed_zero_gives_the_known_start_of_xoshiro() => Assert.Equal(0x99EC5F36CB75F2B4, new SeededRandom(0).NextBits());

    [Fact]
    public void Restart_repeats_a_stream_and_streams_differ()
    {
        var random = new SeededRandom(5, stream: 1);
        double[] first = random.Normals(3);
        random.Restart(5, stream: 1);
        Assert.Equal(first, random.Normals(3));
        Assert.NotEqual(first, new SeededRandom(5, stream: 2).Normals(3));
    }

    [Fact]
    public void Normal_draws_pass_the_Kolmogorov_Smirnov_test()
    {
        double[] draws = [.. new SeededRandom(1).Normals(100_000).Order()];
        double distance = draws.Select((draw, i) => Math.Abs(Normal.CDF(0, 1, draw) - ((i + 0.5) / draws.Length))).Max();
        Assert.InRange(distance * Math.Sqrt(draws.Length), 0, 1.63);
    }

    [Fact]
    public void Every_order_is_equally_likely()
    {
        var random = new SeededRandom(2);
        var counts = Enumerable.Range(0, 6000).CountBy(_ =>
        {
            char[] letters = ['a', 'b', 'c'];
            random.Shuffle<char>(letters);
            return new string(letters);
        }).ToArray();
        Assert.Equal(6, counts.Length);
        Assert.All(counts, count => Assert.InRange(count.Value, 900, 1100));
    }
}
