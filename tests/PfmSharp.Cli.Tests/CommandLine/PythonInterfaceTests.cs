using System.Text;
using PfmSharp.Cli.CommandLine;
using PfmSharp.Cli.Lag;
using PfmSharp.Cli.Methods;

namespace PfmSharp.Cli.Tests.CommandLine;

/// <summary>Makes the Python package's functions from the declarations. With PFM_UPDATE_DOCS=1 it rewrites their file.</summary>
public class PythonInterfaceTests
{
    private const int Width = 120;

    private const string Head = """
        # Generated from the declarations of the flags: PFM_UPDATE_DOCS=1 dotnet test -c Release --filter PythonInterface
        # ruff: noqa: E501

        from __future__ import annotations

        import os
        from collections.abc import Sequence
        from typing import Literal

        from ._call import Call, Option
        from ._inputs import Data
        from ._result import Result

        """;

    /// <summary>Those that make no sense in a function.</summary>
    private static readonly string[] Omitted = ["input", "help", "version", "show_allowed_options", "outALL", "outZAll", "prefix"];

    /// <summary>nilearn's words, and one that Python keeps for itself.</summary>
    private static readonly Dictionary<string, string> Names = new() { ["TR"] = "t_r", ["LHS"] = "confounds", ["lambda"] = "lambda_" };

    [Fact]
    public void The_Python_functions_are_current()
    {
        string code = Head.ReplaceLineEndings("\n") + string.Concat(Commands.Standard.Methods.Select(Function));
        string path = Path.Combine(Repository.Root, "src", "python", "pfmsharp", "_analyses.py");
        if (Environment.GetEnvironmentVariable("PFM_UPDATE_DOCS") == "1")
        {
            File.WriteAllText(path, code);
        }

        Assert.Equal(code, File.ReadAllText(path));
    }

    private static string Function(MethodCommand command)
    {
        Keyword[] keywords =
        [
            Subject(command),
            .. command.Spec.Flags().Except(CompatibilityFlags.Group.Flags).Where(flag => !Omitted.Contains(flag.Key)).Select(flag => Of(flag, command)),
            new("prefix", "str | os.PathLike[str] | None = None", null, "Where to keep the outputs. Without it they are temporary."),
        ];
        Assert.Distinct(keywords.Select(keyword => keyword.Name));
        var code = new StringBuilder($"\n\ndef {(command.Name == "pfm" ? "deconvolve" : command.Name)}(\n");
        code.AppendJoin("", keywords.Select((keyword, i) => $"    {keyword.Name}: {keyword.Type},\n{(i == 0 ? "    *,\n" : "")}"));
        code.Append($") -> Result:\n    r\"\"\"{command.Spec.Summary}\n\n    It runs `{command.Spec.FullName}`. A flag that is named below is the keyword in lower case.\n".AsSpan());
        code.Append("\n    Parameters\n    ----------\n");
        code.AppendJoin("", keywords.Select(keyword => $"    {keyword.Name}\n{Wrap(keyword.Help)}"));
        code.Append("    \"\"\"\n    given = dict(locals())\n    options = {\n");
        code.AppendJoin("", keywords.Where(keyword => keyword.Option is not null).Select(keyword => $"        \"{keyword.Name}\": Option({keyword.Option}),\n"));
        return code.Append($"    }}\n    return Call(\"{command.Name}\", options, given).run()\n".AsSpan()).ToString();
    }

    private static Keyword Subject(MethodCommand command) => command.Name switch
    {
        "networks" => new("results", "Result | str | os.PathLike[str] | Sequence[Result | str | os.PathLike[str]]", "\"-input\", \"run\", True", "Results of detect, or their prefixes."),
        _ when command.Spec.Positionals is ["RESULT"] => new("result", "Result | str | os.PathLike[str]", "\"\", \"run\"", "A result of detect, or its prefix."),
        _ => new(
            "img", command.JoinsEchoes ? "Data | Sequence[Data]" : "Data", $"\"{(command.Spec.Positionals.Length > 0 ? "" : "-input")}\", \"run\", True",
            "The run: a path, a nibabel image, or an array or DataFrame of scans by series." + (command.JoinsEchoes ? " Several are its echoes." : "")),
    };

    private static Keyword Of(Flag flag, MethodCommand command)
    {
        (string type, string kind) = TypeOf(flag);
        string name = Names.GetValueOrDefault(flag.Key, flag.Key.ToLowerInvariant().Replace('-', '_'));
        string usual = type == "bool" ? $" = {(command.Name == "pfm" && name == "beta" ? "True" : "False")}" : " | None = None";
        string help = kind == "output" ? $"Whether to give this output. {flag.Help}" : flag.Help;
        return new Keyword(name, type + usual, $"\"{flag.Name}\", \"{kind}\"{(flag.MostValues > 1 ? ", True" : "")}", help);
    }

    private static (string Type, string Kind) TypeOf(Flag flag)
    {
        Type value = flag.GetType().GenericTypeArguments[0];
        value = Nullable.GetUnderlyingType(value) ?? value;
        bool Takes(params string[] placeholders) => placeholders.Any(flag.Values.Contains);
        string Many(string one) => flag.MostValues > 1 || flag.Repeatable ? $"{one} | Sequence[{one}]" : one;
        string number = Takes("PHI|", "AUC|", "SECONDS|") ? "float | " : flag.FewestValues == 0 ? "bool | " : "";
        return flag switch
        {
            { Values: "" } => ("bool", "switch"),
            { Values: "PREFIX" } => ("bool", "output"),
            { Choices: [_, ..] } => (Many($"Literal[{string.Join(", ", flag.Choices.Select(word => $"\"{word}\""))}]"), "words"),
            _ when value == typeof(int) || value == typeof(int[]) => (Many("int"), "words"),
            _ when value == typeof(double) || value == typeof(double[]) => (Many("float"), "words"),
            _ when Takes(".html", "ROOT") => ("str | os.PathLike[str]", "words"),
            _ when Takes("DSET", "MASK", "MAP", "RUN") => ((Takes("LABEL") ? "int | " : number) + "Data", "map"),
            _ when Takes("FILE", "SET") => (number + Many("Data") + " | Sequence[float]", "table"),
            _ => (Many("str | int"), "words"),
        };
    }

    private static string Wrap(string help)
    {
        var lines = new List<string> { "       " };
        foreach (string word in string.Join(' ', HelpText.Blocks(help)).Split(' ', StringSplitOptions.RemoveEmptyEntries))
        {
            lines.AddRange(lines[^1].Length + 1 + word.Length > Width ? ["       "] : []);
            lines[^1] += " " + word;
        }

        return string.Join('\n', lines) + "\n";
    }

    private sealed record Keyword(string Name, string Type, string? Option, string Help);
}
