using PfmSharp.Cli.Tests.Datasets;
using PfmSharp.Cli.Tests.Report;

namespace PfmSharp.Cli.Tests.Stored;

/// <summary>What version 1.1.0 wrote must always open.</summary>
public sealed class SecondVersionTests : IDisposable
{
    private readonly TempFolder folder = StoredResults.Of("1.1.0");

    public void Dispose() => folder.Dispose();

    [Theory]
    [InlineData("beta.nii.gz")]
    [InlineData("d")]
    [InlineData("r")]
    [InlineData("c")]
    [InlineData("n")]
    [InlineData("l")]
    public void Each_result_opens_whole(string prefix)
    {
        Assert.DoesNotContain("warning", InProcess.Pfm("report", folder[prefix], "-report", folder["page.html"]).Succeeds().Error);
        Assert.Empty(new WrittenPage(folder["page.html"]).Lacks);
    }

    [Fact]
    public void Its_moments_feed_the_later_steps()
    {
        InProcess.Pfm("compare", folder["d"], "-events", folder["trials.tsv"], "-prefix", folder["again"]).Succeeds();
        InProcess.Pfm("networks", "-input", folder["d"], "-k", "1", "-prefix", folder["one"]).Succeeds();

        Assert.Equal(File.ReadAllLines(folder["d_moments.tsv"]).Length, File.ReadAllLines(folder["one_occurrences.tsv"]).Length);
        Assert.Equal(File.ReadAllLines(folder["c_trials.tsv"]).Length, File.ReadAllLines(folder["again_trials.tsv"]).Length);
    }
}
