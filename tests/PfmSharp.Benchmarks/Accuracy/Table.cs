namespace PfmSharp.Benchmarks.Accuracy;

/// <summary>Prints Markdown, with one figure in a cell.</summary>
internal static class Table
{
    public static void Start(string title, string legend, params string[] columns) =>
        Console.WriteLine($"\n## {title}\n\n{legend}\n\n| {string.Join(" | ", columns)} |\n{string.Concat(columns.Select(_ => "|---"))}|");

    /// <summary>A figure that does not apply, NaN, is left blank.</summary>
    public static void Row(params object[] cells) =>
        Console.WriteLine($"| {string.Join(" | ", cells.Select(cell => cell is double figure ? Figure(figure) : cell))} |");

    /// <summary>Whether the real runs are there. If not, says that a table is left out.</summary>
    public static bool HasRealRuns(string title)
    {
        var present = Directory.Exists(RealRuns.Folder);
        Console.Write(present ? "" : $"\n## {title}\n\nLeft out: the real runs (../shared/reference/real) are absent.\n");
        return present;
    }

    public static string Options(string options) => options.Length == 0 ? "default" : $"`{options}`";

    private static string Figure(double figure) => double.IsNaN(figure) ? "" : $"{Math.Round(figure, 2) + 0:0.00}";
}
