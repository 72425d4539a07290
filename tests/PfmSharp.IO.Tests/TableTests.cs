using System.Text;

namespace PfmSharp.IO.Tests;

public class TableTests : FolderTest
{
    [Theory]
    [InlineData("1.5 -2\n0.25 40\n", "")]
    [InlineData("1.5,\t-2\r0.25, 4D1", "")]
    [InlineData("1.5,-2\n0.25 40\n", "")]
    [InlineData("\t1.5\t\t-2\n0.25\t40\t\n", "")]
    [InlineData("1.5 \\\n -2 # note\n// note\n\n.25 +4e1\n\u001a", "")]
    [InlineData("1,5\t\u22122\n0,25\t40\n", "")]
    [InlineData("a|b\n1.5|-2\n0.25|40\n", "a b")]
    [InlineData("\uFEFFsep=;\r\nSubject 01, run 2;;\r\n;;\r\na;b;\r\n1,5;-2;\r\n\r\n0,25;40;\r\n;;\r\n", "a b")]
    [InlineData("\"a\",\"b\"\n\"1,5\",\"-2\"\n\"0,25\",\"40\"\n", "a b")]
    [InlineData("Motion of run 2\na b\n1.5 -2\n0.25 40\n", "a b")]
    [InlineData("a,b\nmm,mm\n1.5,-2\n0.25,40\n", "a b")]
    [InlineData(",a,,b\n,1.5,,-2\n,0.25,,40\n", "a b")]
    [InlineData("a#1\tb[0]#2\n1.5\t-2\n0.25\t40\n", "a#1 b[0]#2")]
    [InlineData("\"a\nx\",b\n1.5,-2\n0.25,40\n", "a x b")]
    public void Tables_as_people_save_them_give_the_same_numbers(string text, string names)
    {
        var table = Open(Put("my täble (1).txt", text)).Table;
        Assert.Equal((2, 2, names), (table.Rows, table.Columns, string.Join(' ', table.Names)));
        Assert.Equal([1.5, -2, 0.25, 40], table.Values);
        Assert.Empty(table.Warnings);
    }

    [Fact]
    public void Names_are_read_in_UTF_16_and_Windows_1252()
    {
        const string Text = "é€;b\r\n1;2\r\n3;4\r\n";
        Encoding[] encodings = [Encoding.Unicode, Encoding.BigEndianUnicode, Encoding.UTF8, CodePagesEncodingProvider.Instance.GetEncoding(1252)];
        Assert.All(encodings, encoding => Assert.Equal(["é€", "b"], Open(Put("t.csv", [.. encoding.Preamble, .. encoding.GetBytes(Text)])).Table.Names));
    }

    [Theory]
    [InlineData("0\n0,05\n-1,5\n")]
    [InlineData("Region 1\n0\n0,05\n-1,5\n")]
    [InlineData("0;\n0,05;\n-1,5;\n")]
    public void One_column_with_decimal_commas_is_not_two(string text) => Assert.Equal([0, 0.05, -1.5], Open(Put("t.csv", text)).Table.Values);

    [Theory]
    [InlineData("1,5\n2,5\n", "read as two columns", 2)]
    [InlineData("1,234\t987\n2,500\t3\n", "thousands", 2)]
    [InlineData("0,1,2\n0.5,1.5,0\n", "taken for a header", 3)]
    [InlineData("1001\t1007\n0.5\t1.5\n", "looks like column numbers", 2)]
    [InlineData("a\n1.2.3\n1\n2\n", "'1.2.3', was taken for a heading", 1)]
    [InlineData("\uFF11\n1\n2\n", "taken for a heading", 1)]
    [InlineData("about 0.5\n1\n2\n", "taken for a heading", 1)]
    [InlineData("1\n\n2\n\n3\n", "line 2 is empty", 1)]
    [InlineData("a\n\"\"\n2\n3\n", "line 2 is empty", 1)]
    [InlineData("a;b\n1;2\n;\n3;4\n", "line 3 is empty", 2)]
    [InlineData("\"\"\n2\n3\n", "line 1 is empty", 1)]
    [InlineData(",\n1.5,2\n3,4\n", "line 1 is empty", 2)]
    [InlineData("a,b\n,\n1,2\n3,4\n", "line 2 is empty", 2)]
    [InlineData("a\tb\n1\t2\n\n\t\n3\t4\n", "line 4 is empty", 2)]
    [InlineData("A title of five words\n1 2\n3 4\n", "taken for a title", 2)]
    [InlineData(",a,b\n0,5.5,6\n1,7,8\n", "numbers the rows", 2)]
    [InlineData("\"a\" \"b\"\n\"1\" 5 6\n\"2\" 7 8\n", "numbers the rows", 2)]
    public void A_guess_is_announced(string text, string warning, int columns)
    {
        var table = Open(Put("t.csv", text)).Table;
        Assert.Contains(warning, Assert.Single(table.Warnings));
        Assert.Equal(columns, table.Columns);
    }

