using System.IO.Compression;
using PfmSharp.Fuzz;
using PfmSharp.IO.Binary;
using PfmSharp.IO.Nifti;

namespace PfmSharp.IO.Tests;

public class LimitTests : FolderTest
{
    private const string OneValue = "Dimensionality='1' Dim0='1' ";

    [Fact]
    public void Text_past_a_limit_is_refused()
    {
        Refused("1D: 2000000000@1", "n@v");
        Refused(Put("t.1D", string.Concat(Enumerable.Repeat("400000@1\n", 1000))), "n@v");
        Refused(Put("t.1D", new string('1', Limits.LineBytes + 1)), "line 1 is longer");
        Refused(Put("t.1D", string.Concat(Enumerable.Repeat("1 ", Limits.TableColumns + 1))), "more values than the limit");
        Refused(Put("t.1D", string.Concat(Enumerable.Repeat("1\n", Limits.Frames + 1))), "time points");
        Refused(Put("t.1D", "1\n2\n") + $"[{new string('0', Limits.SelectorCharacters)}]", "characters");
        Refused($"1D: 9999@1[{string.Join(',', Enumerable.Repeat(0, 9999))}]", "repeat more than");
        Refused($"1D: 9999@1{{{string.Join(',', Enumerable.Repeat("0..$", 9999))}}}", "lists more than");

        // Only the stronger level shrinks the text by more than the limit allows.
        byte[] comments = System.Text.Encoding.ASCII.GetBytes(string.Concat(Enumerable.Repeat($"#{new string('x', 4094)}\n", 4096)));
        Refused(Put("t.1D.gz", Gzip(comments, (byte)'1', 1, CompressionLevel.Optimal)), "a gzip file of its size");
    }

    [Fact]
    public void Only_a_recording_or_a_table_of_voxels_may_be_far_taller_than_a_run()
    {
        string path = Put("t.1D", string.Concat(Enumerable.Repeat("1 2 3 4 5 6 7 8 9 0\n", Limits.Frames + 1)));
        Refused(path, "more rows than the limit");
        Assert.Equal(Limits.Frames + 1, Dataset.Open(path, new Text.TableUse { IsRecording = true }, TestContext.Current.CancellationToken).Table.Rows);
        Assert.Equal(Limits.Frames + 1, Open(path + "'").Space.Count);
    }

    [Fact]
    public void A_header_past_a_limit_is_refused()
    {
        Refused(Put("a+orig.HEAD", Gzip([], (byte)' ', Limits.HeaderBytes + 1)), "limit for a header");
        Refused(Put("a+orig.HEAD", "type = float-attribute name = X count = 2000000000 1"), "count");
        Refused(Put("a.nii", [.. Header(1, 1, 1, Limits.Frames + 1), .. new byte[Limits.Frames + 1]]), "volumes; the limit");
    }

    [Fact]
    public void A_gzip_file_that_holds_a_little_less_than_a_large_claim_costs_no_memory() =>
        Refused(Put("a.nii.gz", Gzip(Header(100, 100, 100, 100), 0, 99_999_999)), "shorter than the header says");

    [Fact]
    public void Values_beyond_the_2_to_the_31st_are_found()
    {
        const long Frame = 1L << 28;
        using (var file = File.Create(Put("a.nii", "")))
        {
            file.Write(Header(1024, 1024, 256, 17));
            file.Position += (17 * Frame) - 1;
            file.WriteByte(42);
        }

        Assert.Equal([[0, 0], [0, 42]], Load(Folder["a.nii"] + "[0,16]", [0, (int)Frame - 1]));
    }

    [Fact]
    public void XML_past_a_limit_is_refused()
    {
        Refused(Put("a.gii", "<GIFTI>" + string.Concat(Enumerable.Repeat("<a>", 100_000))), "nested deeper");
        Refused(Put("a.gii.gz", Gzip("<GIFTI a='"u8.ToArray(), (byte)'x', 2L * Limits.HeaderBytes)), "larger than the limit");
        Refused(Put("a.gii", $"<GIFTI {string.Concat(Enumerable.Range(0, 50_000).Select(n => $"a{n}='' "))}/>"), "attributes");
        Refused(Put("a.gii", Seeds.GiftiOf("Dimensionality='1' Dim0='200000000' Encoding='GZipBase64Binary'", "AAAA")), "less data");
        Refused(Put("a.gii", Seeds.GiftiOf(OneValue + "Encoding='ASCII'", "1 2")), "more data");
    }

    [Fact]
    public void XML_entities_are_never_expanded()
    {
        string secret = Put("secret.txt", "7");
        string text = Seeds.GiftiOf(OneValue + "Encoding='ASCII'", "&x;");
        Refused(Put("a.gii", text.Replace("SYSTEM 'gifti.dtd'", $"[<!ENTITY x SYSTEM '{new Uri(secret)}'>]")), "undeclared entity");
        Refused(Put("a.gii", text.Replace("SYSTEM 'gifti.dtd'", "[<!ENTITY x '7'>]")), "undeclared entity");
    }

    [Fact]
    public void An_external_file_is_read_only_within_the_folder()
    {
        string Gifti(string name) => Put("in/a.gii", Seeds.GiftiOf($"{OneValue}Encoding='ExternalFileBinary' ExternalFileName='{name}' ExternalFileOffset='1'", ""));
        Put("in/data.bin", [9, .. BitConverter.GetBytes(2.5f)]);
        string outside = Put("in-not/data.bin", new byte[5]);

        Assert.Equal([[2.5f]], Load(Gifti("data.bin")));
        Refused(Gifti("../in-not/data.bin"), "outside");
        Refused(Gifti(outside), "outside");
        if (!OperatingSystem.IsWindows())
        {
            File.CreateSymbolicLink(Folder["in/link.bin"], outside);
            Refused(Gifti("link.bin"), "outside");
        }
    }

    [Fact]
    public void GIFTI_matrices_are_read_in_either_order()
    {
        Assert.Equal([[1, 4], [2, 5], [3, float.NaN]], Load(Put("a.gii", Seeds.Gifti[0])));
        Assert.Equal([[1], [2], [3]], Load(Put("a.gii", Seeds.Gifti[1])));
    }

    private static byte[] Header(params double[] size)
    {
        var header = NiftiFields.Create(version2: true, pair: false);
        header.Set(NiftiField.Dim, [4, .. size]);
        header[NiftiField.DataType] = (int)SampleType.UInt8;
        header[NiftiField.DataOffset] = header.Bytes.Length;
        return header.Bytes;
    }

    private static byte[] Gzip(byte[] start, byte filler, long count, CompressionLevel level = CompressionLevel.Fastest)
    {
        var packed = new MemoryStream();
        using (var stream = new GZipStream(packed, level))
        {
            stream.Write(start);
            byte[] block = [.. Enumerable.Repeat(filler, 1 << 16)];
            for (; count > 0; count -= block.Length)
            {
                stream.Write(block, 0, (int)Math.Min(count, block.Length));
            }
        }

        return packed.ToArray();
    }
}
