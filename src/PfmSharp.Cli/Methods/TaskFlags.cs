using PfmSharp.Analyses.Inputs;
using PfmSharp.Cli.CommandLine;

namespace PfmSharp.Cli.Methods;

/// <summary>The options that give a task's timing, or a seed, the same in every command that lists them.</summary>
internal static class TaskFlags
{
    private const string Forms = "a BIDS events file, FSL's three columns or AFNI's rows of onsets, in seconds from the start of the input";

    public static readonly Flag<string[]> Events = Flag.Texts(
        "-events", "FILE", $"The task: {Forms}. Repeat it where each condition has a file.");

    public static readonly Flag<string[]> Task = Flag.Texts(
        "-task", "[FILE...]",
        $"Fit each trial of the task with its own amplitude, and seek events in what is left. FILE is {Forms}. Without it, the "
        + "input's BIDS events file is used.");

    public static readonly Flag<string?> Condition = Flag.Text(
        "-condition", "COLUMN", "The column of the events file that tells the conditions apart. Default: trial_type.");

    public static readonly Flag<string?> Region = Flag.Text(
        "-region", "MASK_OR_LABEL", "The seed: a mask, a label or name of -parcels, or a table's column by its name or its place from 0.");

    public static readonly Flag<string?> RegionAtlas = Flag.Text("-parcels", "DSET", "The atlas in which -region is a label or name.");

    /// <summary>Null where <paramref name="files"/> is absent.</summary>
    public static EventsRequest? Read(Arguments given, Flag<string[]> files)
    {
        given.Needs(Condition, files);
        return given.Has(files) ? new EventsRequest(given.Get(files), given.Get(Condition)) : null;
    }

    public static EventsRequest Required(Arguments given) => new(given.Required(Events), given.Get(Condition));
}
