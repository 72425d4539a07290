using PfmSharp.Core.Signals;

namespace PfmSharp.Core.Detection.Noise;

/// <summary>
/// The noise models that a run's series choose from: every step of a few families. A model's number is its
/// <b>level</b>. All series that choose one level share its whitened design. Threads share the bank.
/// </summary>
internal sealed class NoiseBank
{
    /// <summary>The share of the innovations' variance that a low order may cost: 0.15 nats in 300 scans.</summary>
    private const double OrderTolerance = 0.001;

    private readonly FrequencyGrid grid;
    private readonly TemporalFilter filter;
    private readonly double[][][] spectra;
    private readonly Entry?[] entries;

    /// <param name="families">The commonest first.</param>
    /// <param name="peaks">See <see cref="NoiseFamily.Spectra"/>; on the grid of <see cref="GridFor"/>.</param>
    /// <param name="filter">That which the noise has been through.</param>
    /// <param name="highestPhi">Steps whose correlation between neighbouring scans is higher are not offered.</param>
    public NoiseBank(NoiseFamily[] families, double[] peaks, TemporalFilter filter, double highestPhi)
    {
        Families = families;
        this.filter = filter;
        grid = GridFor(filter.Tr);
        spectra = Array.ConvertAll(families, family => family.Spectra(grid, peaks, highestPhi));
        entries = new Entry?[families.Length * NoiseFamily.Steps];
    }

    public NoiseFamily[] Families { get; }

    /// <summary>In Hz, those of the rhythms that the models hold.</summary>
    public double[] PeakFrequencies { get; init; } = [];

    /// <summary>The level at which a series' search for its own starts.</summary>
    public int CommonLevel { get; init; }

    public int Count => entries.Length;

    /// <summary>The levels that a series may take.</summary>
    public IEnumerable<int> Offered => Enumerable.Range(0, Count).Where(level => Stepped(level, 0) == level);

    public NoiseModel this[int level] => EntryAt(level).Model;

    /// <summary>AR(1) alone, with the level of a coefficient at its step.</summary>
    public static NoiseBank FirstOrder(TemporalFilter filter, double highestPhi = NoiseFamily.HighestPhi) =>
        new([NoiseFamily.FirstOrder], new double[GridFor(filter.Tr).Count], filter, highestPhi);

    /// <summary>Five minutes of scans, which resolve slow noise and a breathing peak.</summary>
    public static FrequencyGrid GridFor(double tr) =>
        new(tr, (int)Math.Clamp(300 / tr, 4 * NoiseModel.HighestOrder, 1024));

    public static int StepOf(int level) => level % NoiseFamily.Steps;

    /// <summary>The level some steps away in the same family, or the last that it has in that direction.</summary>
    public int Stepped(int level, int steps) => LevelOf(level / NoiseFamily.Steps, StepOf(level) + steps);

    /// <summary>The offered level of a family that is nearest to a step.</summary>
    public int LevelOf(int family, int step) =>
        (family * NoiseFamily.Steps) + Math.Clamp(step, 0, spectra[family].Length - 1);

    /// <summary>The correlation between neighbouring scans, before any low-pass filter.</summary>
    public double Phi(int level) => EntryAt(level).Phi;

    /// <summary>The noise's variance over that of its innovations.</summary>
    public double Variance(int level) => EntryAt(level).Variance;

    /// <summary>What whitening adds to the log-determinant at each scan; 0 unless there is a low-pass.</summary>
    public double LogGain(int level) => EntryAt(level).LogGain;

    private Entry EntryAt(int level) => Volatile.Read(ref entries[level]) ?? (entries[level] = MakeEntry(level));

    private Entry MakeEntry(int level)
    {
        double[] spectrum = spectra[level / NoiseFamily.Steps][StepOf(level)];
        bool isFirstOrder = Families[level / NoiseFamily.Steps] == NoiseFamily.FirstOrder;
        double phi = isFirstOrder ? NoiseFamily.PhiOf(StepOf(level)) : grid.Lag(spectrum, 1) / grid.Mean(spectrum);
        double[] filtered = grid.ByBin(bin => spectrum[bin] * filter.ModelledPower(bin * grid.Step));
        NoiseModel model = isFirstOrder && !filter.IsLowPass
            ? NoiseModel.FirstOrder(phi)
            : NoiseModel.Approximating(filtered, grid, OrderTolerance);
        if (!filter.IsLowPass)
        {
            return new Entry(model, phi, model.Variance, 0);
        }

        double[] gain = grid.Power(model.Taps), left = grid.Sample(filter.LeftPower);
        double variance = grid.Mean(grid.ByBin(bin => left[bin] / gain[bin]));
        return new Entry(model, phi, variance, grid.Mean(grid.ByBin(bin => left[bin] * Math.Log(gain[bin]))) / 2);
    }

    private sealed record Entry(NoiseModel Model, double Phi, double Variance, double LogGain);
}
