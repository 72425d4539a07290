using CsCheck;
using PfmSharp.Fuzz;
using PfmSharp.IO.Bids;
using PfmSharp.IO.Names;

namespace PfmSharp.IO.Tests;

/// <summary>A name or a selector that is put together from any parts is read back as those parts. A failure prints its seed.</summary>
public class NameRoundTripTests : FolderTest
{
    private const int Count = 40;

    private static readonly Gen<string> Stem = Gen.String[Gen.Char["ab1 .-_+~,$é[]{}'()"], 0, 10].Select(text => $"r{text}");
    private static readonly Gen<string> Extension = Gen.OneOf(".nii", ".nii.gz", ".NII.GZ", ".dtseries.nii", ".func.gii", ".1D", "+orig.HEAD");
    private static readonly Gen<string> Inner = Gen.OneOf(null, "0", "1..$(2)", "a_*,b", "mot[0]#0", "-1.5..2");

    /// <summary>One entry of a list, with the indices that it stands for.</summary>
    private static readonly Gen<(string Text, int[] Indices)> Entry =
        from first in Gen.Int[0, Count - 1]
        from last in Gen.Int[0, Count - 1]
        from step in Gen.Int[1, 5]
        from firstText in Spelling(first)
        from lastText in Spelling(last)
        from entry in Gen.OneOf(
            (firstText, new[] { first }),
            ($"{first}-{last}", Steps(first, last, 1)),
            ($"{firstText}..{lastText}", Steps(first, last, 1)),
            ($"{firstText}..{lastText}({step})", Steps(first, last, step)))
        select entry;

    [Fact]
    public void A_name_splits_into_its_file_and_its_selectors_in_any_order() =>
        Gen.Select(Stem, Extension, Inner, Inner, Inner, Gen.Bool, Gen.Shuffle(new[] { 0, 1, 2, 3 })).Sample(
            (stem, extension, columns, rows, range, transposed, order) =>
            {
                static string Within(char open, string text, char close) => text is null ? "" : open + text + close;
                string[] selectors = [Within('[', columns, ']'), Within('{', rows, '}'), Within('<', range, '>'), transposed ? "'" : ""];
                string path = Folder[stem + extension];

                var name = DatasetName.Parse(path + string.Concat(order.Select(place => selectors[place])));

                Assert.Equal((path, columns, rows, range, transposed), (name.Path, name.Columns, name.Rows, name.Range, name.Transposed));
                Assert.Equal(stem, Extensions.Stem(name.FileName));
            },
            iter: 2000);

    [Fact]
    public void A_list_gives_the_indices_that_it_was_written_from() => Entry.Array[1, 6].Select(Gen.OneOf(",", ", ")).Sample(
        (entries, comma) =>
        {
            string[] labels = [.. Enumerable.Range(0, Count).Select(Label)];

            int[] chosen = Selector.Resolve("file", string.Join(comma, entries.Select(entry => entry.Text)), Count, labels, "volume");

            Assert.Equal(entries.SelectMany(entry => entry.Indices), chosen);
        },
        iter: 2000);

    [Fact]
    public void A_dataset_written_under_any_name_opens_by_it_with_a_selector() =>
        Gen.Select(Stem, Gen.OneOf(".nii", ".nii.gz", "+orig", ".1D"), Gen.Int[0, 3].Array[1, 4]).Sample(
            (stem, extension, volumes) =>
            {
                using var folder = new TempFolder();
                Seeds.Written(folder[stem + extension], Seeds.Grid);

                float[][] frames = Load($"{folder[stem + extension]}[{string.Join(',', volumes)}]");

                Assert.Equal(volumes, frames.Select(frame => (int)frame[0]));
            },
            iter: 100,
            threads: 1);

    [Fact]
    public void A_BIDS_name_gives_back_its_entities() => Gen.Select(
        Gen.Shuffle(new[] { "ses", "task", "run", "echo", "space", "desc" }, 0, 6),
        Gen.String[Gen.Char["aB01+-"], 1, 6].Array[7],
        Gen.OneOf(".nii.gz", ".dtseries.nii", ".func.gii", ".tsv", ".tsv.gz", ".json")).Sample(
            (keys, values, extension) =>
            {
                (string Key, string Value)[] entities = [.. keys.Prepend("sub").Zip(values)];
                string stem = string.Join('_', entities.Select(entity => $"{entity.Key}-{entity.Value}"));

                var name = BidsName.Of(Folder[$"{stem}_bold{extension}"]);

                Assert.Equal(entities, name.Entities);
                Assert.Equal((stem, "bold", extension), (name.Without(), name.Suffix, name.Extension));
            },
            iter: 2000);

    private static string Label(int index) => $"mot[{index}]#0";

    private static Gen<string> Spelling(int index) => Gen.OneOf($"{index}", Label(index), index == Count - 1 ? "$" : $"0{index}");

    private static int[] Steps(int first, int last, int step) =>
        [.. Enumerable.Range(0, (Math.Abs(last - first) / step) + 1).Select(i => first + (Math.Sign(last - first) * i * step))];
}
