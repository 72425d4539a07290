using System.Text.Json;
using PfmSharp.Cli.Tests.Datasets;

namespace PfmSharp.Cli.Tests.Bids;

/// <summary>A small tree with fMRIPrep's names, and a folder for its results.</summary>
internal sealed class FakeStudy(string folderName = "study") : IDisposable
{
    public const string Motion6 = "trans_x,trans_y,trans_z,rot_x,rot_y,rot_z";

    private const int Scans = 80;

    private readonly TempFolder temp = new();
    private int seed;

    public string Folder => temp[folderName];

    public string Source => Path.Join(Folder, "fmriprep");

    public string Out => Path.Join(Folder, "out");

    public static string Name(string subject) => $"sub-{subject}_task-rest_space-T1w";

    /// <summary>A resting run in T1w space for each subject.</summary>
    public FakeStudy With(params string[] subjects)
    {
        Array.ForEach(subjects, subject => Add($"sub-{subject}_task-rest", "_space-T1w"));
        return this;
    }

    /// <summary>Adds an image with its sidecar, mask and confounds.</summary>
    public void Add(string run, string space = "", int? echo = null, double displacement = 0.1, string extension = ".nii.gz")
    {
        string image = $"{run}{(echo is null ? "" : $"_echo-{echo}")}{space}_desc-preproc_bold";
        Directory.CreateDirectory(Path.GetDirectoryName(Input(image)));
        InProcess.Pfm(
            "simulate", "-prefix", temp["made" + extension], "-size", "8", "8", "5", "-scans", $"{Scans}", "-regions", "2", "-hrf", "SPMG1", "-amplitude", "6",
            "-seed", $"{++seed}", "-overwrite").Succeeds();
        File.Move(temp["made" + extension], Input(image + extension), overwrite: true);
        File.Move(temp["made_mask" + extension], Input($"{run}{space}_desc-brain_mask{extension}"), overwrite: true);
        File.WriteAllText(Input(image + ".json"), $$"""{"RepetitionTime": 2, "EchoTime": {{0.015 * (echo ?? 2)}}, "TaskName": "at rest"}""");
        File.WriteAllText(Input(run + "_desc-confounds_timeseries.tsv"), ConfoundTable(displacement));
    }

    public string Input(string file) => Place(Source, file);

    public string Output(string file) => Place(Out, file);

    public string Bold(string subject) => Input(Name(subject) + "_desc-preproc_bold.nii.gz");

    public string Mask(string subject) => Input(Name(subject) + "_desc-brain_mask.nii.gz");

    public string Confounds(string subject) => Input($"sub-{subject}_task-rest_desc-confounds_timeseries.tsv");

    public JsonElement Json(string file) => JsonElement.Parse(File.ReadAllText(Output(file)));

    public Outcome Participant(params string[] options) => InProcess.Pfm(["bids", Source, Out, "participant", .. options]);

    public Outcome Group(params string[] options) => InProcess.Pfm(["bids", Source, Out, "group", .. options]);

    /// <summary>The lines of a dry run, as state, name, reason and command.</summary>
    public string[][] Plan(params string[] options) => Cells(Participant(["--dry-run", .. options]).Out);

    public Dictionary<string, string>[] GroupTable(string file = "group.tsv")
    {
        string[][] rows = Cells(File.ReadAllText(Path.Join(Out, file)));
        Assert.All(rows, row => Assert.Equal(rows[0].Length, row.Length));
        return [.. rows[1..].Select(row => rows[0].Zip(row).ToDictionary())];
    }

    /// <summary>Every file below the subjects' folders of the results, hidden ones too.</summary>
    public string[] Results() => [.. Directory.GetDirectories(Out, "sub-*").SelectMany(folder => Directory.GetFiles(folder, "*", SearchOption.AllDirectories)).Order()];

    public void Dispose() => temp.Dispose();

    private static string[][] Cells(string text) => [.. text.Split('\n', StringSplitOptions.RemoveEmptyEntries).Select(line => line.Split('\t'))];

    private static string Place(string root, string file) =>
        Path.Join([root, .. file.Split('_').Where(part => part[..Math.Min(4, part.Length)] is "sub-" or "ses-"), "func", file]);

    private string ConfoundTable(double displacement)
    {
        var random = new Random(seed);
        string[] names =
        [
            "global_signal", .. Enumerable.Range(0, 7).Select(i => $"a_comp_cor_0{i}"), "cosine00",
            .. Motion6.Split(',').SelectMany(name => new[] { name, name + "_derivative1", name + "_power2", name + "_derivative1_power2" }), "framewise_displacement",
        ];
        string Cell(string name, int scan) => scan == 0 && (name.Contains("derivative") || name == names[^1]) ? "n/a"
            : name == names[^1] ? $"{displacement * (0.5 + (scan % 2)):F4}" : $"{random.NextDouble():F4}";
        return string.Concat(Enumerable.Range(0, Scans).Select(scan => names.Select(name => Cell(name, scan))).Prepend(names).Select(row => string.Join('\t', row) + "\n"));
    }
}