    [Theory]
    [InlineData("1 2\n3\n", "line 2 has 1 values, not 2")]
    [InlineData("1 x\n3 4\n", "line 1: 'x' is not a number")]
    [InlineData("a,b\n1,x\n3,4\n", "line 2: 'x' is not a number")]
    [InlineData("a,b,c\n1,2,x\nx,y,z\n3,4,5\n", "line 2: 'x'")]
    [InlineData("1,,3\n4,5,6\n", "line 1: column 1 is empty")]
    [InlineData("1,234\t5.5\n1\t2\n", "decimal mark")]
    [InlineData("1,5 2,5\n3,5 4,5\n", "may be decimal marks or separators")]
    [InlineData("1.234,5;1\n1;2\n", "is not a number")]
    [InlineData("a b\n", "is not a number")]
    [InlineData("# nothing\n", "no numbers")]
    [InlineData("1 2\n\0\0", "binary data")]
    public void A_bad_table_is_refused_by_line(string text, string words) => Refused(Put("t.csv", text), words);

    [Theory]
    [InlineData("a,b,c\n1,,3\n4,5,6\n", "1 NaN 3 4 5 6", null)]
    [InlineData("a,b,c\n1,2,\n4,5,\n", "1 2 NaN 4 5 NaN", null)]
    [InlineData("a\tb\tc\n1\t\t3\n\t5\t6\n", "1 NaN 3 NaN 5 6", "line 3: a has")]
    [InlineData("1,2\n#N/A,4\n5,6\n", "1 2 NaN 4 5 6", "line 2: column 0 has")]
    [InlineData("#DIV/0!\n1\n2\n", "NaN 1 2", null)]
    [InlineData("a,b\n#N/A,#N/A\n1,2\n", "NaN NaN 1 2", null)]
    [InlineData("NaN\n1\nn/a\n", "NaN 1 NaN", null)]
    [InlineData("1 -Inf\n1e39 NA\n3 4\n", "1 NaN NaN NaN 3 4", "line 2: column 0 has")]
    public void A_missing_value_keeps_its_place(string text, string values, string? hole)
    {
        var table = Open(Put("t.csv", text)).Table;
        Assert.Equal(values, string.Join(' ', table.Values.ToArray().Select(Numbers.Exact)));
        Assert.Equal(hole, table.Hole?[..(hole?.Length ?? 0)]);
    }

    [Fact]
    public void Columns_are_chosen_by_name_and_pattern_and_others_may_hold_anything()
    {
        string path = Put("t.tsv", "id\tcor_00\tcor_01\tfd\tbad\ns1\t1\t2\tn/a\tNaN\ns2\t3\t4\t5\t\n");
        var table = Open(path + "[fd,cor_0*]").Table;

        Assert.Equal(["fd", "cor_00", "cor_01"], table.Names);
        Assert.Equal([0, 1, 2, 5, 3, 4], table.WithZeros().Values);
        Assert.Equal(["fd"], table.MissingColumns);
        Assert.Equal(0, Open(path + "[fd]{1}").Table.MissingCells);
        Refused(path, "line 2: 's1' is not a number");
        Refused(path + "[trans_*]", "no column is named 'trans_*'");
    }

    [Fact]
    public void Inline_text_lists_columns()
    {
        Assert.Equal([1, 2, 0, 0, 0], Open("1D: 1 2 3@0").Table.Column(0));
        Assert.Equal([1, 3, 2, 4], Open("1D: 1,2 | 3,4").Table.Values);
        Assert.Equal((1, 2), (Open("1D: 1 2'").Table.Rows, Open("1D: 1 2'").Table.Columns));
    }

    [Fact]
    public void Lines_that_straddle_the_read_buffer_stay_whole()
    {
        var table = Open(Put("t.1D", string.Concat(Enumerable.Range(0, 30_000).Select(n => $"{n} {n % 7}\r\n")))).Table;
        Assert.Equal(Enumerable.Range(0, 30_000).Select(n => (double)n), table.Column(0));
    }
}
