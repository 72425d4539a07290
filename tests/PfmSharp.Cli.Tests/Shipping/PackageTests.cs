using System.IO.Compression;
using System.Reflection;
using PfmSharp.Cli.CommandLine;

namespace PfmSharp.Cli.Tests.Shipping;

public class PackageTests
{
    /// <summary>That of this build, which the SDK's commands reuse.</summary>
    public static string Configuration => typeof(PackageTests).Assembly.GetCustomAttribute<AssemblyConfigurationAttribute>().Configuration;

    [Fact]
    public void The_tool_package_installs_outside_the_checkout_with_the_fast_settings()
    {
        using var folder = new TempFolder();
        string samples = Path.Join(Repository.Root, "samples");
        Pack("PfmSharp.Cli", folder);
        Succeeds(Shell.Run(folder.Path, "dotnet", "tool", "install", "PfmSharp", "--tool-path", folder["tools"], "--source", folder["packages"]));
        string installed = Path.Join(folder["tools"], "pfm");

        Assert.Equal($"pfm {CommandContext.Version}\n", Shell.Run(folder.Path, installed, "--version").Succeeds().Out);
        string[] job = ["-input", Path.Join(samples, "run.nii.gz"), "-mask", Path.Join(samples, "run_mask.nii.gz"), "-beta"];
        Shell.Run(folder.Path, installed, [.. job, "installed.nii"]).Succeeds();
        Datasets.InProcess.Pfm([.. job, folder["built.nii"]]).Succeeds();
        Assert.Equal(Volumes.Read(folder["built.nii"]), Volumes.Read(folder["installed.nii"]));

        string settings = File.ReadAllText(Assert.Single(Directory.GetFiles(folder["tools"], "pfm.runtimeconfig.json", SearchOption.AllDirectories)));
        Assert.Equal(File.ReadAllText(Path.Join(AppContext.BaseDirectory, "pfm.runtimeconfig.json")), settings);
        Assert.Contains("\"System.Runtime.TieredPGO\": false", settings);
    }

    [Fact]
    public void The_IO_package_makes_its_users_notice_a_truncated_gzip_file()
    {
        using var folder = new TempFolder();
        Pack("PfmSharp.IO", folder);

        using ZipArchive package = ZipFile.OpenRead(Assert.Single(Directory.GetFiles(folder["packages"])));
        using var settings = new StreamReader(package.GetEntry("buildTransitive/PfmSharp.IO.props").Open());
        Assert.Contains("UseStrictValidation\" Value=\"true\"", settings.ReadToEnd());
    }

    [Fact]
    public void The_citation_file_has_the_programs_version() =>
        Assert.Contains($"version: {CommandContext.Version}", File.ReadAllLines(Path.Join(Repository.Root, "CITATION.cff")));

    private static void Pack(string project, TempFolder folder) => Succeeds(Shell.Run(
        folder.Path, "dotnet", "pack", Path.Join(Repository.Root, "src", project), "-c", Configuration, "--no-build", "--disable-build-servers", "-o", folder["packages"]));

    // The SDK reports its errors on standard output.
    private static void Succeeds(Outcome outcome) => Assert.True(outcome.ExitCode == 0, outcome.Out + outcome.Error);
}
