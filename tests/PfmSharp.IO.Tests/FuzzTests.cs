using PfmSharp.Fuzz;

namespace PfmSharp.IO.Tests;

public class FuzzTests : FolderTest
{
    public static TheoryData<string> Parsers => [.. Targets.Names];

    [Theory]
    [MemberData(nameof(Parsers))]
    public void A_short_seeded_round_ends_only_in_results_and_our_own_errors(string parser)
    {
        var target = Targets.Create(parser, Folder.Path);
        var fuzzer = new Fuzzer(target, seed: 7);
        for (int n = 0; n < 1000; n++)
        {
            Assert.Null(fuzzer.RunOne());
        }

        // A round that only ever met the first check would prove nothing.
        Assert.InRange(fuzzer.Accepted, 20, 980);
    }
}
