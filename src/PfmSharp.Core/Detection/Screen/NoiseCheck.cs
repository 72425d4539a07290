using PfmSharp.Core.Detection.Inputs;
using PfmSharp.Core.Detection.Model;
using PfmSharp.Core.Detection.Noise;
using PfmSharp.Core.Signals;
using PfmSharp.Core.Simd;
using PfmSharp.Core.Statistics;

namespace PfmSharp.Core.Detection.Screen;

/// <summary>Whether a sample's whitened residuals are white where responses lie.</summary>
/// <param name="IsMisfit">Whether they have so much power there that the models are in doubt.</param>
/// <param name="Ratio">Their largest power in a band, over that which the models expect.</param>
/// <param name="Hertz">That band's middle.</param>
internal sealed record NoiseCheck(bool IsMisfit, double Ratio, double Hertz)
{
    /// <summary>In Hz. Four bands of this width cover the response, which is too brief to tell finer detail.</summary>
    private const double BandWidth = 0.03;

    /// <summary>Runs whose false-positive rate holds stay below this.</summary>
    private const double MostRatio = 1.4;

    public static NoiseCheck Untested { get; } = new(false, 1, 0);

    /// <param name="problem">As it was screened.</param>
    /// <param name="residuals">Each with the level of its noise.</param>
    public static NoiseCheck Of(DetectionProblem problem, IEnumerable<(double[] Values, int Level)> residuals)
    {
        Design design = problem.Design;
        double[] Whiten((double[] Values, int Level) residual)
        {
            var white = new double[design.Scans];
            design[residual.Level].Clean(residual.Values, white);
            Rows.Scale(white, Math.Sqrt(design.Observations / Rows.Dot(white, white)));
            return white;
        }

        FrequencyGrid grid = NoiseBank.GridFor(problem.Settings.Tr);
        double[][] powers = NoiseLearner.Spectra([.. residuals.Select(Whiten)], design, grid);
        Range usable = design.UsableBins(grid);
        int first = usable.Start.Value, width = Math.Max(1, grid.BinAt(BandWidth));
        int bands = Math.Min(usable.End.Value, 4 * width) - first - width + 1;
        if (powers.Length == 0 || bands < 1)
        {
            return Untested;
        }

        // Medians are not moved by the narrow peak of a periodic task, or of breathing.
        double[] ratios =
            grid.ByBin(bin => powers.Average(power => power[bin]) / design.Filter.LeftPower(bin * grid.Step));
        double usual = Ranks.Median(ratios[usable]);
        double RatioFrom(int bin) => Ranks.Median([.. ratios.AsSpan(bin, width)]) / usual;
        int worst = Enumerable.Range(first, bands).MaxBy(RatioFrom);
        double error = 1 / Math.Sqrt(powers.Length * design.Layout.KeptCount * problem.Settings.Tr * BandWidth);
        bool isMisfit = RatioFrom(worst) > MostRatio * Math.Exp(4 * error);
        return new NoiseCheck(isMisfit, RatioFrom(worst), (worst + (width / 2.0)) * grid.Step);
    }
}
