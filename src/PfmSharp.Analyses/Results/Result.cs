using PfmSharp.Analyses.Views;
using PfmSharp.IO.Json;
using PfmSharp.IO.Text;
using PfmSharp.IO.Writing;

namespace PfmSharp.Analyses.Results;

/// <summary>What an analysis found, in terms that need no knowledge of its method. Its diagnostics are in the plan's context.</summary>
internal sealed record Result
{
    private readonly Func<Output, Content?> contentOf;

    private Result(Plan plan, Func<Output, Content?> contentOf, string summary, Methods methods) =>
        (Plan, this.contentOf, Summary, Methods) = (plan, contentOf, summary, methods);

    public Plan Plan { get; }

    /// <summary>One line for the log, with no final stop.</summary>
    public string Summary { get; }

    public Methods Methods { get; }

    /// <summary>The method's own fields of the manifest, such as "settings".</summary>
    public Fields Record { get; init; } = [];

    /// <summary>The values of <see cref="Method.Measures"/>, and any common measure that it counts in its own way.</summary>
    public Func<Dictionary<Measure, double>> Measures { get; init; } = () => [];

    /// <summary>What a page shows, given the manifest. Null shows the outputs by their roles.</summary>
    public Func<JsonRecord, ResultView>? View { get; init; }

    /// <param name="plan">Each of its outputs is an <see cref="Output{TFound}"/>.</param>
    /// <param name="found">What those are made from.</param>
    /// <param name="summary">See <see cref="Summary"/>.</param>
    /// <param name="methods">For a paper.</param>
    public static Result Of<TFound>(Plan plan, TFound found, string summary, Methods methods) =>
        new(plan, output => ((Output<TFound>)output).Make(found), summary, methods);

    public Content? ContentOf(Output output) => contentOf(output);

    /// <summary>Null for an output that is not a dataset, or was left out.</summary>
    public OutputContent? ValuesOf(Output output) => (ContentOf(output) as DatasetContent)?.Values;

    /// <summary>Null where it has no output of that role.</summary>
    public OutputContent? Activity() => Plan.Outputs.Where(output => output.Role == OutputRole.Activity).Select(ValuesOf).FirstOrDefault();

    public Output OutputNamed(string name) => Plan.Outputs.First(output => output.Name == name);

    /// <summary>One of its tables as it would be written, with tabs.</summary>
    public string TextOfTable(string name)
    {
        using var text = new StringWriter();
        ((TableContent)ContentOf(OutputNamed(name))!).Write(new TableWriter(text, '\t'));
        return text.ToString();
    }
}
