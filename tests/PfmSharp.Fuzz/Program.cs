using System.Diagnostics;
using System.Globalization;
using PfmSharp.Fuzz;

if (args.Length < 2 || !Targets.Names.Contains(args[0]))
{
    Console.Error.WriteLine($"Usage: PfmSharp.Fuzz {string.Join('|', Targets.Names)} SECONDS [SEED [FOLDER OF MORE SEED FILES]]");
    return 2;
}

var duration = TimeSpan.FromSeconds(double.Parse(args[1], CultureInfo.InvariantCulture));
int seed = args.Length > 2 ? int.Parse(args[2], CultureInfo.InvariantCulture) : 1;
string folder = Directory.CreateTempSubdirectory("pfm-fuzz-").FullName;
var fuzzer = new Fuzzer(Targets.Create(args[0], folder, args.ElementAtOrDefault(3)), seed);

// Processor time, so that a busy machine is not taken for a slow parser.
var slowest = TimeSpan.Zero;
long caseStarted = Environment.CpuUsage.TotalTime.Ticks;
TimeSpan CaseTime() => Environment.CpuUsage.TotalTime - TimeSpan.FromTicks(Interlocked.Read(ref caseStarted));
using var watchdog = new Timer(_ => StopIfHung(), null, 1000, 1000);

var kinds = new HashSet<string>();
for (var clock = Stopwatch.StartNew(); clock.Elapsed < duration;)
{
    Interlocked.Exchange(ref caseStarted, Environment.CpuUsage.TotalTime.Ticks);
    string fault = fuzzer.RunOne() ?? (CaseTime() > TimeSpan.FromSeconds(2) ? "took over two seconds" : null);
    slowest = CaseTime() > slowest ? CaseTime() : slowest;
    if (fault is not null && kinds.Add(string.Concat(fault.Where(char.IsLetter).Take(300))))
    {
        Console.WriteLine($"{Keep()}: {fault}");
    }
}

Console.WriteLine(
    $"{args[0]}, seed {seed}: {fuzzer.Cases} cases ({fuzzer.Accepted} read, {fuzzer.Outcomes} kinds of outcome) in {duration.TotalSeconds} s, "
    + $"{Environment.CpuUsage.TotalTime.TotalSeconds:F0} s of processor time; slowest case {slowest.TotalSeconds:F2} s, "
    + $"most allocated {fuzzer.MostAllocated >> 20} MiB; {kinds.Count} faults");
if (kinds.Count == 0)
{
    Directory.Delete(folder, recursive: true);
}

return kinds.Count == 0 ? 0 : 1;

string Keep()
{
    string path = Path.Combine(folder, $"case-{fuzzer.Cases}");
    File.WriteAllBytes(path, fuzzer.Current);
    return path;
}

void StopIfHung()
{
    if (CaseTime() > TimeSpan.FromSeconds(30))
    {
        Console.WriteLine($"{Keep()}: hangs");
        Environment.Exit(1);
    }
}
