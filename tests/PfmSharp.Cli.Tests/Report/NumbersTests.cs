namespace PfmSharp.Cli.Tests.Report;

/// <summary>A page holds the numbers of the output files, whether it is written with them or after them.</summary>
public sealed class NumbersTests : IDisposable
{
    private readonly Workspace work = new();

    public void Dispose() => work.Dispose();

    [Theory]
    [InlineData("run.nii", "-mask run_mask.nii -outALL x", "x", "beta_x_run.nii", "fitts_x_run.nii")]
    [InlineData("run.nii", "-mask run_mask.nii -beta out/b -fitts out/f", "out/b", "out/b+orig", "out/f+orig")]
    [InlineData("table.tsv", "-TR 2 -outZAll yes", "yes", "beta_table.tsv", "fitts_table.tsv")]
    public void Of_plain_pfm(string input, string options, string prefix, string betaFile, string fitFile)
    {
        Directory.CreateDirectory(work["out"]);
        work.Write("table.tsv", ["a\tb\tc", .. work.Read("run.nii").Select(frame => string.Join('\t', frame[544..547]))]);
        work.PfmHere($"-input {input} {options} -report during.html").Succeeds();
        work.Pfm($"report @{prefix}").Succeeds();
        (float[][] data, float[][] beta, float[][] fit) = (work.Read(input), work.Read(betaFile), work.Read(fitFile));
        void Check(WrittenPage page)
        {
            Assert.Equal(page.Places().Select(place => (double)beta.SeriesOf(place).Count(value => value != 0)), page.Map(0));
            Assert.Equal(work.Page("during.html").Places(), page.Places());
            Assert.All(page.Series(), member =>
            {
                member.Matches(data.SeriesOf(member.Place), member.Data);
                member.HasWholeFit(fit.SeriesOf(member.Place));
                Assert.Equal(beta.SeriesOf(member.Place), member.Events);
            });
        }

        Check(work.Page("during.html"));
        Check(work.Page($"{prefix}_report.html"));
        Assert.Equal(work.Page("during.html").Methods, work.Page($"{prefix}_report.html").Methods);
        if (options.Contains("-out"))
        {
            File.Delete(work[input]);
            Assert.Contains("fitts plus resid", work.Pfm($"report @{prefix} -report @lost.html").Succeeds().Error);
            Check(work.Page("lost.html"));
        }
    }

    [Theory]
    [InlineData("-input @run.nii", "", 1)]
    [InlineData("-input @run.nii -model block -concat @starts.1D -censor @keep.1D -LHS @motion.1D", "", 1)]
    [InlineData("-input @e1.nii @e2.nii @e3.nii -TE 15 30 45 -hrf SPMG2", "_echo2", -1)]
    public void Of_detect(string options, string echo, int sign)
    {
        work.WriteEchoes();
        work.Write("starts.1D", ["0", "50"]);
        work.Write("keep.1D", Enumerable.Range(0, Workspace.Scans).Select(scan => scan is 20 or 21 ? "0" : "1"));
        work.Write("motion.1D", Enumerable.Range(0, Workspace.Scans).Select(scan => $"{Math.Sin(scan * scan)}"));
        work.Pfm($"detect {options} -mask @run_mask.nii -save fit resid -prefix @d -report @during.html").Succeeds();
        work.Pfm("report @d").Succeeds();

        Assert.Equal(File.ReadAllText(work["during.html"]), File.ReadAllText(work["d_report.html"]));
        (float[][] activity, float[][] fit, float[][] residual) = (work.Read("d_activity.nii"), work.Read($"d_fit{echo}.nii"), work.Read($"d_resid{echo}.nii"));
        WrittenPage page = work.Page("during.html");
        float[][] raw = work.Read(sign < 0 ? "e2.nii" : "run.nii");
        int[] leftOut = [.. page.Data.GetProperty("censored").EnumerateArray().Select(scan => scan.GetInt32())];
        Assert.Equal(options.Contains("-censor") ? [20, 21] : [], leftOut);
        Assert.Contains(page.Map(0), count => count > 0);
        Assert.All(page.Series(), member =>
        {
            member.Matches(fit.SeriesOf(member.Place), member.Fit);
            member.HasCleanData(fit.SeriesOf(member.Place).Select((value, scan) => leftOut.Contains(scan) ? float.NaN : value + residual[scan][member.Place]));

            // What was measured, at every scan, owes nothing to the fit.
            IEnumerable<(int Scan, float Value)[]> runs = raw.SeriesOf(member.Place).Index().Chunk(options.Contains("-concat") ? 50 : Workspace.Scans);
            member.Matches(runs.SelectMany(run =>
            {
                double mean = run.Where(one => !leftOut.Contains(one.Scan)).Average(one => (double)one.Value);
                return run.Select(one => (float)(100 * ((one.Value / mean) - 1)));
            }), member.Data);
            Assert.Equal(activity.SeriesOf(member.Place).Select(value => (sign * value) + 0), member.Events);
        });
    }

