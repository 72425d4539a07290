using System.Globalization;
using PfmSharp.Core.Hrf;
using PfmSharp.Core.Statistics;

namespace PfmSharp.Core.Tests.Hrf;

public class ResponseModelTests
{
    // kernels.tsv holds model, TR and the kernel that 3dPFM gets from 3dDeconvolve (AFNI 25.0.00). It writes zeros as about 1e-15.
    private static readonly string[][] Reference =
        [.. File.ReadLines(Path.Combine(Repository.Root, "tests/PfmSharp.Core.Tests/Hrf/kernels.tsv")).Skip(1).Select(line => line.Split('\t'))];

    [Fact]
    public void All_reference_kernels_match()
    {
        Assert.Equal(140, Reference.Length);
        Assert.All(Reference, row =>
        {
            double[] expected = [.. row[2].Split(' ').Select(Number)];
            double[] kernel = Sample(row[0], Number(row[1])).Samples;
            Assert.Equal(expected.Length, kernel.Length);
            Assert.InRange(expected.Zip(kernel, (a, b) => Math.Abs(a - b)).Max(), 0, 1e-5);
        });
    }

    [Theory]
    [InlineData("GAM", 0.1, 112)]
    [InlineData("GAM", 0.01, 1111)]
    [InlineData("SPMG1", 1.0 / 3, 76)]
    [InlineData("CSPLIN(0,45,4)", 0.9, 34)]
    [InlineData("SIN(20,30,1)", 1, 30)]
    [InlineData("WAV", 0.1, 140)]
    public void Lengths_hold_at_cut_offs_and_after_a_late_start(string model, double tr, int length) =>
        Assert.Equal(length, Sample(model, tr).Samples.Length);

    [Theory]
    [InlineData("GAM(8.6, .547", "GAM(8.6,0.547)", null)]
    [InlineData("GAMpw", "GAM", null)]
    [InlineData("IGFUN(3)", "BLOCK4(3)", null)]
    [InlineData("WAV(,3)", "WAV(0,3,4,6,0.2,2)", null)]
    [InlineData("SPMG1()", "SPMG1", null)]
    [InlineData("GAM(6,1,2,9)", "GAM(6,1,2)", "',9' is ignored")]
    [InlineData("GAM(6,1 ,2)", "GAM(6,1)", "' ,2' is ignored")]
    [InlineData("GAM(0,0,2)", "GAM(8.6,0.547,2)", "must be positive")]
    [InlineData("MION(-1)", "MION", "negative duration")]
    [InlineData("WAV(.5)", "WAV(0,5)", "empty parameter")]
    [InlineData("SPMG3", "SPMG1", "first of the model's 3")]
    [InlineData("EXPR(0,30)t-15", "EXPR(0,14)t-15", "sample 15 is exactly zero")]
    public void What_AFNI_passes_over_in_silence_gets_a_warning(string model, string sameAs, string? warning)
    {
        SampledKernel kernel = Sample(model, 1);
        Assert.Equal(Sample(sameAs, 1).Samples, kernel.Samples);
        Assert.Equal(warning is null ? 0 : 1, kernel.Warnings.Count);
        Assert.All(kernel.Warnings, text => Assert.Contains(warning, text, StringComparison.Ordinal));
    }

    [Theory]
    [InlineData("gam", 1, "write GAM")]
    [InlineData("FOO(1)", 1, "no such response model")]
    [InlineData("dmBLOCK(1)", 1, "timing file")]
    [InlineData("GAM(0,1)", 1, "must be positive")]
    [InlineData("GAM(1e39,1)", 1, "too large")]
    [InlineData("TWOGAM(6,1,2,12,1)", 1, "from -1 to 1")]
    [InlineData("TWOGAM(6,1,0.2,12,1,-1)", 1, "cannot be negative")]
    [InlineData("BLOCK", 1, "positive duration")]
    [InlineData("WAV(1,-2)", 1, "cannot be negative")]
    [InlineData("TENT(5,5,3)", 1, "before the end")]
    [InlineData("TENT(0,30,16)", 1, "16 basis functions")]
    [InlineData("POLY(0,10,21)", 1, "from 1 to 20")]
    [InlineData("SPMG1(1e9)", 1, "at most 600 s")]
    [InlineData("BLOCK(1e9)", 1, "more than 4096 samples")]
    [InlineData("GAM", 12, "zero at every sample")]
    [InlineData("GAM", 0, "TR of 0")]
    [InlineData("EXPR(0,9)2", 1, "must use t, x or z")]
    [InlineData("EXPR(0,9)a*t", 1, "only variables")]
    [InlineData("EXPR(0,9)gran(t,1)", 1, "not a supported function")]
    [InlineData("EXPR(0,9)max(t)", 1, "takes 2")]
    [InlineData("EXPR(0,9)(t", 1, "needs ')' at its end")]
    [InlineData("EXPR(0,9)2t", 1, "an operator at character 2")]
    [InlineData("EXPR(0,9)t^99", 1, "not finite at 3 s")]
    public void Bad_models_say_why(string model, double tr, string reason) =>
        Assert.Contains(reason, Assert.Throws<FormatException>(() => Sample(model, tr)).Message, StringComparison.Ordinal);

