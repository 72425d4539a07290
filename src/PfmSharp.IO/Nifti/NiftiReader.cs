using PfmSharp.IO.Afni;
using PfmSharp.IO.Binary;
using PfmSharp.IO.Cifti;
using PfmSharp.IO.Spaces;

namespace PfmSharp.IO.Nifti;

/// <summary>Opens NIfTI-1, NIfTI-2 and ANALYZE volumes, and passes CIFTI files on.</summary>
internal static class NiftiReader
{
    public static (DatasetHeader Header, IFrameReader Reader) Open(string path)
    {
        var file = NiftiFile.Open(path);
        if (CiftiReader.Recognises(file))
        {
            return CiftiReader.Open(file);
        }

        double[] dim = file.Dimensions;
        if (dim[5] > 1 || dim[6] > 1 || (dim[3] > 1 && dim[4] > 1))
        {
            string cause = dim[5] > 1 || dim[6] > 1 ? "a 6th or 7th dimension" : "both a 4th and a 5th dimension";
            throw new DatasetException(file.Path, $"has {cause}; only one series of volumes can be read");
        }

        VolumeReader.CheckSize(file.Path, dim[0] * dim[1] * dim[2], dim[3] * dim[4]);
        int frames = (int)(dim[3] * dim[4]);
        var warnings = new List<string>();
        var attributes = file.AfniContent is { } content ? AfniExtension.Parse(content) : new AfniAttributes();
        var space = ReadSpace(file, attributes.Text("TEMPLATE_SPACE"), warnings);

        // Other tools keep AFNI's extension when they cut frames off, and its labels then belong to other frames.
        var perFrame = attributes.Numbers(AfniExtension.Shape) is [_, _, _, var nt, var nu, ..] && nt * nu != frames ? new AfniAttributes() : attributes;
        double? ticks = file.IsAnalyze ? 1 : file.Header.TicksPerSecond;
        double? Seconds(double value) => double.IsFinite(value) ? Numbers.AsDecimal(value) / ticks : null;
        string format = file.IsAnalyze ? "ANALYZE 7.5" : (file.Header.IsVersion2 ? "NIfTI-2" : "NIfTI-1") + (file.Files.Length > 1 ? " pair" : "");
        var header = new DatasetHeader(format, file.Files, space, frames)
        {
            Tr = dim[3] > 1 && Seconds(file.Header[NiftiField.PixDim, 4]) is > 0 and var tr ? tr : null,
            TrMayBeUnset = file.Header[NiftiField.PixDim, 4] == 1 && (file.IsAnalyze || file.Header.TimeUnit == 0),
            TimeOffset = file.IsAnalyze ? 0 : Seconds(file.Header[NiftiField.TimeOffset]) ?? 0,
            Storage = file.Storage,
            Scaling = file.Scaling,
            Resolution = file.Coding.Resolution,
            Labels = perFrame.Labels(frames),
            Statistics = perFrame.Statistics(frames) is { Length: > 0 } statistics ? statistics : IntentStatistics(file, frames),
            History = attributes.History,
            Manifest = attributes.Text(AfniAttributes.ManifestName),
            Warnings = warnings,
            MayHaveSidecar = true,
        };
        return (header, new VolumeReader(file.Data, file.DataOffset, space.Count, Repeat(file.Coding, frames)));
    }

    private static VolumeSpace ReadSpace(NiftiFile file, string? afniTemplate, List<string> warnings)
    {
        var geometry = NiftiGeometry.Read(file.Header, file.IsAnalyze, warnings);
        if (!geometry.Affine.IsUsable)
        {
            throw new DatasetException(file.Path, "its voxel sizes or position are not usable numbers");
        }

        string? named = string.IsNullOrEmpty(afniTemplate) ? null : afniTemplate;
        string template = geometry.Code switch
        {
            2 => named ?? "ORIG",
            3 => "TLRC",
            4 => "MNI",
            5 => named is null or "ORIG" or "ACPC" ? "TLRC" : named,
            _ => "ORIG",
        };
        var grid = new VolumeSpace((int)file.Dimensions[0], (int)file.Dimensions[1], (int)file.Dimensions[2], geometry.Affine) { Nifti = geometry };
        return grid.InTemplate(template);
    }

    private static Statistic?[] IntentStatistics(NiftiFile file, int frames) =>
        !file.IsAnalyze && Statistic.FromCode(file.Header[NiftiField.IntentCode], file.Header.Get(NiftiField.IntentParameters, 2)) is { } statistic
            ? Repeat(statistic, frames)
            : [];

    private static T[] Repeat<T>(T item, int count)
    {
        var items = new T[count];
        Array.Fill(items, item);
        return items;
    }
}
