using System.Text.Json;
using PfmSharp.IO.Spaces;

namespace PfmSharp.Cli.Tests.Report;

/// <summary>Where things happened: in the tables, and on the page under real keys and a real mouse.</summary>
public sealed class PlaceTests(Browser browser) : IClassFixture<Browser>, IDisposable
{
    private const string Detect = "detect -input @bold.nii -moments -parcels @a_dseg.nii -prefix @d";
    private readonly Workspace work = new();

    public void Dispose() => work.Dispose();

    [Fact]
    public void Clusters_and_foci_have_their_size_side_and_name()
    {
        PlaceScene.WriteVolume(work);

        Assert.Contains("nearest neighbour", work.Pfm(Detect).Succeeds().Error);
        Assert.Equal(
            ["150 left Left insula", "30 left Left insula", "90 left Left insula", "90 right Right insula"],
            Rows("d_clusters.tsv", "onset", "side", "region").Order());
        Assert.Equal(["3 27 1.728 -18 0 0 30, 90, 150"], Rows("d_foci.tsv", "count", "voxels", "volume_ml", "centre_x", "centre_y", "centre_z", "onsets"));
        Assert.Contains("Right insula", work.Column("d_events.tsv", "region"));
    }

    [Fact]
    public void An_atlas_in_another_space_is_refused()
    {
        PlaceScene.WriteVolume(work, atlasSpace: "ORIG");

        work.Pfm(Detect).Fails(1, "a_dseg.nii", "scanner space", "MNI space");
    }

    [Fact]
    public void Labels_that_float32_would_merge_stay_apart()
    {
        const int DataTypeAt = 70, Int32 = 8;
        PlaceScene.WriteVolume(work);
        Space space = IO.Dataset.Open(work["bold.nii"], TestContext.Current.CancellationToken).Space;
        Volumes.Write(work["allen.nii"], [[.. Enumerable.Range(0, space.Count).Select(voxel => BitConverter.Int32BitsToSingle(484682470 + (voxel % 2)))]], space, 2);
        byte[] bytes = File.ReadAllBytes(work["allen.nii"]);
        bytes[DataTypeAt] = Int32;
        File.WriteAllBytes(work["allen.nii"], bytes);
        work.Write("allen.ctab", ["# a colour table", "484682471 Striatum 1 2 3 0"]);
        work.Pfm("response -input @bold.nii -parcels @allen.nii -prefix @r").Succeeds();

        Assert.Equal(["484682470 n/a", "484682471 Striatum"], Rows("r_responses.tsv", "label", "name"));
    }

    [Fact]
    public void A_surface_has_clusters_and_is_drawn_on_its_mesh()
    {
        PlaceScene.WriteSurface(work);
        work.Pfm("detect -input @lh.func.gii -moments -mesh @lh.white -parcels @lh.a.annot -prefix @d -report @page.html").Succeeds();
        Assert.Equal(["3 16 64 left cuneus"], Rows("d_foci.tsv", "count", "voxels", "area_mm2", "side", "region"));

        browser.Open(work["page.html"]);
        browser.Screenshot("cortex");
        foreach ((string view, double across) in (ReadOnlySpan<(string, double)>)[("left lateral", 3 / 15.0), ("left medial", 12 / 15.0)])
        {
            browser.Type("#finder", "0");
            JsonElement tile = browser.Run($"JSON.parse(document.querySelector('#map-plot').dataset.tiles).find(tile => tile.label === '{view}')");
            double Of(string name) => tile.GetProperty(name).GetDouble();
            browser.Click("#map-plot", (Of("x") + (across * Of("width")), Of("y") + (4 / 15.0 * Of("height"))));
            Assert.Equal($"Vertex {12 + (11 * PlaceScene.Side)} (cuneus)", browser.Text("#member-title"));
        }
    }

    [Fact]
    public void Two_hemispheres_are_not_echoes()
    {
        PlaceScene.WriteSurface(work);
        File.Copy(work["lh.func.gii"], work["rh.func.gii"]);

        work.Pfm("detect -input @lh.func.gii @rh.func.gii -prefix @d").Fails(1, "two hemispheres");
        work.Pfm("detect -input @rh.func.gii -mesh @lh.white -prefix @d").Fails(1, "lh.white", "left hemisphere");
    }

    [Fact]
    public void The_box_takes_millimetres_and_names_and_Tab_leaves_it()
    {
        Open();

        browser.Type("#finder", "-18, 0, 4");
        Assert.Equal("Voxel 12 5 4 (Left insula), at −18, 0, 4 mm", browser.Text("#member-title"));
        browser.Type("#finder", "right ins");
        Assert.Contains("(Right insula)", browser.Text("#member-title"));
        browser.Press("Tab", 9);
        Assert.NotEqual("finder", browser.Run("document.activeElement.id").GetString());
    }

    [Fact]
    public void A_moment_moves_every_panel_and_no_table_shifts()
    {
        const string Row = "#panel-0 tbody tr:nth-child(3)";
        Open();
        browser.Choose("#map-choice", "2");
        Assert.Equal(("Moment 1, at 30 s", "Active from 28 to 34 s"), (browser.Text("#map-title"), browser.Text("#moment-title")));
        Assert.StartsWith("30", browser.Text("#panel-0 .current"));

        string top = $"document.querySelector('{Row}').getBoundingClientRect().top";
        browser.Run($"document.querySelector('{Row}').scrollIntoView({{ block: 'center' }})");
        double before = browser.Run(top).GetDouble();
        browser.Click(Row);
        Assert.Equal(before, browser.Run(top).GetDouble(), tolerance: 1);
        Assert.StartsWith("Moment 3", browser.Text("#map-title"));

        double[] area = browser.Run("JSON.parse(`[${document.querySelector('#lanes-plot').dataset.area}]`)").Deserialize<double[]>();
        browser.Run("scrollTo(0, 0)");
        browser.Click("#lanes-plot", (area[0] + ((area[2] - area[0]) * 15.5 / 100), area[1] + 6));
        Assert.Equal("Moment 1, at 30 s", browser.Text("#map-title"));
    }

    [Fact]
    public void The_address_keeps_the_plane_and_outlasts_a_link()
    {
        Open();
        browser.Choose("#plane", "0");
        browser.Click("#zoom-in");
        browser.Click("#noted a");
        browser.Open(work["page.html"], browser.Run("new Promise(done => setTimeout(() => done(location.hash), 100))").GetString());

        Assert.Contains("zoom=", browser.Run("location.hash").GetString());
        Assert.Contains("x = −18 L", browser.Run("document.querySelector('#map-plot').dataset.tiles").GetString());
        Assert.Equal("Over t1.nii.", browser.Text("#map-hint"));
    }

    private void Open()
    {
        PlaceScene.WriteVolume(work);
        work.Pfm(Detect + " -anat @t1.nii").Fails(2, "-anat", "-report");
        work.Pfm(Detect).Succeeds();
        work.Pfm("report @d -anat @t1.nii -report @page.html").Succeeds();
        browser.Open(work["page.html"]);
    }

    private string[] Rows(string file, params string[] columns) =>
        [.. work.Column(file, columns[0]).Select((_, row) => string.Join(' ', columns.Select(column => work.Column(file, column)[row])))];
}