    // The values are those of AFNI's 1deval.
    [Theory]
    [InlineData("-t^2", -4)]
    [InlineData("t^3^2", 512)]
    [InlineData("T**-1*4", 2)]
    [InlineData("[1+t]*-3--1d1", 1)]
    [InlineData("8/t/t-x+z", 1.25)]
    [InlineData("(-t)^0.5+1/(t-2)", -2)]
    [InlineData("sqrt(-t*t)*log(-t)", 1.386294)]
    [InlineData("hrfbk5(3*t,3)", 0.960886)]
    [InlineData("gamp(5,2*t)", 8.74095)]
    [InlineData("ifelse(step(t-1),stdev(1,t,4),PI)", 1.52753)]
    public void Expressions_follow_3dcalc(string text, double expected) => Assert.Equal(expected, ExpressionParser.Parse(text)(2, 0.25), 1e-5);

    [Fact]
    public void Deep_and_long_expressions_are_refused()
    {
        Bad_models_say_why("EXPR(0,9)" + new string('(', 1000), 1, "nested");
        Bad_models_say_why("EXPR(0,9)" + new string('-', 9000), 1, "characters");
    }

    [Theory]
    [InlineData("TENT(0,30,16)")]
    [InlineData("TENT(2,12.5,4)")]
    public void Tents_share_one_length_and_add_up_to_a_constant(string model)
    {
        double[][] tents = ResponseModel.Parse(model).SampleBasis(0.5).Functions;
        Assert.Single(tents.DistinctBy(tent => tent.Length));
        Assert.All(Enumerable.Range(4, tents[0].Length - 4), k => Assert.Equal(1, tents.Sum(tent => tent[k]), 1e-5));
    }

    [Fact]
    public void The_second_SPM_function_is_the_slope_of_the_first()
    {
        double[][] basis = ResponseModel.Parse("SPMG2").SampleBasis(0.1).Functions;
        Assert.Equal(Sample("SPMG1", 0.1).Samples, basis[0]);
        Assert.All(Enumerable.Range(1, 248), k => Assert.Equal((basis[0][k + 1] - basis[0][k - 1]) / 0.2, basis[1][k], 1e-3));
    }

    [Theory]
    [InlineData("GAM", true)]
    [InlineData("gam", true)]
    [InlineData("FOO(1.5)", true)]
    [InlineData("EXPR(0,9)t/2", true)]
    [InlineData("GAM.1D", false)]
    [InlineData("GAM(1).1D", false)]
    [InlineData("SPMG1.txt", false)]
    [InlineData("./GAM", false)]
    [InlineData("hrf.1D[0..$(2)]", false)]
    [InlineData("1D:0,1,0.5", false)]
    [InlineData("kernel", false)]
    public void Models_are_told_from_files(string text, bool isModel) => Assert.Equal(isModel, ResponseModel.IsModel(text));

    [Fact]
    public void A_file_keeps_its_signs_and_zeros()
    {
        Assert.Equal([0, -1, 0.5, 0], Kernel.FromSamples([0, -4, 2, 0]));
        Assert.Throws<FormatException>(() => Kernel.FromSamples([0, 0]));
        Assert.Throws<FormatException>(() => Kernel.FromSamples([1, double.NaN, 2]));
    }

    [Fact]
    public void Damaged_models_give_a_kernel_or_a_format_error()
    {
        string[] pieces = ["", "0", "-", ",", ".", "(", ")", "e30", "e-30", "99", " ", "~", "^", "t", "j0(t)", "median(t,1)"];
        var random = new SeededRandom(3);
        int refused = 0;
        for (int trial = 0; trial < 1500; trial++)
        {
            string model = Reference[random.Next(Reference.Length)][0];
            int place = random.Next(model.Length);
            model = model[..place] + model[place..(place + random.Next(2))] + pieces[random.Next(pieces.Length)] + model[(place + 1)..];
            try
            {
                Assert.Equal(1, Kernel.Peak(Sample(model, 3).Samples));
            }
            catch (FormatException)
            {
                refused++;
            }
        }

        Assert.InRange(refused, 300, 1300);
    }

    private static SampledKernel Sample(string model, double tr) => ResponseModel.Parse(model).SampleKernel(tr);

    private static double Number(string text) => double.Parse(text, CultureInfo.InvariantCulture);
}
