using System.Globalization;
using System.Text.RegularExpressions;
using PfmSharp.Cli.Tests.Datasets;
using PfmSharp.Core.Space;

namespace PfmSharp.Cli.Tests.Lag;

/// <summary>Under a limit on the heap, a run is refused before the search or else finishes.</summary>
public sealed partial class MemoryTests(LagStudy study) : IClassFixture<LagStudy>
{
    private const int Side = 24;

    [Theory]
    [InlineData("--nothresh --oversampfac 12 --echocancel --passes 1")]
    [InlineData("--dataiszeromean --oversampfac 12 --passes 1")]
    public void The_memory_that_a_refusal_names_is_enough(string options)
    {
        var plan = study.Phantom.Plan with { Grid = new VoxelGrid(Side, Side, Side, 3, 3, 3) };
        study.Save("large.nii", new LagPhantom(plan).Frames(), LagStudy.Space with { Nx = Side, Ny = Side, Nz = Side });
        Outcome Under(double megabytes)
        {
            var start = PfmProcess.StartInfo(study[""], ["lag", "large.nii", "large", .. $"{options} --numnull 0 --outputlevel min -overwrite".Split(' ')]);
            start.Environment["DOTNET_GCHeapHardLimit"] = $"{(long)(1e6 * megabytes):X}";
            return PfmProcess.Run(start);
        }

        Outcome outcome = Under(24);
        outcome.Fails(1, "needs about");

        // An automatic mask is measured only after the run is loaded, so it may be refused twice.
        for (int refusal = 0; refusal < 2 && Needed().Match(outcome.Error) is { Success: true } needed; refusal++)
        {
            outcome = Under(1 + double.Parse(needed.Groups[1].Value, CultureInfo.InvariantCulture));
        }

        outcome.Succeeds();
    }

    [GeneratedRegex(@"needs about ([\d.]+) MB")]
    private static partial Regex Needed();
}
