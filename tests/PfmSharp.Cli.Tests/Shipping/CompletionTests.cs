namespace PfmSharp.Cli.Tests.Shipping;

public class CompletionTests
{
    private static readonly (string Typed, string Completed)[] Lines =
    [
        ("pfm det", "pfm detect"),
        ("pfm -algo", "pfm -algorithm"),
        ("pfm --algo", "pfm --algorithm"),
        ("3dPFM -algorithm la", "3dPFM -algorithm lasso"),
        ("pfm -input de", "pfm -input demo.nii"),
        ("pfm detect -model b", "pfm detect -model block"),
        ("pfm detect -save fit ev", "pfm detect -save fit evidence"),
        ("pfm lag demo.nii out --echoc", "pfm lag demo.nii out --echocancel"),
        ("pfm bids in out pa", "pfm bids in out participant"),
        ("pfm bids in out group --confounds motion6 ac", "pfm bids in out group --confounds motion6 acompcor"),
    ];

    [Theory]
    [InlineData("bash", "eval \"$(pfm completion bash)\"")]
    [InlineData("zsh", "autoload compinit; compinit -u -D; eval \"$(pfm completion zsh)\"")]
    [InlineData("zsh", "pfm completion zsh >_pfm; fpath=($PWD $fpath); autoload compinit; compinit -u -D")]
    public void Tab_completes_commands_options_values_and_files(string shell, string setup)
    {
        Shell.Require("timeout", "zsh", shell);
        using var folder = new TempFolder();
        File.WriteAllText(folder["demo.nii"], "");

        Outcome outcome = Shell.Run(folder.Path, "timeout", ["60", "zsh", "-f", Shell.Script("Shipping/press-tab.zsh"), shell, setup, .. Lines.Select(line => line.Typed)]);

        Assert.Equal(Lines.Select(line => line.Completed), outcome.Succeeds().Out.TrimEnd().Split('\n'));
    }

    [Fact]
    public void Another_shell_is_refused() => Datasets.InProcess.Pfm("completion", "fish").Fails(2, "bash or zsh");
}
