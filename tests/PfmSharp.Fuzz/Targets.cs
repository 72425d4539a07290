using System.IO.Compression;
using System.Text;
using PfmSharp.Core.Hrf;
using PfmSharp.IO;
using PfmSharp.IO.Binary;
using PfmSharp.IO.Nifti;
using PfmSharp.IO.Spaces;
using PfmSharp.IO.Writing;

namespace PfmSharp.Fuzz;

/// <summary>The parsers under test. Each works on files in its own folder.</summary>
internal sealed class Targets(string folder)
{
    public static readonly string[] Names = ["nifti", "head", "table", "selector", "model", "gifti", "cifti"];

    private const int LargestSeedFile = 1 << 16;
    private const int LargestRewritten = 1 << 14;

    private const string XmlWords = "<|>|/>|\"|&amp;|&x;|&#0;|<![CDATA[|]]>|<!--|<!DOCTYPE a [<!ENTITY x 'y'>]>|<a>|</a>|<MD>|Name|Value|MetaData|Provenance";

    /// <param name="name">One of <see cref="Names"/>.</param>
    /// <param name="folder">Empty, and the target's own.</param>
    /// <param name="moreSeeds">A folder whose small files of the right kind join the seeds.</param>
    public static Target Create(string name, string folder, string moreSeeds = null)
    {
        var targets = new Targets(folder);
        var (target, patterns) = name switch
        {
            "nifti" => (targets.Nifti(), "*.nii *.hdr"),
            "head" => (targets.Head(), "*.HEAD"),
            "table" => (targets.Table(), "*.1D *.csv *.tsv *.txt"),
            "selector" => (targets.Selector(), "*.selector"),
            "model" => (Model(), "*.model"),
            "gifti" => (targets.Gifti(), "*.gii"),
            _ => (targets.Cifti(), "*series.nii *conn.nii"),
        };
        foreach (string pattern in moreSeeds is null ? [] : patterns.Split(' '))
        {
            var files = Directory.GetFiles(moreSeeds, pattern, SearchOption.AllDirectories).Order(StringComparer.Ordinal);
            target.Seeds.AddRange(files.Select(File.ReadAllBytes).Where(bytes => bytes.Length <= LargestSeedFile));
        }

        return target;
    }

    private static Target Model() => new(
        Seeds.Utf8(Seeds.Models),
        "(|)|,|-|^|**|*|/|+| |t|x|e|GAM|BLOCK|TENT|CSPLIN|POLY|SIN|WAV|MION|SPMG2|EXPR|exp(|sqrt(|log(|ifelse(|median(|dmBLOCK".Split('|'),
        (bytes, random) =>
        {
            string text = Encoding.UTF8.GetString(bytes);
            _ = ResponseModel.IsModel(text);
            var model = ResponseModel.Parse(text);
            model.SampleKernel(random.GetItems([0.1, 0.72, 2, 30], 1)[0]);
            return new string([.. text.TakeWhile(char.IsLetter)]);
        },
        typeof(FormatException));

    private static byte[] Gzip(byte[] bytes, Random random)
    {
        var packed = new MemoryStream();
        using (var stream = new GZipStream(packed, CompressionLevel.Fastest))
        {
            stream.Write(bytes);
        }

        return random.Next(4) == 0 ? new Mutator(random, ["\u001f"]).Mutate(packed.ToArray(), bytes) : packed.ToArray();
    }

    private string In(string name) => Path.Combine(folder, name);

    private Target Nifti()
    {
        byte[] version2 = Seeds.Written(In("seed.nii"), new VolumeSpace(40_000, 1, 1, Seeds.Grid.Affine), type: SampleType.UInt8)[..2048];
        BitConverter.TryWriteBytes(version2.AsSpan(NiftiField.Dim.Offset2 + 8), 5L);
        List<byte[]> seeds =
        [
            version2, Seeds.Written(In("seed.nii"), Seeds.Grid), Seeds.Written(In("seed.nii"), Seeds.Grid, false, SampleType.Int16), Seeds.Written(In("case.hdr"), Seeds.Grid),
        ];
        return OfFiles(seeds, "ni1\0|n+2\0|<AFNI_atr|atr_name=|BRICK_LABS|BRICK_STATAUX|TEMPLATE_SPACE|\"|'|~|>|\\", ["case.nii", "case.nii", "case.hdr"], "out.nii out+orig out.1D");
    }

    private Target Head()
    {
        List<byte[]> seeds = [Seeds.Written(In("case"), Seeds.Grid, false, SampleType.Int16), Seeds.Written(In("case"), Seeds.Grid)];
        File.WriteAllBytes(In("case+orig.BRIK"), [.. Enumerable.Range(0, 30_000).Select(n => (byte)n)]);
        const string Words = "type = |name = |count = |string-attribute|float-attribute|integer-attribute|'|~|\n|MSB_FIRST|BRICK_TYPES|BRICK_FLOAT_FACS|DELTA|ORIGIN|"
            + "TAXIS_NUMS|TAXIS_OFFSETS|BRICK_STATAUX|BRICK_LABS|DATASET_RANK|IJK_TO_DICOM_REAL|nan|77001";
        return OfFiles(seeds, Words, ["case+orig.HEAD"], "out.nii out+orig");
    }

