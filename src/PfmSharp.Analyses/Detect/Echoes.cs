using PfmSharp.Analyses.Inputs;
using PfmSharp.Core.Detection;
using PfmSharp.IO;

namespace PfmSharp.Analyses.Detect;

/// <summary>The echoes of a run, one or more, with their times.</summary>
internal sealed class Echoes
{
    private const string Role = "echo";

    private readonly Run run;
    private readonly DetectOptions options;
    private readonly Dataset[] later;

    // In seconds; none for one echo.
    private readonly double[] times = [];

    public Echoes(AnalysisContext context, Run run, DetectOptions options)
    {
        (this.run, this.options) = (run, options);
        later = Array.ConvertAll(options.LaterEchoes, name => context.Open(name));
        if (later.Length == 0)
        {
            return;
        }

        times = options.EchoTimes ?? Array.ConvertAll([run.Dataset, .. later], SidecarTime);
        string milliseconds = string.Join(", ", times.Select(seconds => Numbers.Brief(1000 * seconds)));
        if (times.Distinct().Count() < times.Length)
        {
            throw new RunException(
                $"two echoes have the same echo time ({milliseconds} ms). Join several runs into one dataset, and give {Setting.Named("concat")}.");
        }

        Array.ForEach(later, echo => run.CheckSeries(echo, Role));
        context.Note("echoes", $"{times.Length} echoes at {milliseconds} ms; activity is the change of R2* in 1/s, which activation lowers");
    }

    public RunData Load() => new([run.Load(), .. later.Select(echo => run.LoadSeries(echo, Role))])
    {
        Names = options.Inputs,
        EchoTimes = times,
        Units = options.Units,
    };

    private double SidecarTime(Dataset dataset)
    {
        string setting = Setting.Named("TE");
        if (run.ReadSidecar(dataset).EchoTime is not { } listed)
        {
            throw new DatasetException(dataset.Name.Text, $"no sidecar gives its EchoTime; give the echo times with {setting}");
        }

        if (listed.Seconds > 1)
        {
            throw new DatasetException(
                listed.File, $"EchoTime is {Numbers.Brief(listed.Seconds)}, but BIDS gives it in seconds; mend it, or give {setting}");
        }

        return listed.Seconds;
    }
}
