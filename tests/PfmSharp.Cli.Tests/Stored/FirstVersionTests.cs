using PfmSharp.Cli.Tests.Datasets;
using PfmSharp.Cli.Tests.Report;

namespace PfmSharp.Cli.Tests.Stored;

/// <summary>What version 1.0.0 wrote must always open, also after it has been moved.</summary>
public sealed class FirstVersionTests : IDisposable
{
    private const int MaskVoxels = 45;
    private const string Subject = "out/sub-01/func/sub-01_task-rest_space-T1w";

    private static readonly string[] Commands = ["detect", "pfm", "lag --searchrange -8 8 --numnull 0 --outputlevel min"];

    private readonly TempFolder folder = StoredResults.Of("1.0.0");

    public void Dispose() => folder.Dispose();

    [Theory]
    [InlineData("x", "beta_x_run.nii.gz", "fitts_x_run.nii.gz")]
    [InlineData("afni_beta", "afni_beta+orig", "afni_fitts+orig")]
    public void Plain_pfms_result_opens_whole(string prefix, string betaFile, string fitFile)
    {
        (float[][] data, float[][] beta, float[][] fit) = (Single("run.nii.gz"), Single(betaFile), Single(fitFile));

        WrittenPage page = WholePage("single/" + prefix);

        Assert.Contains("Dantzig", page.Methods);
        Assert.All(page.Series(), member =>
        {
            member.Matches(data.SeriesOf(member.Place), member.Data);
            member.HasWholeFit(fit.SeriesOf(member.Place));
            Assert.Equal(beta.SeriesOf(member.Place), member.Events);
        });
    }

    [Fact]
    public void Detects_result_opens_whole()
    {
        (float[][] activity, float[][] fit) = (Single("d_activity.nii.gz"), Single("d_fit.nii.gz"));
        (float[][] residual, float[] counts) = (Single("d_resid.nii.gz"), Single("d_count.nii.gz")[0]);

        WrittenPage page = WholePage("single/d");

        Assert.Equal(page.Places().Select(place => (double)counts[place]), page.Map(0));
        Assert.All(page.Series(), member =>
        {
            member.Matches(fit.SeriesOf(member.Place), member.Fit);
            member.HasCleanData(fit.SeriesOf(member.Place).Zip(residual.SeriesOf(member.Place), (a, b) => a + b));
            Assert.Equal(activity.SeriesOf(member.Place), member.Events);
        });
    }

    [Fact]
    public void Lags_result_opens_whole()
    {
        (float[][] data, float[][] cleaned) = (Single("run.nii.gz"), Single("l_desc-lfofilterCleaned_bold.nii.gz"));
        float[] delays = Single("l_desc-maxtimerefined_map.nii.gz")[0];

        WrittenPage page = WholePage("single/l");

        Assert.Contains("is short for a band", page.Warnings);
        Assert.All(page.Places().Zip(page.Map(0)), pair => Assert.Equal(delays[pair.First], pair.Second, 0.00501));
        Assert.All(page.Series(), member =>
        {
            float[] series = data.SeriesOf(member.Place), rest = cleaned.SeriesOf(member.Place);
            member.Matches(series, member.Data);
            member.Matches(series.Zip(rest, (before, after) => before - after + rest.Average()), member.Fit);
        });
    }

    [Theory]
    [InlineData("_desc-detect_info.json", "_desc-activity_bold.nii.gz")]
    [InlineData("_desc-pfmBeta_bold.nii.gz", "_desc-pfmBeta_bold.nii.gz")]
    public void A_run_of_the_study_opens_with_its_events(string named, string eventFile)
    {
        float[][] events = Volumes.Read(folder[Subject + eventFile]);

        Assert.All(Page(Subject + named).Series(), member => Assert.Equal(events.SeriesOf(member.Place), member.Events));
    }

    [Fact]
    public void The_group_level_gives_the_same_table()
    {
        Dictionary<string, string>[] stored = GroupTable();
        File.Delete(folder["out/group.tsv"]);

        Bids("group");

        Dictionary<string, string>[] made = GroupTable();
        Assert.Equal(Enumerable.Repeat("done", 6), made.Select(row => row["status"]));
        Assert.All(stored.Zip(made), rows => Assert.Empty(rows.First.Except(rows.Second)));
    }

    [Fact]
    public void The_participant_level_carries_on_in_the_same_folder()
    {
        string[] stored = Directory.GetFiles(folder["out"], "sub-*", SearchOption.AllDirectories);
        float[][] beta = Volumes.Read(folder[Subject + "_desc-pfmBeta_bold.nii.gz"]);

        foreach (string command in Commands)
        {
            // Another version does a run again, but must find nothing else wrong with its record.
            string[] plan = Bids("participant", "--command", command, "--no-report", "--dry-run").Out.TrimEnd().Split('\n');
            Assert.Equal(2, plan.Length);
            Assert.All(plan, line => Assert.Matches("\t(finished|made by another version)", line));
            Bids("participant", "--command", command, "--no-report", "-overwrite");
        }

        Bids("group");
        Assert.Equal(Enumerable.Repeat("done", 6), GroupTable().Select(row => row["status"]));
        Assert.All(stored, file => Assert.True(File.Exists(file), file));
        float[][] redone = Volumes.Read(folder[Subject + "_desc-pfmBeta_bold.nii.gz"]);
        Assert.Equal(beta.SelectMany(frame => frame), redone.SelectMany(frame => frame), (a, b) => Math.Abs(a - b) < 1e-3);
    }

    private float[][] Single(string name) => Volumes.Read(folder["single/" + name]);

    private Outcome Bids(params string[] words) => InProcess.Pfm(["bids", folder["fmriprep"], folder["out"], .. words]).Succeeds();

    private WrittenPage Page(string prefix)
    {
        InProcess.Pfm("report", folder[prefix], "-report", folder["page.html"]).Succeeds();
        return new WrittenPage(folder["page.html"]);
    }

    private WrittenPage WholePage(string prefix)
    {
        WrittenPage page = Page(prefix);
        Assert.Empty(page.Lacks);
        Assert.Equal(MaskVoxels, page.Series().Count);
        return page;
    }

    private Dictionary<string, string>[] GroupTable()
    {
        string[][] rows = [.. File.ReadLines(folder["out/group.tsv"]).Select(line => line.Split('\t'))];
        return [.. rows[1..].Select(row => rows[0].Zip(row).ToDictionary()).OrderBy(row => (row["command"], row["name"]))];
    }
}
