using PfmSharp.Analyses.Inputs;

namespace PfmSharp.Cli.Tests.Inputs;

/// <summary>Files as other programs write them.</summary>
public sealed class OtherProgramsTests : OrdinaryRun
{
    [Theory]
    [InlineData("scaled.nii")]
    [InlineData("labels.mgz")]
    public void Labels_are_whole_numbers_however_they_were_stored(string atlas)
    {
        Copy(atlas);
        Write("run.nii", Frames((t, voxel) => voxel + (t % 2)));

        Pfm($"-input @run.nii -atlas @{atlas} -mean @mean.tsv -nonzeros 1 -beta NULL").Succeeds();

        Assert.Equal("label_17\tlabel_2035", File.ReadLines(Folder["mean.tsv"]).First());
        Assert.Equal(7.5, Table("mean.tsv")[0]["label_2035"] - Table("mean.tsv")[0]["label_17"], 1e-4);
    }

    [Fact]
    public void A_CIFTI_atlas_with_more_vertices_is_matched_by_their_indices()
    {
        Copy("run.dtseries.nii", "wall.dlabel.nii");

        Pfm("-input @run.dtseries.nii -atlas @wall.dlabel.nii -fitts @fit.tsv -resid @rest.tsv -beta NULL").Succeeds();

        float[] first = Read("run.dtseries.nii")[0];
        Assert.Equal(first[..2].Average(), Read("fit.tsv")[0][0] + Read("rest.tsv")[0][0], 1e-3);
        Assert.Equal(first[2..].Average(), Read("fit.tsv")[0][1] + Read("rest.tsv")[0][1], 1e-3);
    }

    [Theory]
    [InlineData(0)]
    [InlineData(348)]
    public void A_data_offset_inside_the_header_means_just_after_it(int offset)
    {
        Copy("scaled.nii");
        float[][] labels = Read("scaled.nii");

        Patch("scaled.nii", DataOffsetAt, offset);

        Assert.Equal(labels, Read("scaled.nii"));
    }

    [Fact]
    public void The_twelve_columns_of_HCP_are_its_first_six()
    {
        Write("run.nii", Travelling(_ => 0));
        PutRows("hcp.txt", Scans, t => string.Join("  ", Enumerable.Range(1, 12).Select(column => Text(Math.Sin(0.1 * t * column)))));
        Lag("run.nii", "--motionfile @hcp.txt:0-5").Succeeds();
        double[] chosen = DelayErrors();

        Assert.Contains("first six", Lag("run.nii", "--motionfile @hcp.txt").Succeeds().Error);

        Assert.Equal(chosen, DelayErrors());
    }

    [Theory]
    [InlineData("Onset\tDuration\tTrial_Type\n40.5\t2\ta, b\n")]
    [InlineData("onset,duration,trial_type\r\n40.5,2,\"a, b\"\r\n")]
    [InlineData("onset\tduration\ttrial_type\n40,5\t2\ta, b\n")]
    public void An_events_file_may_have_capitals_and_commas(string text)
    {
        Put("events.tsv", text);

        Assert.Equal([new Trial(40.5, 2, "a, b")], Stimulus.Read(new EventsRequest([Folder["events.tsv"]]), [0]).Trials);
    }

    [Fact]
    public void A_table_of_too_many_regressors_is_refused_before_its_end()
    {
        Write("run.nii", Events());
        string row = string.Join(' ', Enumerable.Repeat('1', 400_000));
        PutRows("wide.1D", 5, t => t < 4 ? row : "a fault that is never reached");

        Pfm("-input @run.nii -LHS @wide.1D").Fails(1, "400,000 columns");
    }
}