    private Target Table() => OfFiles(
        [.. Seeds.Utf8(Seeds.Tables), Seeds.Written(In("seed.1D"), Seeds.Grid), [.. Encoding.Unicode.Preamble, .. Encoding.Unicode.GetBytes(Seeds.Tables[2])]],
        ",|;|\t| |\n|\r|\"|\"\"|#|//|\\\n|@|9@|n/a|NaN|#N/A|e|D|-|\uFEFF|\u00a0|é|name|# <AFNI_3D_dataset\n|# ni_dimen = \"2,1,1\"\n",
        ["case.1D", "case.csv", "case.tsv", "case.1D'", "case.csv[0]", "case.tsv[a,b]{0..$(2)}"],
        "out.1D out.nii");

    private Target Gifti()
    {
        Seeds.Written(In("data"), Seeds.Grid);
        List<byte[]> seeds = [.. Seeds.Utf8(Seeds.Gifti), Seeds.Written(In("seed.gii"), new SurfaceSpace(3, "CortexLeft", [2, 5, 7]))];
        const string Words = "|DataArray|Data|ASCII|GZipBase64Binary|Base64Binary|ExternalFileBinary|NIFTI_INTENT_NODE_INDEX|NIFTI_TYPE_UINT|RowMajorOrder| Dim1='2' |=|../";
        return OfFiles(seeds, XmlWords + Words, ["case.gii"], "out.gii");
    }

    private Target Cifti()
    {
        var (dense, parcels) = (new CiftiSpace(5, false, Seeds.DenseMap, ""), new CiftiSpace(2, true, Seeds.ParcelMap, ""));
        List<byte[]> seeds = [Seeds.Written(In("seed"), dense), Seeds.Written(In("seed"), dense, isTimeSeries: false), Seeds.Written(In("seed"), parcels)];
        const string Words = "|MatrixIndicesMap|BrainModel|Parcel|MapName|CIFTI_INDEX_TYPE_LABELS|CIFTI_INDEX_TYPE_SERIES|CIFTI_INDEX_TYPE_PARCELS|HERTZ|IndexCount|xmlns";
        return OfFiles(seeds, XmlWords + Words, ["case.dtseries.nii"], "out");
    }

    private Target Selector()
    {
        File.WriteAllText(In("t.csv"), "a,b,c\n1,2,3\n4,5,6\n7,8,9\n10,11,12\n");
        Seeds.Written(In("v.nii"), Seeds.Grid);
        return new Target(
            Seeds.Utf8(Seeds.Selectors),
            ["[", "]", "{", "}", "<", ">", "'", "..", "-", "$", ",", "(", ")", "*", "?", "@", "|", "\\", " ", "a", "first", "0..$,", "+orig", ".gz"],
            (bytes, random) =>
            {
                // Without separators a name cannot lead out of the folder.
                string name = Encoding.UTF8.GetString(bytes).Replace('/', '_');
                return Exercise(name.StartsWith("1D:", StringComparison.Ordinal) ? name : Path.Join(folder, OperatingSystem.IsWindows() ? name.Replace('\\', '_') : name), random, "");
            },
            typeof(DatasetException));
    }

    private Target OfFiles(List<byte[]> seeds, string words, string[] names, string outputs) => new(
        seeds,
        words.Split('|'),
        (bytes, random) =>
        {
            string name = In(names[random.Next(names.Length)]);
            File.WriteAllBytes(name.Split('[')[0].TrimEnd('\''), random.Next(8) == 0 ? Gzip(bytes, random) : bytes);
            return Exercise(name, random, outputs);
        },
        typeof(DatasetException));

    /// <summary>Loads all or some voxels, and now and then checks that an output made like this input can be read again.</summary>
    private string Exercise(string name, Random random, string outputs)
    {
        var dataset = Dataset.Open(name);
        var header = dataset.Header;
        int[] voxels = random.Next(2) == 0 ? null : [.. new[] { 0, header.Space.Count / 2, header.Space.Count - 1 }.Distinct()];
        float[][] frames = dataset.Load(voxels, Workers.Single);
        _ = header.Space.Matches(Seeds.Grid, out _);
        if (outputs.Length > 0 && random.Next(8) == 0 && (long)header.Space.Count * header.FrameCount <= LargestRewritten)
        {
            var template = new OutputTemplate(header.Space, voxels, header.Tr <= Limits.PlausibleTr ? header.Tr : null) { History = header.History };
            var content = OutputContent.Frames(frames) with { Labels = header.Labels, Statistics = header.Statistics };
            CheckRewritten(In(header.Space is CiftiSpace ? "out" : random.GetItems(outputs.Split(' '), 1)[0]), template, content);
        }

        return $"{header.Format} {header.Storage} {header.Space.Unit} {header.Labels.Count > 0} {header.Tr > 0} {string.Concat(header.Warnings)}";
    }

    private static void CheckRewritten(string prefix, OutputTemplate template, OutputContent content)
    {
        try
        {
            var copy = Dataset.Open(Seeds.Write(prefix, template, isTimeSeries: true, content));
            if (copy.Load(null, Workers.Single).Sum(frame => frame.Length) != template.Space.Count * content.FrameCount)
            {
                throw new InvalidOperationException($"{prefix} has another size than was written.");
            }
        }
        catch (DatasetException error)
        {
            throw new InvalidOperationException("An output cannot be written or read back: " + error.Message);
        }
    }
}
