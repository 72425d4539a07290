using PfmSharp.Core.Detection.Model;
using PfmSharp.Core.Signals;
using PfmSharp.Core.Simd;

namespace PfmSharp.Core.Detection.Noise;

/// <summary>
/// The noise models that a run's voxels choose from: every step of a few families. A model's number is its <b>level</b>. A voxel need only
/// tell which suits it, and all that choose one share its whitened design. Threads share the bank.
/// </summary>
internal sealed class NoiseBank
{
    /// <summary>In nats over a run: what cutting a model's order short may cost.</summary>
    private const double OrderLoss = 0.15;

    /// <summary>Longer runs would ask for ever higher orders, to no purpose.</summary>
    private const int MostScansCounted = 1200;

    private const int ScansPerOrder = 4;

    private readonly FrequencyGrid grid;
    private readonly TemporalFilter filter;
    private readonly int scans;
    private readonly double[][] spectra;
    private readonly double[] modelledPower, leftPower;
    private readonly Entry?[] entries;
    private readonly int[] stepCounts;

    /// <param name="families">The commonest first.</param>
    /// <param name="run">What the families take from the data.</param>
    /// <param name="filter">That which the noise has been through.</param>
    /// <param name="scans">Those of the longest run.</param>
    /// <param name="highestPhi">Steps whose correlation between neighbouring scans is higher are not offered.</param>
    public NoiseBank(NoiseFamily[] families, RunSpectrum run, TemporalFilter filter, int scans, double highestPhi = Design.HighestPhi)
    {
        (Families, grid, this.filter, this.scans) = (families, run.Grid, filter, Math.Min(scans, MostScansCounted));
        PeakFrequencies = Array.Exists(families, family => family.PeakWeight > 0) ? Array.ConvertAll(run.Rhythms, peak => peak.Hertz) : [];
        (modelledPower, leftPower) = (grid.Sample(filter.ModelledPower), grid.Sample(filter.LeftPower));
        spectra = [.. families.SelectMany(family => family.Spectra(run))];
        stepCounts = [.. families.Select((_, i) => StepsUpTo(highestPhi, spectra.AsSpan(i * NoiseFamily.Steps, NoiseFamily.Steps), grid))];
        entries = new Entry?[spectra.Length];
        double[] responses = grid.Sample(hertz => leftPower[grid.BinAt(hertz)] * TypicalResponsePower(hertz));
        Slowness = Array.ConvertAll(spectra, spectrum =>
        {
            double meanLog = Rows.Dot(leftPower, Array.ConvertAll(spectrum, Math.Log)) / leftPower.Sum();
            return -Math.Log(Rows.Dot(responses, Array.ConvertAll(spectrum, power => 1 / power))) - meanLog;
        });
    }

    public NoiseFamily[] Families { get; }

    /// <summary>In Hz, those of the rhythms that the models hold.</summary>
    public double[] PeakFrequencies { get; }

    public int Count => spectra.Length;

    /// <summary>The levels that a series may take.</summary>
    public int Offered => stepCounts.Sum();

    /// <summary>Of those levels.</summary>
    public int HighestOrder => Enumerable.Range(0, Count).Where(level => StepOf(level) < stepCounts[FamilyOf(level)]).Max(level => this[level].Order);

    /// <summary>For each level, the log of the noise's power where responses lie, over its geometric mean; but for a constant.</summary>
    public double[] Slowness { get; }

    /// <summary>The level at which a search for a voxel's own starts.</summary>
    public int CommonLevel { get; init; }

    public NoiseModel this[int level] => EntryAt(level).Model;

    /// <summary>AR(1) alone, with the level of a coefficient at its step.</summary>
    public static NoiseBank FirstOrder(TemporalFilter filter, int scans) =>
        new([NoiseFamily.FirstOrder], RunSpectrum.Flat(GridFor(filter.Tr)), filter, scans);

    /// <summary>Fine enough for slow noise and for a breathing peak.</summary>
    public static FrequencyGrid GridFor(double tr) => new(tr, (int)Math.Clamp(300 / tr, 4 * NoiseModel.HighestOrder, 1024));

    /// <summary>How many of a family's steps keep to a highest AR(1) coefficient.</summary>
    public static int StepsUpTo(double highestPhi, ReadOnlySpan<double[]> spectra, FrequencyGrid grid)
    {
        int count = highestPhi < Design.HighestPhi ? 0 : spectra.Length;
        while (count < spectra.Length && Correlation(spectra[count], grid) <= highestPhi + 1e-6)
        {
            count++;
        }

        return count;
    }

    public static int StepOf(int level) => level % NoiseFamily.Steps;

    public static int FamilyOf(int level) => level / NoiseFamily.Steps;

    /// <summary>The level some steps away in the same family, or the last that it has in that direction.</summary>
    public int Stepped(int level, int steps) => level - StepOf(level) + Math.Clamp(StepOf(level) + steps, 0, stepCounts[FamilyOf(level)] - 1);

    /// <summary>The level of a family that is nearest in <see cref="Slowness"/> to a given one.</summary>
    public int Counterpart(int level, int family)
    {
        int best = family * NoiseFamily.Steps;
        for (int other = best + 1, end = best + stepCounts[family]; other < end; other++)
        {
            best = Math.Abs(Slowness[other] - Slowness[level]) < Math.Abs(Slowness[best] - Slowness[level]) ? other : best;
        }

        return best;
    }

    /// <summary>The correlation between neighbouring scans, before any low-pass filter.</summary>
    public double Phi(int level) => EntryAt(level).Phi;

    /// <summary>The noise's variance over that of its innovations.</summary>
    public double Variance(int level) => EntryAt(level).Variance;

    /// <summary>What whitening adds to the log-determinant at each scan. It is 0 unless a low-pass has left only part of the band.</summary>
    public double LogGain(int level) => EntryAt(level).LogGain;

    private static double Correlation(double[] spectrum, FrequencyGrid grid) => grid.Lag(spectrum, 1) / grid.Mean(spectrum);

    // A gamma density of shape 6 and scale 1 s.
    private static double TypicalResponsePower(double hertz) => Math.Pow(1 + Math.Pow(2 * Math.PI * hertz, 2), -6);

    private Entry EntryAt(int level) => Volatile.Read(ref entries[level]) ?? (entries[level] = MakeEntry(level));

    private Entry MakeEntry(int level)
    {
        bool isFirstOrder = Families[FamilyOf(level)] == NoiseFamily.FirstOrder;
        double phi = isFirstOrder ? NoiseFamily.PhiOf(StepOf(level)) : Correlation(spectra[level], grid);
        NoiseModel model = isFirstOrder && !filter.IsLowPass ? NoiseModel.FirstOrder(phi) : NoiseModel.Approximating(
            grid.ByBin(bin => spectra[level][bin] * modelledPower[bin]), grid, Math.Min(NoiseModel.HighestOrder, scans / ScansPerOrder), 2 * OrderLoss / scans);
        if (!filter.IsLowPass)
        {
            return new Entry(model, phi, model.Variance, 0);
        }

        double[] gain = grid.Power(model.Taps);
        return new Entry(
            model, phi, grid.Mean(grid.ByBin(bin => leftPower[bin] / gain[bin])), grid.Mean(grid.ByBin(bin => leftPower[bin] * Math.Log(gain[bin]))) / 2);
    }

    private sealed record Entry(NoiseModel Model, double Phi, double Variance, double LogGain);
}
