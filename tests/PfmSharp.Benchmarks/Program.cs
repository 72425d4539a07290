using PfmSharp.Benchmarks;
using PfmSharp.Benchmarks.Accuracy;

// Each group prints its rows of the table. Those marked slow run only when named.
(string Name, Action<Bench> Rows, bool Slow)[] groups =
[
    ("yardsticks", PathRows.Yardsticks, false),
    ("peers", PathRows.Peers, false),
    ("scaling", ScalingRows.Growth, false),
    ("threads", ScalingRows.Threads, false),
    ("options", ScalingRows.Options, false),
    ("memory", ScalingRows.Memory, false),
    ("startup", ScalingRows.StartUp, false),
    ("lag", LagRows.Speed, false),
    ("detect", DetectRows.Ratios, false),
    ("findings", FindingRows.Print, false),
    ("networks-memory", FindingRows.NetworkMemory, true),
    ("release", ReleaseRows.Speed, true),
    ("release-commands", ReleaseRows.Commands, true),
    ("whole-job", WholeJobRows.Print, true),
    ("hcp", ConnectomeRows.Whole, true),
    ("hcp-sampled", ConnectomeRows.Sampled, true),
    ("quick", PathStudies.Quick, true),
    ("early-ends", PathStudies.EarlyEnds, true),
    ("accuracy", (Action<Bench>)RealTasks.Print + RealTasks.PrintMasks + Networks.Print + LabRuns.Print + SimulatedEvents.Print
        + ResponseTables.Print + FindingTables.Print, true),
    ("accuracy-real", RealTasks.Print, true),
    ("accuracy-mask", RealTasks.PrintMasks, true),
    ("accuracy-networks", Networks.Print, true),
    ("accuracy-lab", LabRuns.Print, true),
    ("accuracy-simulated", SimulatedEvents.Print, true),
    ("accuracy-response", ResponseTables.Print, true),
    ("accuracy-findings", FindingTables.Print, true),
    ("accuracy-findings-null", FindingTables.PrintNull, true),
];

if (Settings.Parse(args) is not { } settings || settings.Groups.Except(groups.Select(group => group.Name)).Any())
{
    Console.Error.WriteLine($"Usage: [GROUP...] [--share F] [--pairs K] [--pfm PROGRAM] [--release PROGRAM] [--run PREFIX] [--folder DIR] [--options TEXT]\nGroups: {string.Join(' ', groups.Select(group => group.Name))}");
    Console.Error.WriteLine("--share scales the number of series, for a quick look; --pfm times a build other than a fresh 'dotnet publish'; --folder keeps the inputs.");
    Console.Error.WriteLine("--release names the earlier build with which 'whole-job' and the 'release' groups compare; --run names the run of 'whole-job'.");
    Console.Error.WriteLine("The accuracy groups print tables of scores in place of times; --options adds to each 'pfm detect' that they run.");
    return 2;
}

using var bench = new Bench(settings);
foreach (var group in groups.Where(group => settings.Groups.Count == 0 ? !group.Slow : settings.Groups.Contains(group.Name)))
{
    group.Rows(bench);
}

return 0;
