using System.Globalization;
using PfmSharp.Core.Hrf;

namespace PfmSharp.Cli.Tests.Hrf;

public class HrfCommandTests
{
    [Fact]
    public void The_kernel_is_printed_exactly_and_warnings_stay_out_of_it()
    {
        var outcome = Run("SPMG2 -TR 2").Succeeds();
        Assert.Equal(ResponseModel.Parse("SPMG1").SampleKernel(2).Samples, Rows(outcome).Select(row => row.Single()));
        Assert.Contains("warning: 'SPMG2': only the first", outcome.Error);
    }

    [Fact]
    public void The_basis_has_a_column_for_each_function()
    {
        var outcome = Run("TENT(0,4,3) -TR 1 -basis").Succeeds();
        Assert.Equal([[1, 0, 0], [0.5, 0.5, 0], [0, 1, 0], [0, 0.5, 0.5], [0, 0, 1]], Rows(outcome));
        Assert.Empty(outcome.Error);
    }

    [Theory]
    [InlineData("GAM", "-TR")]
    [InlineData("GAM -TR 0", "above 0")]
    [InlineData("-TR 2", "MODEL")]
    [InlineData("gam -TR 2", "write GAM")]
    [InlineData("GAM -TR 12", "zero at every sample")]
    public void A_bad_request_prints_no_kernel(string words, string reason) => Assert.Empty(Run(words).Fails(2, reason).Out);

    private static Outcome Run(string words) => PfmProcess.Run(Repository.Root, ["hrf", .. words.Split(' ')]);

    private static double[][] Rows(Outcome outcome) =>
        [.. outcome.Out.TrimEnd().Split('\n').Select(line => Array.ConvertAll(line.Split(' '), Number))];

    private static double Number(string text) => double.Parse(text, CultureInfo.InvariantCulture);
}
