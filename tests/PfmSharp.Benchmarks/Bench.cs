using System.Runtime.InteropServices;
using PfmSharp.Core.Simd;

namespace PfmSharp.Benchmarks;

/// <summary>A scratch folder with the published program in it, and the table being printed.</summary>
internal sealed class Bench : IDisposable
{
    private const string Outputs = "out";

    /// <summary>Two threads should gain at least this share of what two processes do.</summary>
    private const double LeastThreadShare = 0.9;

    private readonly Settings settings;
    private readonly string pfm;

    public Bench(Settings settings)
    {
        this.settings = settings;
        Folder = (settings.Folder is null ? Directory.CreateTempSubdirectory("pfm-bench-") : Directory.CreateDirectory(settings.Folder)).FullName;
        pfm = settings.Pfm ?? Publish(Path.Combine(Root, "src", "PfmSharp.Cli"), "pfm");
        if (settings.Groups.Count > 0 && settings.Groups.TrueForAll(group => group.StartsWith("accuracy", StringComparison.Ordinal)))
        {
            return;
        }

        Console.WriteLine($"{RuntimeInformation.RuntimeIdentifier}, {RuntimeInformation.FrameworkDescription}, {Environment.ProcessorCount} cores, {VectorWidths.Widest}; "
            + $"median of {settings.Pairs} pairs{(settings.Share == 1 ? "" : $"; {settings.Share} of the full size")}\n");
        Console.WriteLine("| work | ours | against | ratio | target |\n|---|---|---|---|---|");
        Inputs = new Inputs(this);
    }

    public static string Root { get; } = FindRoot();

    public string Folder { get; }

    public Inputs Inputs { get; }

    public int Pairs => settings.Pairs;

    public string Release => settings.Release;

    public string FullRun => settings.FullRun;

    public string Options => settings.Options;

    /// <summary>A path in the folder of outside data, which may be absent.</summary>
    public static string Shared(params string[] parts) => Path.GetFullPath(Path.Combine([Root, "..", "shared", .. parts]));

    public static void Row(string work, string ours, string against, double? ratio, string target) =>
        Console.WriteLine($"| {work} | {ours} | {against} | {ratio:G3} | {target} |");

    public static void Note(string work, string why) => Row(work, $"left out: {why}", "", null, "");

    public static string AtMost(double ratio, double limit) => $"≤ {limit}: {(ratio <= limit ? "met" : "**missed**")}";

    public static string AtLeast(double ratio, double limit) => $"≥ {limit}: {(ratio >= limit ? "met" : "**missed**")}";

    public static string Time(double seconds) => seconds < 1e-3 ? $"{seconds * 1e6:0.#} µs" : seconds < 1 ? $"{seconds * 1e3:G3} ms" : $"{seconds:0.0#} s";

    /// <summary>A number of series, scaled by --share to a whole number of rows of the grid.</summary>
    public int Series(int full) => settings.Share == 1 ? full : Math.Max(100, (int)(full * settings.Share) / 100 * 100);

    /// <summary>A run of <c>pfm</c>, given as words with blanks between. It starts in an empty folder, with the inputs one level up.</summary>
    public Job Pfm(string words)
    {
        var folder = Path.Combine(Folder, Outputs);
        if (Directory.Exists(folder))
        {
            Directory.Delete(folder, recursive: true);
        }

        return new Job(Directory.CreateDirectory(folder).FullName, pfm, words.Split(' ', StringSplitOptions.RemoveEmptyEntries));
    }

    /// <summary>Runs two measurements in turn, so that a drift in the machine's speed affects both, and gives the pair with the median ratio.</summary>
    public (double Ours, double Other) Pair(Func<double> ours, Func<double> other, int? pairs = null)
    {
        var results = Enumerable.Range(0, pairs ?? settings.Pairs).Select(_ => (Ours: ours(), Other: other())).OrderBy(pair => pair.Ours / pair.Other).ToList();
        return results[results.Count / 2];
    }

    /// <summary>The median pair of times of a command, ours and the earlier build's, and the most memory that each took.</summary>
    public ((double Ours, double Old) Seconds, (double Ours, double Old) Megabytes) AgainstRelease(string words)
    {
        (double Ours, double Old) peaks = (0, 0);
        double Run(string program, ref double peak)
        {
            var (seconds, megabytes, _) = (Pfm(words) with { Program = program }).Run(watchMemory: true);
            peak = Math.Max(peak, megabytes);
            return seconds;
        }

        var times = Pair(() => Run(pfm, ref peaks.Ours), () => Run(Release, ref peaks.Old));
        return (times, peaks);
    }

    /// <summary>Prints a row for two times, whose ratio should be at most the limit.</summary>
    public void Compare(string work, Func<double> ours, Func<double> other, double limit, int? pairs = null)
    {
        var (first, second) = Pair(ours, other, pairs);
        Row(work, Time(first), Time(second), first / second, AtMost(first / second, limit));
    }

    /// <summary>The same for two runs of <c>pfm</c>.</summary>
    public void Compare(string work, string ours, string other, double limit, int? pairs = null) =>
        Compare(work, () => Pfm(ours).Seconds(), () => Pfm(other).Seconds(), limit, pairs);

    /// <summary>
    /// Prints the gain from a second thread, beside what the machine gives two separate one-thread runs. The two cores of a virtual machine are
    /// at times the halves of one, so each time is the least of its runs.
    /// </summary>
    public void TwoThreads(string work, string words)
    {
        double Both()
        {
            var first = Pfm(words + " -jobs 1");
            var second = first with { Folder = Directory.CreateDirectory(first.Folder + "2").FullName };
            var other = Task.Run(second.Seconds);
            var seconds = Math.Max(first.Seconds(), other.Result);
            Directory.Delete(second.Folder, recursive: true);
            return seconds;
        }

        var rounds = Enumerable.Range(0, settings.Pairs).Select(_ => (One: Pfm(words + " -jobs 1").Seconds(), Two: Pfm(words + " -jobs 2").Seconds(), Both: Both())).ToList();
        var (one, two, both) = (rounds.Min(round => round.One), rounds.Min(round => round.Two), rounds.Min(round => round.Both));
        var (threads, processes) = (one / two, 2 * one / both);
        var share = threads / processes;
        Row($"{work}: gain of two threads, against two processes", $"{threads:0.00}", $"{processes:0.00}", share, AtLeast(share, LeastThreadShare));
    }

    /// <summary>Publishes a project as a user would, and gives its program.</summary>
    public string Publish(string project, string name)
    {
        var target = Path.Combine(Folder, name + "-published");
        new Job(Folder, "dotnet", "publish", project, "-c", "Release", "-o", target).Seconds();
        return Path.Combine(target, OperatingSystem.IsWindows() ? name + ".exe" : name);
    }

    public void Dispose() => Directory.Delete(settings.Folder is null ? Folder : Pfm("").Folder, recursive: true);

    private static string FindRoot()
    {
        var folder = new DirectoryInfo(AppContext.BaseDirectory);
        while (!File.Exists(Path.Combine(folder.FullName, "PfmSharp.sln")))
        {
            folder = folder.Parent;
        }

        return folder.FullName;
    }
}
