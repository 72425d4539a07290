using System.Globalization;
using System.Text.Json;
using PfmSharp.Cli.Tests.Datasets;
using PfmSharp.IO.Spaces;

namespace PfmSharp.Cli.Tests.Detect;

/// <summary>A folder to run <c>pfm detect</c> in. In a command line, <c>@name</c> stands for a file of the folder.</summary>
public abstract class DetectRun : IDisposable
{
    private protected TempFolder Folder { get; } = new();

    protected JsonElement Record => JsonElement.Parse(File.ReadAllText(Folder["p.json"]));

    public void Dispose()
    {
        Folder.Dispose();
        GC.SuppressFinalize(this);
    }

    private protected Outcome Pfm(string words) => InProcess.Pfm([.. words.Split(' ', StringSplitOptions.RemoveEmptyEntries).Select(word => word[0] == '@' ? Folder[word[1..]] : word)]);

    private protected Outcome Detect(string words) => Pfm($"detect {words} -prefix @p.nii -overwrite");

    /// <summary>Detects, and gives the activity.</summary>
    protected float[][] Activity(string words)
    {
        Detect(words).Succeeds();
        return Read("p_activity.nii");
    }

    protected float[][] Read(string name) => Volumes.Read(Folder[name]);

    protected void Write(string name, float[][] frames, (int X, int Y, int Z) size, double tr = 2) =>
        Volumes.Write(Folder[name], frames, new VolumeSpace(size.X, size.Y, size.Z, Affine.Diagonal(3, 3, 3)), tr);

    protected void WriteColumn(string name, IEnumerable<double> values) => File.WriteAllLines(Folder[name], values.Select(value => value.ToString(CultureInfo.InvariantCulture)));

    /// <summary>The rows of a table, by the names of its columns.</summary>
    protected Dictionary<string, double>[] Table(string name)
    {
        string[][] lines = [.. File.ReadLines(Folder[name]).Select(line => line.Split('\t'))];
        return [.. lines.Skip(1).Select(cells => lines[0].Zip(cells).ToDictionary(cell => cell.First, cell => double.Parse(cell.Second, CultureInfo.InvariantCulture)))];
    }
}
