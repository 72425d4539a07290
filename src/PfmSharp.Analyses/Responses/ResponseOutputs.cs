using PfmSharp.Analyses.Results;
using PfmSharp.Core.Responses;
using PfmSharp.IO.Binary;
using PfmSharp.IO.Json;
using PfmSharp.IO.Text;
using PfmSharp.IO.Writing;

namespace PfmSharp.Analyses.Responses;

/// <summary>The outputs of <c>pfm response</c>.</summary>
internal static class ResponseOutputs
{
    private const int Decimals = 3;

    private static readonly (string Name, string Description, Func<ResponseEstimate, double> Value)[] Figures =
    [
        ("peak", "The time to peak", estimate => estimate.Shape.Peak),
        ("peak_se", "The standard error of the time to peak", estimate => estimate.PeakError),
        ("fwhm", "The full width at half maximum", estimate => estimate.Shape.Width),
        ("fwhm_se", "The standard error of the width", estimate => estimate.WidthError),
    ];

    /// <summary>Regions without labels have no table.</summary>
    public static Output<RunResponses>[] For(ResponseRegions regions)
    {
        // A page shows the first two maps, which are then the estimates and not their errors.
        Output<RunResponses>[] maps = [.. Figures.OrderBy(figure => figure.Name.Length).Select(figure => Map(figure.Name, figure.Description, figure.Value))];
        Output<RunResponses>[] table = regions.Labels is null ? [] : [Table("responses", "Each region's response", (rows, found) => WriteRegions(rows, found, regions.Labels, regions.Names))];
        return
        [
            .. maps,
            new("hrf", OutputRole.Series, "Each voxel's response from time 0, with a peak of 1", found => Kernels(found)),
            new("idx", OutputRole.Map, "Each voxel's column in the table of responses, from 1", found => Columns(found)),
            new("hrfs", OutputRole.Table, "A response in each column, the canonical one first", found =>
                new TableContent(rows => WriteKernels(rows, found)) { Sidecar = new Fields { ["RepetitionTime"] = found.Tr } })
            {
                Extension = ".1D",
            },
            .. table,
        ];
    }

    /// <summary>The values of a map: 0 where the data cannot tell.</summary>
    private static OutputContent Map(RunResponses found, string name, Func<ResponseEstimate, double> value) => OutputContent.Map(
        name, Array.ConvertAll(found.RegionOfVoxel, region => region >= 0 && found.Estimates[region] is { IsEstimated: true } one ? (float)value(one) : 0));

    private static Output<RunResponses> Map(string name, string description, Func<ResponseEstimate, double> value) =>
        new(name, OutputRole.Map, $"{description}; 0 where the data cannot tell", found => Map(found, name, value)) { Units = "s" };

    private static Output<RunResponses> Table(string name, string description, Action<TableWriter, RunResponses> write) =>
        new(name, OutputRole.Table, description, found => new TableContent(table => write(table, found)));

    private static OutputContent Kernels(RunResponses found)
    {
        void Fill(int lag, Span<float> frame)
        {
            for (int voxel = 0; voxel < frame.Length; voxel++)
            {
                frame[voxel] = (float)found.Kernels[found.KernelOfVoxel[voxel]][lag];
            }
        }

        return new OutputContent(found.Kernels[0].Length, Fill) { TimeStep = found.Tr, TimeOffset = 0 };
    }

    private static OutputContent Columns(RunResponses found) =>
        OutputContent.Map("idx", Array.ConvertAll(found.KernelOfVoxel, kernel => kernel + 1f)) with { Type = SampleType.Int32 };

    private static void WriteKernels(TableWriter table, RunResponses found)
    {
        for (int lag = 0; lag < found.Kernels[0].Length; lag++)
        {
            table.Row(Array.ConvertAll(found.Kernels, kernel => kernel[lag]));
        }
    }

    private static void WriteRegions(TableWriter table, RunResponses found, string[] labels, string?[] names)
    {
        var sizes = found.RegionOfVoxel.CountBy(region => region).ToDictionary();
        bool hasNames = Array.Exists(names, name => name is not null);
        table.Row(["label", .. Figures.Select(figure => figure.Name), "events", "sign", "evidence", "voxels", "status", .. hasNames ? ["name"] : (string[])[]]);
        foreach ((int region, ResponseEstimate estimate) in found.Estimates.Index())
        {
            double IfTold(double value) => estimate.IsEstimated ? Math.Round(value, Decimals) : double.NaN;
            table.Text(labels[region]);
            Array.ForEach(Figures, figure => table.Number(IfTold(figure.Value(estimate))));
            table.Number(estimate.Events).Number(IfTold(estimate.IsNegative ? -1 : 1)).Number(Math.Round(estimate.Evidence, 1));
            table.Number(sizes[region]).Text(ResponseRegions.Word(estimate.Verdict));
            (hasNames ? table.Cell(names[region]) : table).EndRow();
        }
    }
}
