using PfmSharp.Core.Space;

namespace PfmSharp.Benchmarks;

/// <summary>A run the size of one of the Human Connectome Project's, on all cores: 91,080 series of 1,200 scans at TR 0.72 s.</summary>
internal static class ConnectomeRows
{
    private const int Width = 46, Height = 45, Slices = 44, SampledSlices = 4;

    public static void Whole(Bench bench) => Print(bench, samplesExactPaths: false);

    /// <summary>The exact paths take minutes, and their time is in proportion to the series. So they are timed on a few slices.</summary>
    public static void Sampled(Bench bench) => Print(bench, samplesExactPaths: true);

    private static void Print(Bench bench, bool samplesExactPaths)
    {
        var slices = Math.Max(SampledSlices, bench.Series(Width * Height * Slices) / (Width * Height));
        var exactSlices = samplesExactPaths ? SampledSlices : slices;
        var (whole, exact) = (bench.Inputs.Multiband((Width, Height, slices)), bench.Inputs.Multiband((Width, Height, exactSlices)));
        void Row(string work, string words, int timedSlices)
        {
            var (seconds, megabytes, _) = bench.Pfm($"{words} -jobs {Environment.ProcessorCount}").Run(watchMemory: true);
            var detail = timedSlices == slices ? $"{megabytes:0} MB" : $"from {timedSlices} of {slices} slices";
            Bench.Row($"{work}, {Width * Height * slices:N0} series of 1,200 scans", $"{seconds * slices / timedSlices:0.0} s", detail, null, "");
        }

        Row("`pfm`", $"-input {exact} -hrf SPMG1 -beta b.nii", exactSlices);
        Row("`pfm -algorithm lasso`", $"-input {exact} -hrf SPMG1 -algorithm lasso -beta b.nii", exactSlices);
        Row("`pfm -quick`", $"-input {whole} -hrf SPMG1 -quick -beta b.nii", slices);
        Row("`pfm detect`", $"detect -input {whole} -prefix p", slices);

        var grid = new VoxelGrid(Width, Height, slices, 3, 3, 3);
        var phantom = new LagPhantom(new PhantomPlan(1, Inputs.MultibandTr, Inputs.MultibandScans) { Grid = grid, HasAir = false });
        var delays = bench.Inputs.Volume($"lag-hcp-{slices}.nii", (Width, Height, slices), Inputs.MultibandScans, Inputs.MultibandTr, phantom.Fill);
        Row("`pfm lag`", $"lag {delays} run --nothresh", slices);
    }
}
