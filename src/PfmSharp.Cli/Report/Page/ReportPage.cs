using System.Text;
using PfmSharp.Analyses.Views;
using PfmSharp.Cli.CommandLine;
using PfmSharp.Core.Voxels;
using PfmSharp.IO;
using PfmSharp.IO.Spaces;

namespace PfmSharp.Cli.Report.Page;

/// <summary>Fills Assets/page.html. Its words need no script; users' text enters only through <see cref="Text"/> or as JSON.</summary>
internal static class ReportPage
{
    private static readonly string[] Scripts =
    [
        "data.js", "words.js", "millimetres.js", "cortex.js", "colours.js", "surface.js", "plot.js", "figure.js", "time.js", "curves.js", "carpet.js", "brain.js", "maps.js",
        "table.js", "panels.js", "finder.js", "address.js", "main.js",
    ];

    public static void Write(TextWriter page, PageContent content, VoxelLoop loop, int budget = PageData.Budget)
    {
        ResultView model = content.Model;
        List<string> notes = [.. model.Account.Notes], omissions = [];
        using MemoryStream data = PageData.Format(content, omissions, loop, budget);
        if (data.Length > budget)
        {
            notes.Add($"The maps of {model.Voxels.Length:N0} {model.Unit} alone make this page larger than usual. A tighter mask would make it smaller.");
        }

        if (model.Space is SurfaceSpace or CiftiSpace && content.Meshes is [])
        {
            notes.Add($"The input holds no mesh, so the maps list its {model.Unit} in the file's order. {ReportFlags.Mesh} draws them on the cortex.");
        }
        else if (model.Space is CiftiSpace)
        {
            notes.Add("The maps show the cortex only. Anything below it is in the tables and the files.");
        }

        (string style, string script) = (Asset("report.css"), string.Join('\n', Scripts.Select(Asset)));
        Account account = model.Account;
        var fields = new Dictionary<string, string>
        {
            ["policy"] = $"default-src 'none'; script-src '{Hash(script)}'; style-src '{Hash(style)}'; img-src data:; base-uri 'none'; form-action 'none'",
            ["style"] = style,
            ["script"] = script,
            ["title"] = Text(account.Title),
            ["input"] = Text(account.Input),
            ["command"] = Text(account.Command),
            ["facts"] = string.Concat(Facts(model).Concat(account.Facts).Select(Fact)),
            ["warnings"] = Items(account.Warnings),
            ["lacks"] = Items(account.Lacks),
            ["notes"] = Items([.. omissions, .. notes]),
            ["decisions"] = Items(account.Decisions),
            ["noted"] = account.Decisions.Count > 0 ? "<a href=\"#decided\">What the run decided</a>" : "",
            ["abridged"] = omissions.Count > 0 ? "<a href=\"#about\">Abridged to stay small</a>" : "",
            ["index"] = content.Index is { } address ? $"<a href=\"{Text(address)}\">Study index</a>" : "",
            ["methods"] = Text(account.Methods.Paragraph),
            ["references"] = Items(account.Methods.References),
            ["version"] = Text(CommandContext.Version),
        };

        // One pass over the template, so that braces in a field are never taken for another field.
        foreach ((int index, string part) in Asset("page.html").Split(["{{", "}}"], StringSplitOptions.None).Index())
        {
            if (part == "data")
            {
                Copy(data, page);
            }
            else
            {
                page.Write(index % 2 == 0 ? part : fields[part]);
            }
        }
    }

    /// <summary>Piece by piece, since one string would take twice the memory again. The JSON's encoder leaves only ASCII.</summary>
    private static void Copy(MemoryStream data, TextWriter page)
    {
        const int Piece = 1 << 14;
        for (int start = 0; start < data.Length; start += Piece)
        {
            page.Write(Encoding.ASCII.GetString(data.GetBuffer(), start, (int)Math.Min(Piece, data.Length - start)));
        }
    }

    private static IEnumerable<(string Name, string Value)> Facts(ResultView model)
    {
        int count = model.Voxels.Length;
        float[] first = model.Maps[0].Values();
        int findings = first.Count(value => model.Activity is null ? !float.IsNaN(value) : value > 0);
        string found = $"{findings:N0} ({100.0 * findings / count:0.#} %)";
        yield return (model.Unit, $"{count:N0}");
        if (model.HasOneRun)
        {
            yield return ("scans", $"{model.Scans:N0} × {Numbers.Brief(model.Tr)} s");
        }

        if (model.Layout is { } layout && layout.KeptCount < layout.Scans)
        {
            yield return (layout.Scans - layout.KeptCount > 1 ? "scans left out" : "scan left out", $"{layout.Scans - layout.KeptCount:N0}");
        }

        if (model.Account.Warnings.Count > 0)
        {
            yield return (model.Account.Warnings.Count > 1 ? "warnings" : "warning", $"{model.Account.Warnings.Count:N0}");
        }

        if (model.Activity is not null)
        {
            yield return ($"{model.Unit} with events", found);
            yield return ("events", $"{first.Sum(value => (double)value):N0}");
        }
        else if (model.Probe is not null)
        {
            yield return ("good fits", found);
            yield return ("middle 90 % of delays", findings == 0 ? "none"
                : $"{Packing.Quantile(first, 0.05):0.0} to {Packing.Quantile(first, 0.95):0.0} s".Replace('-', '−'));
        }
    }

    private static string Text(string text) => InertText.Xml(text);

    private static string Fact((string Name, string Value) fact) => $"<div><dt>{Text(fact.Name)}</dt><dd>{Text(fact.Value)}</dd></div>";

    private static string Items(IEnumerable<string> items) => string.Concat(items.Select(item => $"<li>{Text(item)}</li>"));

    private static string Hash(string text) => "sha256-" + Convert.ToBase64String(Sha256.Of(Encoding.UTF8.GetBytes(text)));

    /// <summary>With the line ends that a browser hashes, whatever the checkout has.</summary>
    private static string Asset(string name)
    {
        using var reader = new StreamReader(typeof(ReportPage).Assembly.GetManifestResourceStream($"report/{name}")!);
        return reader.ReadToEnd().ReplaceLineEndings("\n");
    }
}
