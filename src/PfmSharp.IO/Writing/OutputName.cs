using PfmSharp.IO.Names;
using PfmSharp.IO.Spaces;
using PfmSharp.IO.Text;

namespace PfmSharp.IO.Writing;

internal enum OutputFormat
{
    Nifti,
    NiftiPair,
    Afni,
    Text,
    Gifti,
    CiftiSeries,
    CiftiMaps,
}

/// <summary>The format and the files that a prefix stands for.</summary>
/// <param name="Format">Chosen by the extension, or by the input where there is none.</param>
/// <param name="Paths">The file that names the dataset comes last, so that it is renamed when its data is in place.</param>
/// <param name="Rivals">Other names for the same data, which readers might take instead.</param>
internal sealed record OutputName(OutputFormat Format, string[] Paths, params string[] Rivals)
{
    public static OutputName From(string prefix, OutputTemplate template, bool isTimeSeries)
    {
        var space = template.Space;
        if (Path.GetFileName(prefix) is "" or "." or "..")
        {
            throw new DatasetException(prefix, "is a folder; an output prefix needs a file name too");
        }

        var kind = Extensions.KindOf(prefix) ?? (template.TextExtension is { } own && Extensions.Has(prefix, own) ? FileKind.Text : null);
        if (kind is null)
        {
            string extension = space switch { TableSpace table => table.Extension, SurfaceSpace => ".func.gii", CiftiSpace => ".dtseries.nii", _ => "+orig" };
            return From(prefix + extension, template, isTimeSeries);
        }

        return (kind, space) switch
        {
            (FileKind.Text, _) => ForText(prefix, space),
            (_, TableSpace { IsRegions: true }) => throw new DatasetException(prefix, "results for regions are tables; end the name in .tsv, .csv or .1D"),
            (_, CiftiSpace cifti) => ForCifti(prefix, cifti, isTimeSeries),
            (FileKind.Gifti, _) => new OutputName(OutputFormat.Gifti, [prefix]),
            (FileKind.Nifti, _) => ForNifti(prefix),
            _ => ForAfni(prefix, VolumeSpace.For(space).View),
        };
    }

    private static OutputName ForText(string path, Space space) =>
        TableWriter.SeparatorFor(path) == ' ' ? new OutputName(OutputFormat.Text, [path])
        : TextDatasetWriter.IsTable(space) ? new OutputName(OutputFormat.Text, [path + ".json", path])
        : throw new DatasetException(path, $"a .csv or .tsv table cannot say where {space.Unit} lie; end the name in .1D for text")
        {
            OrGive = "atlas",
        };

    private static OutputName ForCifti(string prefix, CiftiSpace space, bool isTimeSeries)
    {
        if (!Extensions.Has(prefix, ".nii"))
        {
            throw new DatasetException(
                prefix, "results for a CIFTI input are uncompressed CIFTI or text; end the name in .dtseries.nii or .1D, or give no extension");
        }

        // Workbench goes by the name, so the name must say what the file holds.
        string? given = Extensions.Find(prefix, Extensions.Cifti);
        bool series = isTimeSeries && given is not (".dscalar.nii" or ".pscalar.nii");
        string path = given is null ? prefix : $"{prefix[..^given.Length]}.{(space.IsParcels ? 'p' : 'd')}{(series ? "tseries" : "scalar")}.nii";
        return new OutputName(series ? OutputFormat.CiftiSeries : OutputFormat.CiftiMaps, [path]);
    }

    private static OutputName ForNifti(string prefix)
    {
        string plain = Extensions.WithoutGz(prefix);
        if (Extensions.Find(plain, Extensions.Cifti) is not null)
        {
            throw new DatasetException(prefix, "a CIFTI output needs a CIFTI input, whose brain models it copies");
        }

        if (Extensions.Has(plain, ".nii"))
        {
            return new OutputName(OutputFormat.Nifti, [prefix]);
        }

        var (stem, gz) = (plain[..^4], prefix[plain.Length..]);
        var (image, header) = char.IsUpper(plain[^1]) ? (".IMG", ".HDR") : (".img", ".hdr");
        string other = gz.Length == 0 ? ".gz" : "";
        return new OutputName(OutputFormat.NiftiPair, [stem + image + gz, stem + header + gz], stem + image + other, stem + header + other);
    }

    private static OutputName ForAfni(string prefix, string view)
    {
        string stem = $"{Extensions.WithoutView(Extensions.AfniStem(prefix)!)}+{view}";
        return new OutputName(OutputFormat.Afni, [stem + ".BRIK", stem + ".HEAD"], stem + ".BRIK.gz", stem + ".BRIK.bz2");
    }
}
