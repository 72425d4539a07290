using PfmSharp.Core.Lag;
using PfmSharp.Core.Lag.Inputs;
using PfmSharp.Core.Voxels;

namespace PfmSharp.Core.Tests.Lag;

public sealed class RehearsalTests
{
    private static readonly (int Voxels, int Frames, double Tr) LargeRun = (1_000_000, 100, 2);

    [Fact]
    public void The_analysis_gives_its_result_whether_or_not_the_rehearsal_can_be_done()
    {
        LagSettings[] cases =
        [
            new(),
            new() { SearchTo = 1000 },
            new() { FixedDelays = true, ZeroPeak = true, FinalRefine = true },
            new() { EchoCancel = true, Periodic = true, ResolveRounds = 2, DelayRefinement = DelayRefinement.Sharp },
        ];
        Assert.All(cases, settings => Assert.Equal(7, Rehearsal.Beside(() => 7, settings, LargeRun, new VoxelLoop(2))));
    }

    [Fact]
    public void A_refusal_of_the_analysis_reaches_the_caller() =>
        Assert.Throws<LagException>(() => Rehearsal.Beside<int>(() => throw new LagException("no signal"), new(), LargeRun, new VoxelLoop(2)));
}
