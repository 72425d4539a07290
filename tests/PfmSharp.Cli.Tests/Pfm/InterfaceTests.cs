using PfmSharp.Cli.Tests.Datasets;

namespace PfmSharp.Cli.Tests.Pfm;

/// <summary>What a script written for 3dPFM relies on: names, shapes, messages and exit codes.</summary>
public class InterfaceTests : SmallRun
{
    private static readonly string[] Plain = ["beta", "betafitts", "fitts", "resid", "mean", "lambda", "costs", "Z_Tstats_beta", "Z_Fstats_beta", "Z_Fstats_full", "R2_full", "R2adj_full"];
    private static readonly string[] Raw = ["Tstats_beta", "Tdf_beta", "Fstats_beta", "Fdf_beta", "Fstats_full", "Fdf_full"];
    private static readonly string[] PlainLhs = ["LHSest", "LHSfitts", "Z_Tstats_LHS", "Z_Fstats_LHS"];
    private static readonly string[] RawLhs = ["Tstats_LHS", "Tdf_LHS", "Fstats_LHS", "Fdf_LHS"];

    [Fact]
    public void Sets_of_outputs_are_named_after_the_input()
    {
        void Writes(string options, IEnumerable<string> expected)
        {
            var before = Folder.Names();
            PfmProcess.Run(Folder.Path, ["-input", Folder["sim.nii.gz[0..99]"], .. options.Split(' ', StringSplitOptions.RemoveEmptyEntries)]).Succeeds();
            Assert.Equal(expected.Order(), Folder.Names().Except(before).Order());
        }

        Writes("", ["PFM+orig.HEAD", "PFM+orig.BRIK"]);
        Writes("-beta NULL -mean m.nii", ["m.nii"]);
        Writes("-outALL YES", Plain.Concat(Raw).Select(name => name + "_sim.nii.gz"));
        Writes("-outALL a -LHS sim_motion.1D{0..99}", Plain.Concat([.. Raw, .. PlainLhs, .. RawLhs]).Select(name => name + "_a_sim.nii.gz"));
        Writes("-outZAll z -LHS sim_motion.1D{0..99} -beta own.nii -costs NULL", [.. Plain.Concat(PlainLhs).Except(["beta", "costs"]).Select(name => name + "_z_sim.nii.gz"), "own.nii"]);
    }

    [Fact]
    public void It_works_through_a_link_named_3dPFM()
    {
        Assert.SkipWhen(OperatingSystem.IsWindows(), "Making a link needs a privilege on Windows.");
        File.CreateSymbolicLink(Folder["3dPFM"], PfmProcess.Executable);
        var start = PfmProcess.StartInfo(Folder.Path, "--input", "sim.nii.gz", "-criteria", "BIC", "-algorithm", "Dantzig", "-beta", "linked.nii");
        start.FileName = Folder["3dPFM"];

        PfmProcess.Run(start).Succeeds();
        Pfm("-input sim.nii.gz -beta plain.nii").Succeeds();

        Assert.Equal(Read("plain.nii"), Read("linked.nii"));
        Assert.Equal(InProcess.Pfm("-help").Out, Shell.Run(Folder.Path, Folder["3dPFM"]).Succeeds().Out);
    }

