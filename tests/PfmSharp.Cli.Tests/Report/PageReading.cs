using System.Globalization;
using System.Text.Json;

namespace PfmSharp.Cli.Tests.Report;

/// <summary>What an open page shows, in the terms of its plots and tables.</summary>
internal static class PageReading
{
    /// <summary>The limits of a plot's axes.</summary>
    public static (double Left, double Low, double Right, double High) Range(this Browser browser, string plot) => Four(browser, plot, "range");

    /// <summary>The point of a plot at these values of its axes; without a y, just below its top.</summary>
    public static (double X, double Y) At(this Browser browser, string plot, double x, double? y = null)
    {
        (double left, double top, double right, double bottom) = Four(browser, plot, "area");
        (double first, double low, double last, double high) = browser.Range(plot);
        return (left + ((right - left) * (x - first) / (last - first)), bottom - ((bottom - top) * (y - low) / (high - low)) ?? top + 2);
    }

    /// <summary>The cells of a table's rows, its heading first.</summary>
    public static string[][] Rows(this Browser browser, string selector) => browser
        .Run($"[...document.querySelectorAll('{selector} tr')].map(row => [...row.cells].map(cell => cell.textContent))")
        .Deserialize<string[][]>();

    /// <summary>The texts that a canvas has drawn.</summary>
    public static string[] Labels(this Browser browser, string canvas) =>
        browser.Run($"document.querySelector('{canvas}').surface.marks.flatMap(mark => mark.text ?? [])").Deserialize<string[]>();

    public static string Value(this Browser browser, string input) => browser.Run($"document.querySelector('{input}').value").GetString();

    public static double Number(string text) => double.Parse(text.Replace('−', '-'), CultureInfo.InvariantCulture);

    private static (double, double, double, double) Four(Browser browser, string plot, string name)
    {
        double[] values = Array.ConvertAll(browser.Run($"document.querySelector('{plot}').dataset.{name}").GetString().Split(','), Number);
        return (values[0], values[1], values[2], values[3]);
    }
}