    [Theory]
    [InlineData("moving.1D", "--nothresh")]
    [InlineData("delayed.1D", "-TR 1")]
    public void Of_lag(string input, string options)
    {
        work.WriteDelayedVolume();
        work.WriteDelayed("delayed.1D", 12);
        work.Write("trials.tsv", ["onset\tduration", "50\t5"]);
        work.Pfm($"lag @{input} @l {options} --numnull 0 --timerange 10 189 -events @trials.tsv -report @during.html").Succeeds();
        work.Pfm("report @l -events @trials.tsv").Succeeds();

        (float[][] data, float[][] cleaned) = (work.Read(input)[10..190], work.Read("l_desc-lfofilterCleaned_bold.1D"));
        float[] delays = [.. work.Read("l_desc-maxtimerefined_map.1D").SelectMany(frame => frame)];
        foreach (WrittenPage page in (WrittenPage[])[work.Page("during.html"), work.Page("l_report.html")])
        {
            Assert.Equal((10, 50), (page.Data.GetProperty("start").GetDouble(), page.Data.GetProperty("trials")[0].GetProperty("onset").GetDouble()));
            Assert.Equal(delays.Length, page.Places().Length);
            Assert.All(delays.Zip(page.Map(0)), pair => Assert.Equal(pair.First, pair.Second, 0.00501));
            Assert.All(page.Series(), member =>
            {
                float[] series = data.SeriesOf(member.Place), rest = cleaned.SeriesOf(member.Place);
                member.Matches(series, member.Data);
                member.Matches(series.Zip(rest, (before, after) => before - after + rest.Average()), member.Fit);
            });
        }
    }

    [Theory]
    [InlineData("-input @rows.1D' -beta @x.1D -fitts @fit.1D")]
    [InlineData("detect -input @rows.1D' -prefix @x")]
    [InlineData("lag @rows.1D' @x --numnull 0")]
    public void A_table_with_time_along_its_rows_is_read_back_that_way(string command)
    {
        work.WriteDelayed("rows.1D", 5, "# one series a row");
        work.Pfm(command + " -TR 1 -report @during.html").Succeeds();
        work.Pfm("report @x").Succeeds();
        Assert.Equal("", work.Page("x_report.html").Lacks);
        Assert.Equal(5, work.Page("x_report.html").Map(0).Length);
        Assert.Equal(work.Page("during.html").Map(0), work.Page("x_report.html").Map(0));
    }

    [Fact]
    public void The_page_changes_no_output_and_does_not_depend_on_the_threads()
    {
        work.Pfm("-input @run.nii -beta @plain.nii").Succeeds();
        Array.ForEach([1, 3], jobs => work.Pfm($"-input @run.nii -beta @{jobs}.nii -report @{jobs}.html -jobs {jobs}").Succeeds());
        Assert.Equal(work.Read("plain.nii"), work.Read("1.nii"));
        Assert.Equal(work.Page("1.html").Data.GetRawText(), work.Page("3.html").Data.GetRawText());
    }

    [Theory]
    [InlineData("-input @run.nii -beta NULL -algorithm lasso -criteria aicc -hrf SPMG1", "LASSO", "least AICc", "SPMG1", "TR 2 s")]
    [InlineData("-input @run.nii -beta NULL -nevents 3", "Dantzig", "3 events", "GAM", "doi:10.1002/hbm.21452")]
    [InlineData("detect -input @run.nii -prefix @d -alpha 0.01 -polort 2 -ar 0", "in 1 % of", "degree 2", "white noise", "percent change")]
    [InlineData("detect -input @run.nii -prefix @d -criteria ut -model block", "'ut'", "blocks", "autoregressive", "Human Brain Mapping")]
    [InlineData(
        "lag @run.nii @l --numnull 0 --searchrange -4 9 --nodenoise",
        "between lags of -4 and 9 s", "global mean", "Hz", "doi:10.1016/j.neuroimage.2012.01.140")]
    public void The_methods_say_what_was_done(string command, params string[] words)
    {
        work.Pfm(command + " -mask @run_mask.nii -report @page.html").Succeeds();
        Assert.All(words, word => Assert.Contains(word, work.Page("page.html").Methods));
    }
}
