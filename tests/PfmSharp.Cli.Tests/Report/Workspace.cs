using PfmSharp.Cli.Tests.Datasets;

namespace PfmSharp.Cli.Tests.Report;

/// <summary>A folder with a small simulated run, run.nii, and its mask and truth.</summary>
internal sealed class Workspace : IDisposable
{
    public const int Nx = 10, Ny = 12, Nz = 8, Scans = 100;

    private readonly TempFolder folder = new();

    public Workspace() => Pfm($"simulate -prefix @run.nii -size {Nx} {Ny} {Nz} -scans {Scans} -regions 2 -drift 0.3 -hrf SPMG1").Succeeds();

    public string Path => folder.Path;

    public string this[string name] => folder[name];

    /// <summary>Runs a command line in which @ stands for the folder.</summary>
    public Outcome Pfm(string line) => InProcess.Pfm([.. line.Split(' ').Select(word => word.StartsWith('@') ? folder[word[1..]] : word)]);

    /// <summary>The same from within the folder, as relative names need.</summary>
    public Outcome PfmHere(string line) => PfmProcess.Run(Path, line.Split(' '));

    public string[] Names() => folder.Names();

    public float[][] Read(string name) => Volumes.Read(folder[name]);

    public string[] Column(string table, string name)
    {
        string[][] rows = [.. File.ReadLines(folder[table]).Select(line => line.Split('\t'))];
        return Array.ConvertAll(rows[1..], row => row[Array.IndexOf(rows[0], name)]);
    }

    public WrittenPage Page(string name) => new(folder[name]);

    public void Write(string name, IEnumerable<string> lines) => File.WriteAllLines(folder[name], lines);

    /// <summary>Series that share one slow signal, each a little later than the one before.</summary>
    public void WriteDelayed(string name, int series, params string[] header)
    {
        var random = new Random(1);
        (double Hertz, double Phase)[] waves = [.. Enumerable.Range(0, 40).Select(_ => (0.01 + (0.12 * random.NextDouble()), 7 * random.NextDouble()))];
        double Value(int scan, int column) =>
            1000 + random.NextDouble() + waves.Sum(wave => Math.Sin((2 * Math.PI * wave.Hertz * (scan - (4.0 * column / series))) + wave.Phase));
        IEnumerable<int> scans = Enumerable.Range(0, 200), columns = Enumerable.Range(0, series);
        Write(name, header.Length == 0 ? scans.Select(scan => string.Join(' ', columns.Select(column => Value(scan, column))))
            : [.. header, .. columns.Select(column => string.Join(' ', scans.Select(scan => Value(scan, column))))]);
    }

    /// <summary>The same on a grid of 6 x 6 x 4 voxels, stored from right to left, in moving.1D.</summary>
    public void WriteDelayedVolume() => WriteDelayed(
        "moving.1D", 144, "# <AFNI_3D_dataset", "# ni_dimen = \"6,6,4\"", "# ni_timestep = \"1\"",
        "# ni_delta = \"4,4,4\"", "# ni_origin = \"-10,-10,0\"", "# ni_axes = \"R-L,A-P,I-S\"", "# >");

    /// <summary>Three echoes e1.nii to e3.nii, for -TE 15 30 45.</summary>
    public void WriteEchoes() => Array.ForEach([1, 2, 3], echo =>
        Pfm($"simulate -prefix @e{echo}.nii -size {Nx} {Ny} {Nz} -scans {Scans} -regions 2 -hrf SPMG1 -amplitude {2 * echo} -baseline {1200 / echo}")
            .Succeeds());

    public void Dispose() => folder.Dispose();
}
