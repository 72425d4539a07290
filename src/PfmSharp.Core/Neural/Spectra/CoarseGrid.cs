using PfmSharp.Core.Bases;
using PfmSharp.Core.Signals;
using PfmSharp.Core.Simd;

namespace PfmSharp.Core.Neural.Spectra;

/// <summary>
/// A run in bins as wide as the response's detail allows: about 2 s for the usual one, whatever the TR. The response hides anything finer.
/// A bin holds the mean of the data in it, and the sum of the activity. Threads share it.
/// </summary>
internal sealed class CoarseGrid
{
    /// <summary>The response's greatest power over its mean power, which grows with the scans that it spans. This is SPM's at a TR of 2 s.</summary>
    private const double UsualOversampling = 3.64;

    /// <summary>Bins of fewer scans than this are not worth the blur, and a run needs this many of them.</summary>
    private const double NarrowestBin = 1.15, FewestBins = 16;

    private readonly SpectralModel fine;
    private readonly double width;

    public CoarseGrid(SpectralModel fine)
    {
        this.fine = fine;
        width = Math.Min(fine.ResponsePower.Max() / fine.ResponseEnergy / UsualOversampling, fine.Layout.LongestRun / FewestBins);
        Model = width < NarrowestBin ? fine : Coarsen();
    }

    public SpectralModel Model { get; }

    /// <summary>The bins' means of a series, outside the nuisance.</summary>
    public double[] Down(double[] series)
    {
        double[] means = Model == fine ? [.. series] : Means(series);
        Model.Observe(means);
        return means;
    }

    /// <summary>Interpolates the bins' values at the scans, and divides them by a power of the bins' width: 1 for a sum, and 2 for its variance.</summary>
    public double[] Up(double[] values, int power)
    {
        if (Model == fine)
        {
            return values;
        }

        var series = new double[fine.Scans];
        foreach (((int start, int end), (int first, int last)) in fine.Layout.Runs.Zip(Model.Layout.Runs))
        {
            for (int t = start; t < end; t++)
            {
                double place = Math.Clamp(first + ((t - start + 0.5) / width) - 0.5, first, last - 1);
                series[t] = double.Lerp(values[(int)place], values[(int)Math.Ceiling(place)], place % 1) / Math.Pow(width, power);
            }
        }

        return series;
    }

    // Sample i fills the stretch from i to i + 1.
    private static double Integral(ReadOnlySpan<double> samples, double from, double to)
    {
        double sum = 0;
        for (int i = Math.Max(0, (int)from); i < Math.Min(samples.Length, to); i++)
        {
            sum += samples[i] * (Math.Min(to, i + 1) - Math.Max(from, i));
        }

        return sum;
    }

    private int BinsIn((int Start, int End) run) => Math.Max(1, (int)Math.Round((run.End - run.Start) / width));

    private double[] Sums(double[] series) =>
    [
        .. from run in fine.Layout.Runs
           from bin in Enumerable.Range(0, BinsIn(run))
           select Integral(series.AsSpan(run.Start..run.End), bin * width, (bin + 1) * width),
    ];

    // Of the kept scans, at which alone the series is not 0.
    private double[] Means(double[] series) => [.. Sums(series).Zip(Sums(fine.Layout.KeptWeights), (sum, count) => count > 0 ? sum / count : 0)];

    private SpectralModel Coarsen()
    {
        bool[] kept = Array.ConvertAll(Sums(fine.Layout.KeptWeights), count => count > width / 4);
        int[] starts = [.. fine.Layout.Runs.Select((_, run) => fine.Layout.Runs.Take(run).Sum(BinsIn))];
        var layout = new ScanLayout(kept.Length, starts, kept);
        var nuisance = new OrthonormalBasis();

        // Drifts come first. The series have already been cleaned of all, so what there is no room for may go.
        for (int column = 0; column < fine.Nuisance.Count && 3 * nuisance.Count < 2 * layout.KeptCount; column++)
        {
            double[] means = Means(fine.Nuisance[column]);
            layout.ClearCensored(means);
            nuisance.TryAdd(means);
        }

        int lead = (int)(fine.Lead / width);
        double Sample(int bin) => Integral(fine.Kernel, fine.Lead + 0.5 + ((bin - lead - 0.5) * width), fine.Lead + 0.5 + ((bin - lead + 0.5) * width));
        double[] kernel = [.. Enumerable.Range(0, (int)(fine.Kernel.Length / width) + 1).Select(Sample)];
        Rows.Scale(kernel, 1 / width);
        return new SpectralModel(layout, nuisance, kernel, fine.Tr * width, lead, fine.Gain);
    }
}
