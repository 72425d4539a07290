using PfmSharp.Fuzz;
using PfmSharp.IO.Spaces;
using PfmSharp.IO.Writing;

namespace PfmSharp.IO.Tests;

public class OutputSetTests : FolderTest
{
    private static readonly OutputTemplate Large = new(new VolumeSpace(64, 64, 64, Seeds.Grid.Affine), null, 2);

    [Fact]
    public void Nothing_has_a_final_name_before_the_commit_and_nothing_else_after_it()
    {
        using var outputs = Set();
        var file = outputs.PlanFile(Folder["a.txt"]);
        Assert.Empty(Folder.Names());
        file.WriteText("new");
        Assert.Collection(Folder.Names(), name => Assert.StartsWith(".pfm-", name), name => Assert.StartsWith(".pfm-", name));
        Assert.Equal([Folder["a.txt"]], outputs.Commit());
        Assert.Equal(["a.txt"], Folder.Names());
    }

    [Fact]
    public void Planning_refuses_what_could_not_be_written()
    {
        Put("old.txt", "");
        Put("old+orig.BRIK.gz", "");
        Directory.CreateDirectory(Folder["folder"]);
        using var outputs = Set();
        outputs.PlanFile(Folder["twice.txt"]);

        Fails(() => outputs.PlanFile(Folder["old.txt"]), "already exists");
        Fails(() => outputs.PlanDataset(Folder["old"], Large, true), "already exists");
        Fails(() => outputs.PlanFile(Folder["folder/../twice.txt"]), "two outputs");
        Fails(() => outputs.PlanFile(Folder["folder"]), "is a folder");
        Fails(() => outputs.PlanFile(Folder[new string('n', 300)]), "too long");
    }

    [Fact]
    public void A_missing_folder_is_made_and_stays_only_if_it_gets_a_file()
    {
        using (var abandoned = Set())
        {
            abandoned.PlanFile(Folder["new/deep/a.txt"]).WriteText("a");
        }

        Assert.Empty(Folder.Names());
        using var outputs = Set();
        outputs.PlanFile(Folder["new/deep/a.txt"]).WriteText("a");
        outputs.Commit();
        Assert.Equal("a", File.ReadAllText(Folder["new/deep/a.txt"]));
    }

    [Fact]
    public void An_input_is_safe_under_any_name_and_in_either_order()
    {
        Assert.SkipWhen(OperatingSystem.IsWindows(), "Links need a privilege on Windows.");
        string input = Put("data/run.nii", "");
        Directory.CreateSymbolicLink(Folder["alias"], "data");
        File.CreateSymbolicLink(Folder["link.nii"], "alias/run.nii");
        string[] names = [input, Folder["alias/run.nii"], Folder["link.nii"]];
        foreach (var (read, written) in from read in names from written in names select (read, written))
        {
            using var before = Set(overwrite: true);
            before.Protect(read);
            Fails(() => before.PlanFile(written), "would replace");

            using var after = Set(overwrite: true);
            after.PlanFile(written);
            Fails(() => after.Protect(read), "would replace");
        }
    }

    [Theory]
    [InlineData("a.nii")]
    [InlineData("a.nii.gz")]
    [InlineData("a.gii")]
    public void A_failure_in_mid_write_keeps_the_old_result_and_frees_the_other_threads(string name)
    {
        Put(name, "old");
        using (var outputs = Set(overwrite: true))
        {
            var content = new OutputContent(12, (t, values) => values[0] = t == 5 ? throw new IOException("No space left on device : 'x'") : 1);
            Fails(() => outputs.PlanDataset(Folder[name], Large, true).Write(content, new Workers(4)), $"{name}: cannot be written: No space left on device");
        }

        Assert.Equal([name], Folder.Names());
        Assert.Equal("old", File.ReadAllText(Folder[name]));
    }

    [Fact]
    public void Cancelling_stops_a_write_and_leaves_nothing()
    {
        using var source = new CancellationTokenSource();
        using (var outputs = new OutputSet(false, new Provenance("1", "pfm"), source.Token))
        {
            var planned = outputs.PlanDataset(Folder["a"], Large, true);
            Assert.Throws<OperationCanceledException>(() => planned.Write(new OutputContent(12, (_, _) => source.Cancel()), new Workers(2, source.Token)));
        }

        Assert.Empty(Folder.Names());
    }

    [Fact]
    public void A_failed_rename_undoes_the_others()
    {
        Put("old.txt", "old");
        using (var outputs = Set(overwrite: true))
        {
            Array.ForEach(["old.txt", "new.txt", "last.txt"], name => outputs.PlanFile(Folder[name]).WriteText("new"));
            Directory.CreateDirectory(Folder["last.txt"]);
            Fails(() => outputs.Commit(), "last.txt");
        }

        Assert.Equal(["last.txt", "old.txt"], Folder.Names());
        Assert.Equal("old", File.ReadAllText(Folder["old.txt"]));
    }

    [Fact]
    public void Of_two_runs_with_one_name_the_later_fails_and_spoils_nothing()
    {
        using (OutputSet first = Set(), second = Set())
        {
            second.PlanFile(Folder["own.txt"]).WriteText("second");
            second.PlanFile(Folder["a.txt"]).WriteText("second");
            first.PlanFile(Folder["a.txt"]).WriteText("first");
            first.Commit();
            Fails(() => second.Commit(), "another program");
        }

        Assert.Equal(["a.txt"], Folder.Names());
        Assert.Equal("first", File.ReadAllText(Folder["a.txt"]));
    }

    [Fact]
    public void Overwriting_a_BRIK_removes_its_compressed_twin()
    {
        Put("a+orig.BRIK.gz", "old");
        Seeds.Written(Folder["a"], Seeds.Grid);
        Assert.Equal(["a+orig.BRIK", "a+orig.HEAD"], Folder.Names());
    }

    private static OutputSet Set(bool overwrite = false) => new(overwrite, new Provenance("1", "pfm"), CancellationToken.None);

    private static void Fails(Action action, string words) => Assert.Contains(words, Assert.Throws<DatasetException>(action).Message);
}
