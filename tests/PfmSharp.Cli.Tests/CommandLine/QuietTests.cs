using PfmSharp.Cli.Tests.Report;

namespace PfmSharp.Cli.Tests.CommandLine;

public sealed class QuietTests : IDisposable
{
    private readonly Workspace work = new();

    public void Dispose() => work.Dispose();

    [Fact]
    public void Detects_help_fits_two_screens_and_leads_to_the_rest()
    {
        string brief = work.Pfm("detect -help").Succeeds().Out;

        Assert.InRange(brief.Split('\n').Length, 20, 48);
        Assert.DoesNotContain("-subsets", brief);
        Assert.Contains("-subsets", work.Pfm("detect -help all").Succeeds().Out);
    }

    [Fact]
    public void Routine_notes_are_in_the_record_and_among_the_details()
    {
        const string Note = "the first scan is at 0 s by default";

        Assert.DoesNotContain(Note, work.Pfm("detect -input @run.nii -prefix @d").Succeeds().Error);
        Assert.Contains(Note, File.ReadAllText(work["d.json"]));
        Assert.Contains(Note, work.Pfm("detect -input @run.nii -prefix @e -verb 2").Succeeds().Error);
    }
}
