using PfmSharp.Analyses;
using PfmSharp.Analyses.Group;
using PfmSharp.Analyses.Saved;
using PfmSharp.Cli.CommandLine;
using PfmSharp.IO;
using PfmSharp.IO.Json;
using PfmSharp.IO.Spaces;
using PfmSharp.IO.Writing;

namespace PfmSharp.Cli.Bids.Group;

/// <summary>Reads each finished run's map once, for the mean maps and for the table by run and parcel.</summary>
internal sealed class GroupMaps(Study study, AnalysisContext files)
{
    public const string Table = "group_parcels.tsv";

    private readonly ParcelMeans parcels = new(files);
    private readonly List<Line> lines = [];

    /// <summary>Writes the mean map of runs that belong together, and keeps their parcels' means.</summary>
    public void Add(RunSet set)
    {
        if (set.Method.GroupMeasure is not { } measure)
        {
            return;
        }

        MeanMap? mean = null;
        string? misfit = null;
        foreach (GroupRow row in set.Rows)
        {
            if (Read(row, measure) is { } map && !(mean ??= new MeanMap(map.Space)).TryAdd(row.Job.Subject, map))
            {
                misfit ??= row.Job.Name;
            }
        }

        if (misfit is not null)
        {
            study.Log.Warn($"{set.Title}: no mean map, since {misfit} is on another grid than {set.Rows[0].Job.Name}; that needs a template's space");
        }
        else if (mean is not null)
        {
            Write(set, measure, mean);
        }
    }

    public void WriteTable(Participants participants)
    {
        if (lines.Count == 0)
        {
            return;
        }

        LineColumn<Line>[] columns =
        [
            new("parcel", $"The label in the atlas, or '{ParcelMeans.Whole}' without one", line => line.Mean.Parcel),
            new("voxels", "The voxels, vertices or regions of the parcel that have a value", Number: line => line.Mean.Places),
            .. from measure in lines.Select(line => line.Measure).DistinctBy(measure => measure.Name)
               select new LineColumn<Line>(
                   measure.Name,
                   $"{measure.Description} ({measure.Units}), averaged over the parcel",
                   Number: line => line.Measure.Name == measure.Name ? line.Mean.Mean : double.NaN),
            .. lines.Exists(line => line.Mean.Name is not null) ? [new("region_name", "Its name in the atlas", line => line.Mean.Name)] : (LineColumn<Line>[])[],
        ];
        GroupTable.Write(files.Outputs, Path.Join(study.Out, Table), participants, lines, line => line.Row, columns);
    }

    private static string Capitalised(string name) => string.Concat(name.Split('_').Select(word => char.ToUpperInvariant(word[0]) + word[1..]));

    /// <summary>Null, with a warning, for a run whose files cannot be read.</summary>
    private RunMap? Read(GroupRow row, GroupMeasure measure)
    {
        RunMap? map = null;
        try
        {
            JsonRecord manifest = row.Manifest(files);
            map = measure.Read(new SavedSource(row.Job.Command.Method.Method, manifest, files));
            string? atlas = study.Arguments.Get(BidsFlags.Parcels) ?? (manifest.Has("settings") ? manifest["settings"].OptionalFile("parcels") : null);
            lines.AddRange(parcels.Of(map, atlas, row.Job.Name + "_bold").Select(mean => new Line(row, measure, mean)));
        }
        catch (DatasetException error)
        {
            string lost = map is null ? "the mean map and " : "";
            study.Log.Warn($"{row.Job.Name} is left out of {lost}{Table}: {Failure.Of(error, row.Job.Command.Spec).Message}");
        }

        return map;
    }

    private void Write(RunSet set, GroupMeasure measure, MeanMap mean)
    {
        if (set.IsInOwnSpaces && mean.Participants > 1)
        {
            study.Log.Warn($"{set.Title}: this space is each participant's own, so their mean map may mix different places of the brain");
        }

        (float[] values, float[] counts) = mean.Finish();
        string root = set.Root(study);
        Directory.CreateDirectory(Path.GetDirectoryName(root)!);
        WriteMap(root + Capitalised(measure.Name), mean, measure.Name, values, new Fields
        {
            ["Description"] = $"{measure.Description}: the mean over participants of the mean over each one's runs",
            ["Units"] = measure.Units,
        });
        WriteMap(root + "Participants", mean, "participants", counts, new Fields { ["Description"] = "How many participants have a value here" });
    }

    private void WriteMap(string root, MeanMap mean, string label, float[] values, Fields sidecar)
    {
        string prefix = $"{root}_map{(mean.Space is VolumeSpace ? ".nii.gz" : "")}";
        PlannedDataset map = files.Outputs.PlanDataset(prefix, new OutputTemplate(mean.Space, null, null), isTimeSeries: false, tableSidecar: false);
        files.Write(map, OutputContent.Map(label, values));
        sidecar.With(new Fields { ["Runs"] = mean.Runs, ["Participants"] = mean.Participants }).With(files.Provenance.ToFields());
        files.Outputs.PlanFile($"{root}_map.json").WriteJson(sidecar);
    }

    private sealed record Line(GroupRow Row, GroupMeasure Measure, ParcelMean Mean);
}
