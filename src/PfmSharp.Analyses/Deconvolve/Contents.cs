using PfmSharp.Core.Deconvolution;
using PfmSharp.Core.Regression;
using PfmSharp.IO;
using PfmSharp.IO.Writing;

namespace PfmSharp.Analyses.Deconvolve;

/// <summary>The shapes in which a result is written: frames, labels and statistic codes.</summary>
internal sealed class Contents(DeconvolutionResult result, Regressor[] lhs)
{
    public DeconvolutionResult Result => result;

    public VoxelFit[] Fits => result.Fits;

    private int Scans => result.Problem.Scans;

    public int EventDf(int voxel) => Fits[voxel].Columns > 0 ? Fits[voxel].ResidualDf : 0;

    public int LhsDf(int voxel) => Fits[voxel].ResidualDf;

    public OutputContent Events(int channel, Statistic? statistic = null) =>
        new(Scans, (scan, frame) => result.EventFrame(scan, channel, frame)) { Statistics = Each(statistic, Scans) };

    public OutputContent Fit(FitParts parts) => new(Scans, (scan, frame) => FitFrames.Fill(result, parts, scan, frame));

    public OutputContent Costs()
    {
        KnotRule rule = result.Problem.Rule;
        OutputContent costs = rule.UsesCriterion ? OutputContent.Frames(result.Costs) : new(2 * (rule.Df ?? rule.Events ?? 0), (_, _) => { });
        return costs with { Labels = [.. Enumerable.Range(0, costs.FrameCount).Select(knot => $"knot#{knot}")] };
    }

    public static OutputContent Map(string label, Func<int, double> value, Statistic? statistic = null) => Maps([label], (_, voxel) => value(voxel), statistic);

    public OutputContent PerLhs(string kind, Func<int, int, double> value, Statistic? statistic = null) =>
        Maps(Array.ConvertAll(lhs, column => $"{column.Name}_{kind}"), value, statistic);

    public OutputContent F(string label, Func<FitSummary, FTest> pick)
    {
        FTest Test(int voxel) => pick(result.Summaries[voxel]);
        (int? above, int? below) = (Common(voxel => Test(voxel).NumeratorDf), Common(voxel => Test(voxel).DenominatorDf));
        return Map(label, voxel => Test(voxel).F, above is null || below is null ? null : Statistic.F(above.Value, below.Value));
    }

    public OutputContent FDf(string label, Func<FitSummary, FTest> pick) => Maps(
        [label + "_num", label + "_den"],
        (frame, voxel) => frame == 0 ? pick(result.Summaries[voxel]).NumeratorDf : pick(result.Summaries[voxel]).DenominatorDf);

    public OutputContent FZ(string label, Func<FitSummary, FTest> pick) => Map(label, voxel => pick(result.Summaries[voxel]).Z, Statistic.Z);

    /// <summary>A header holds one df for a whole volume, so a t map has a code only if all its voxels agree.</summary>
    public Statistic? CommonT(Func<int, int> df) => Common(df) is { } common ? Statistic.T(common) : null;

    private static OutputContent Maps(string[] labels, Func<int, int, double> value, Statistic? statistic = null) =>
        new(labels.Length, (frame, values) =>
        {
            for (int voxel = 0; voxel < values.Length; voxel++)
            {
                values[voxel] = (float)value(frame, voxel);
            }
        })
        {
            Labels = labels,
            Statistics = Each(statistic, labels.Length),
        };

    private static Statistic?[] Each(Statistic? statistic, int frames) => statistic is null ? [] : [.. Enumerable.Repeat(statistic, frames)];

    /// <summary>The one value that is not 0, if there is just one.</summary>
    private int? Common(Func<int, int> df)
    {
        int? common = null;
        for (int voxel = 0; voxel < Fits.Length; voxel++)
        {
            if (df(voxel) is > 0 and int own && own != (common ??= own))
            {
                return null;
            }
        }

        return common;
    }
}
