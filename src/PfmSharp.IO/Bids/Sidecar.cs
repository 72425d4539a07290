using System.Text.Json;
using PfmSharp.IO.Json;
using PfmSharp.IO.Names;
using PfmSharp.IO.Spaces;

namespace PfmSharp.IO.Bids;

/// <summary>A number from a sidecar, and the file that it stands in.</summary>
internal sealed record SidecarValue(double Seconds, string File);

/// <summary>What the BIDS sidecars of an image, table or recording say: its own, and those that it inherits from the folders above.</summary>
internal sealed class Sidecar
{
    private readonly List<JsonRecord> records = [];
    private readonly List<string> doubts = [];

    /// <summary>Those that apply, the most general first.</summary>
    public IReadOnlyList<string> Files => records.ConvertAll(record => record.Path);

    /// <summary>Files that were passed over; each lacks the dataset's name.</summary>
    public IReadOnlyList<string> Doubts => doubts;

    public SidecarValue? RepetitionTime { get; private set; }

    public SidecarValue? EchoTime => Seconds("EchoTime");

    /// <summary>When the first scan or sample was taken, after the start of acquisition.</summary>
    public SidecarValue? StartTime => Seconds("StartTime");

    /// <summary>The rate of a recording.</summary>
    public (double Hertz, string File)? SamplingFrequency => Number("SamplingFrequency", "hertz");

    public bool IsSliceTimingCorrected => Holding("SliceTimingCorrected")?["SliceTimingCorrected"].Json.ToString() is "True" or "true";

    /// <summary>The file that lists a time for each volume in place of a TR.</summary>
    public string? VolumeTimingFile { get; private set; }

    /// <summary>A source of <see cref="IO.RepetitionTime"/> or <see cref="RunClock"/>, for a sentence.</summary>
    public static string Describe(string source) =>
        source == "header" ? "the header" : Extensions.Has(source, ".json") ? $"the sidecar {source}" : source;

    public static Sidecar Of(Dataset dataset)
    {
        var sidecar = new Sidecar();
        if (!dataset.Header.MayHaveSidecar)
        {
            return sidecar;
        }

        string path = dataset.Header.Files[0];
        SidecarFiles.Of(path).ForEach(file => sidecar.Add(file, mayBeUnrelated: dataset.Table is not null));
        if (dataset.Table is not null)
        {
            sidecar.TakeTrFromRate();
        }

        if (sidecar is { RepetitionTime: null, VolumeTimingFile: null } && dataset.Space is SurfaceSpace or CiftiSpace)
        {
            sidecar.BorrowTiming(path, dataset.Header.Tr);
        }

        return sidecar;
    }

    /// <param name="path">Of an image, a table or a recording; or of a sidecar, which then counts as its own.</param>
    public static Sidecar Of(string path)
    {
        var sidecar = new Sidecar();
        SidecarFiles.Of(path).ForEach(file => sidecar.Add(file, mayBeUnrelated: false));
        return sidecar;
    }

    /// <summary>The names that its sidecars give to the columns of a table with no header row; none if they give none.</summary>
    public static string[] ColumnsOf(string table)
    {
        var sidecar = new Sidecar();
        SidecarFiles.Of(table).ForEach(file => sidecar.Add(file, mayBeUnrelated: true));
        return sidecar.Holding("Columns")?["Columns"].Json is { ValueKind: JsonValueKind.Array } list
            ? [.. list.EnumerateArray().Select(column => column.ToString())]
            : [];
    }

    /// <summary>The nearest of its files that has this field; null if none does.</summary>
    public JsonRecord? Holding(string field) => records.FindLast(record => record.Has(field));

    /// <summary>A result's P.json has the name of a sidecar where the prefix is the input's stem.</summary>
    private static bool IsManifest(JsonRecord record) => record.Has("pfm_version") && record.Has("format_version");

    private static double? NumberIn(JsonRecord record, string field, string unit)
    {
        if (!record.Has(field) || record[field].Json is not { ValueKind: not JsonValueKind.Array } value || value.ToString() is "n/a" or "TR")
        {
            return null;
        }

        return Numbers.Finite(value.ToString())
            ?? throw new DatasetException(record.Path, $"its {field}, {InertText.Excerpt(value.GetRawText())}, is not a number of {unit}");
    }

    private (double, string)? Number(string field, string unit) =>
        Holding(field) is { } record && NumberIn(record, field, unit) is { } value ? (value, record.Path) : null;

    private SidecarValue? Seconds(string field) => Number(field, "seconds") is var (seconds, file) ? new SidecarValue(seconds, file) : null;

    /// <summary>Outside BIDS, the JSON file beside a table may be anything.</summary>
    private void Add(string file, bool mayBeUnrelated)
    {
        try
        {
            Merge(JsonRecord.Read(file));
        }
        catch (DatasetException error) when (mayBeUnrelated)
        {
            doubts.Add($"no sidecar was read from {error.Message.TrimEnd('.')}");
        }
    }

    private void Merge(JsonRecord record)
    {
        if (IsManifest(record))
        {
            return;
        }

        if (NumberIn(record, "RepetitionTime", "seconds") is { } tr)
        {
            (RepetitionTime, VolumeTimingFile) = (new SidecarValue(tr, record.Path), null);
        }
        else if (record.Has("VolumeTiming"))
        {
            (RepetitionTime, VolumeTimingFile) = (null, record.Path);
        }

        records.Add(record);
    }

    private void TakeTrFromRate()
    {
        if (RepetitionTime is null && SamplingFrequency is ( > 0 and var hertz, var file))
        {
            RepetitionTime = new SidecarValue(1 / hertz, file);
        }
    }

    /// <summary>Older fMRIPrep wrote no timing for surfaces, and the same run's volume has it.</summary>
    private void BorrowTiming(string path, double? headerTr)
    {
        foreach (string file in SidecarFiles.OfSameRun(path))
        {
            if (Of(file) is { RepetitionTime: { } tr } other && IO.RepetitionTime.Agree(tr.Seconds, headerTr ?? tr.Seconds))
            {
                RepetitionTime = tr;
                records.InsertRange(0, other.records.FindAll(record => !Files.Contains(record.Path)).ConvertAll(TimingOf));
                return;
            }
        }

        static JsonRecord TimingOf(JsonRecord record)
        {
            var timing = new Fields();
            foreach (string field in Array.FindAll(["RepetitionTime", "StartTime", "SliceTimingCorrected"], record.Has))
            {
                timing[field] = record[field];
            }

            return JsonRecord.Of(timing, record.Path);
        }
    }
}