    [Theory]
    [InlineData("-input none.nii", 1, "none.nii", "no such file")]
    [InlineData("-input cut.nii.gz", 1, "cut.nii.gz")]
    [InlineData("-input sim_motion.1D", 1, "sim_motion.1D", "-TR")]
    [InlineData("-input sim.nii.gz[0]", 1, "one time point")]
    [InlineData("-input sim.nii.gz -TR 3", 1, "-TR 3 differs")]
    [InlineData("-input sim.nii.gz -mask other.nii.gz", 1, "other.nii.gz", "another grid")]
    [InlineData("-input sim.nii.gz -LHS sim_motion.1D{0..50}", 1, "51 rows", "120")]
    [InlineData("-input sim.nii.gz -LHS sim_motion.1D sim_motion.1D[1] -nosvd", 1, "-nosvd", "sim_motion#1")]
    [InlineData("-input sim.nii.gz -hrf GAMM", 1, "-hrf GAMM", "neither a response model nor a file")]
    [InlineData("-input sim.nii.gz -hrf sim_motion.1D", 1, "3 columns", "-idx_hrf")]
    [InlineData("-input sim.nii.gz -hrf sim_motion.1D -idx_hrf sim.nii.gz[0]", 1, "holds the index")]
    [InlineData("-input sim.nii.gz -fitts sim_mask.nii.gz", 1, "already exists", "-overwrite")]
    [InlineData("-input sim.nii.gz -fitts sim.nii.gz -overwrite", 1, "replace an input")]
    [InlineData("-input sim.nii.gz -fitts b.nii", 1, "two outputs")]
    [InlineData("-input sim.nii.gz -fitts sim.nii.gz/such.nii", 1, "cannot be written")]
    [InlineData("dtect -input sim.nii.gz", 2, "Did you mean detect?")]
    [InlineData("-mask sim_mask.nii.gz", 2, "-input")]
    [InlineData("-input sim.nii.gz -hrf GAM(1", 2, "-hrf")]
    [InlineData("-input sim.nii.gz -criteria bic -nonzeros 3", 2, "-criteria", "-nonzeros")]
    [InlineData("-input sim.nii.gz -maxdf 3 -nevents 3", 2, "-maxdf", "-nevents")]
    [InlineData("-input sim.nii.gz -maxiter 9 -maxiterfactor 1", 2, "-maxiter", "-maxiterfactor")]
    [InlineData("-input sim.nii.gz -maxiterfactor 0.001", 2, "-maxiterfactor")]
    [InlineData("-input sim.nii.gz -outALL a -outZAll b", 2, "-outALL", "-outZAll")]
    [InlineData("-input sim.nii.gz -hrf GAM -hrf_vol sim.nii.gz", 2, "-hrf_vol")]
    [InlineData("-input sim.nii.gz -idx_hrf sim_mask.nii.gz", 2, "-idx_hrf")]
    [InlineData("-input sim.nii.gz -LHSest e.nii", 2, "-LHSest needs -LHS")]
    [InlineData("-input sim.nii.gz -nonzeros 0", 2, "-nonzeros")]
    [InlineData("-input sim.nii.gz -jobs 1.5", 2, "-jobs")]
    public void Bad_input_gets_one_message_before_any_solving_and_leaves_no_file(string line, int exitCode, params string[] words)
    {
        File.WriteAllBytes(Folder["cut.nii.gz"], File.ReadAllBytes(Folder["sim.nii.gz"])[..^2000]);
        File.Copy(Path.Combine(Repository.Root, "samples", "run_mask.nii.gz"), Folder["other.nii.gz"]);
        var before = Folder.Names();

        var outcome = PfmInProcess(line + " -beta b.nii").Fails(exitCode, words);

        Assert.DoesNotContain("fitting", outcome.Error);
        Assert.Equal(before, Folder.Names());
    }

    [Fact]
    public void Progress_is_plain_lines_off_a_terminal_and_ends_in_a_summary()
    {
        var outcome = PfmInProcess("-input sim.nii.gz -mask sim_mask.nii.gz -nSeg 4 -beta b.nii").Succeeds();
        var events = Read("b.nii").Sum(frame => frame.Count(value => value != 0));

        Assert.Empty(outcome.Out);
        Assert.Equal(4, outcome.Error.Split('\n').Count(line => line.StartsWith("pfm: fitting: ", StringComparison.Ordinal)));
        Assert.Matches($@"\d+ voxels fitted, \d+ skipped; {events} events found in \d+ voxels; 1 file written \(.*b.nii\); [\d.]+ s\n$", outcome.Error);
        Assert.DoesNotContain("fit", PfmInProcess("-input sim.nii.gz -verb 0 -beta c.nii").Succeeds().Error);
    }

    [Fact]
    public void Progress_is_a_bar_on_a_terminal()
    {
        using var screen = new StringWriter();
        Application.Run(["-input", Folder["sim.nii.gz"], "-beta", "NULL"], new Messages.Terminal(TextWriter.Null, screen, Interactive: true), CancellationToken.None);
        Assert.Matches(@"\rfitting \[[# ]{24}\] \d+%, \d+ s left\r", screen.ToString());
    }

    [Fact]
    public void Without_words_one_screen_names_the_commands()
    {
        string screen = PfmProcess.Run(Folder.Path).Succeeds().Out;

        Assert.InRange(screen.Split('\n').Length, 10, 24);
        Assert.All(Commands.Standard.Names, command => Assert.Contains($"pfm {command} ", screen));
    }

    [Fact]
    public void A_stage_that_ends_at_once_prints_no_progress_lines()
    {
        var log = new Messages.Log(Messages.Terminal.Nowhere, verbosity: 1, key => key) { ProgressLines = 10, SparesProgress = true };

        log.Begin("fitting", 100).Advance(100);

        Assert.Empty(log.Transcript);
    }

    [Fact]
    public void Every_command_tells_the_version() =>
        Assert.All(Commands.Standard.Names, command => Assert.Equal(InProcess.Pfm("-version").Out, InProcess.Pfm(command, "--version").Succeeds().Out));

    [Fact]
    public void The_help_has_every_option_examples_and_the_paper()
    {
        var help = InProcess.Pfm("-help").Succeeds().Out;
        var options = InProcess.Pfm("-show_allowed_options").Succeeds().Out.Split('\n', StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries);

        Assert.Empty(Plain.Concat([.. Raw, .. PlainLhs, .. RawLhs]).Select(name => "-" + name).Except(options));
        Assert.All([.. options, "Examples", "Caballero"], word => Assert.Contains(word, help));
    }
}
