using PfmSharp.Fuzz;
using PfmSharp.IO.Bids;
using PfmSharp.IO.Spaces;
using PfmSharp.IO.Writing;

namespace PfmSharp.IO.Tests;

public class NameTests : FolderTest
{
    [Theory]
    [InlineData("[0..$(2)]", "0 2")]
    [InlineData("[$..0(3)]", "3 0")]
    [InlineData("[1,1,2-3]", "1 1 2 3")]
    [InlineData("[last..c, first]", "3 2 0")]
    [InlineData("<1..2>", "0 1 2 0")]
    [InlineData("[3,2]<3>", "3 0")]
    public void Selectors_choose_volumes(string selector, string expected)
    {
        Seeds.Written(Folder["v[1].nii"], Seeds.Grid);
        Assert.Equal(expected, string.Join(' ', Load(Folder["v[1].nii"] + selector).Select(frame => frame[0])));
    }

    [Theory]
    [InlineData("[4]", "index 4 is outside 0..3")]
    [InlineData("[$-1]", "no arithmetic")]
    [InlineData("[0..2(0)]", "step")]
    [InlineData("[]", "empty")]
    [InlineData("[-1]", "no volume is named '-1'")]
    [InlineData("[0][1]", "two")]
    [InlineData("{0}", "text tables only")]
    [InlineData("<5..1>", "not a range")]
    public void A_bad_selector_is_refused(string selector, string words)
    {
        Seeds.Written(Folder["v.nii"], Seeds.Grid);
        Refused(Folder["v.nii"] + selector, words);
    }

    [Theory]
    [InlineData("volume", "p.v2", true, "p.v2+tlrc.HEAD")]
    [InlineData("volume", "p+orig.", true, "p+tlrc.HEAD")]
    [InlineData("volume", "p+orig.BRIK.gz", true, "p+tlrc.HEAD")]
    [InlineData("volume", "P.NII.GZ", true, "P.NII.GZ")]
    [InlineData("volume", "p.img", true, "p.hdr")]
    [InlineData("volume", "p.csv", true, null)]
    [InlineData("volume", "p.dtseries.nii", true, null)]
    [InlineData("table", "PFM", true, "PFM.csv")]
    [InlineData("table", "p_run.dat", true, "p_run.dat")]
    [InlineData("table", "p.nii", true, "p.nii")]
    [InlineData("regions", "p.nii", true, null)]
    [InlineData("surface", "PFM", false, "PFM.func.gii")]
    [InlineData("dense", "PFM", true, "PFM.dtseries.nii")]
    [InlineData("dense", "p.dtseries.nii", false, "p.dscalar.nii")]
    [InlineData("dense", "p.nii.gz", true, null)]
    [InlineData("parcels", "p.ptseries.nii", false, "p.pscalar.nii")]
    [InlineData("parcels", "p.tsv", true, "p.tsv")]
    public void A_prefix_gives_a_file_or_is_refused(string input, string prefix, bool isTimeSeries, string? expected)
    {
        Space space = input switch
        {
            "volume" => Seeds.Grid.InTemplate("MNI"),
            "surface" => new SurfaceSpace(3),
            "dense" or "parcels" => new CiftiSpace(3, input == "parcels", "", ""),
            _ => new TableSpace(3, false, ".csv") { IsRegions = input == "regions" },
        };
        string Name() => OutputName.From(prefix, new OutputTemplate(space, null, 2) { TextExtension = input == "table" ? ".dat" : null }, isTimeSeries).Paths[^1];
        if (expected is null)
        {
            Assert.Throws<DatasetException>(Name);
        }
        else
        {
            Assert.Equal(expected, Name());
        }
    }

    [Fact]
    public void Sidecars_are_inherited_within_the_study_and_the_nearest_wins()
    {
        Put("task-a_bold.json", "not ours: it lies above the study");
        Put("study/task-a_bold.json", "{\"RepetitionTime\": 2, \"EchoTime\": 0.01}");
        Put("study/task-a_echo-2_bold.json", "{\"EchoTime\": 0.03}");
        Put("study/task-b_bold.json", "{\"RepetitionTime\": 9}");
        Put("study/task-a_physio.json", "{\"RepetitionTime\": 9}");
        Put("study/sub-1/ses-1/func/sub-1_ses-1_task-a_echo-1_bold.json", "\uFEFF{\"RepetitionTime\": 1.5, \"RepetitionTimeExcitation\": 0.05}");
        (double, double) Of(int echo) => Sidecar.Of(Folder[$"study/sub-1/ses-1/func/sub-1_ses-1_task-a_echo-{echo}_bold.nii.gz"]) is var sidecar
            ? (sidecar.RepetitionTime.Seconds, sidecar.EchoTime.Seconds) : default;

        Assert.Equal((1.5, 0.01), Of(1));
        Assert.Equal((2, 0.03), Of(2));
    }

    [Theory]
    [InlineData("{\"RepetitionTime\": 2", "not valid JSON")]
    [InlineData("[2]", "not a valid JSON object")]
    [InlineData("{\"RepetitionTime\": \"two\"}", "not a number of seconds")]
    public void A_damaged_sidecar_is_refused(string text, string words)
    {
        Put("run.json", text);
        Assert.Contains(words, Assert.Throws<DatasetException>(() => Sidecar.Of(Folder["run.func.gii"])).Message);
    }
}
