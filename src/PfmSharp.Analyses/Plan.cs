using PfmSharp.Analyses.Inputs;
using PfmSharp.Analyses.Results;
using PfmSharp.Analyses.Views;
using PfmSharp.IO;
using PfmSharp.IO.Writing;

namespace PfmSharp.Analyses;

/// <summary>All that was asked of a method. Making it opens no file.</summary>
internal abstract record AnalysisOptions
{
    /// <summary>Reads headers and small files, and refuses whatever they show to be wrong.</summary>
    public abstract Plan Prepare(AnalysisContext context);
}

/// <summary>The one estimate behind the memory check and a cluster's requests.</summary>
/// <param name="Bytes">The most memory that the data and the work take at once.</param>
/// <param name="Seconds">On one core.</param>
internal sealed record Cost(double Bytes, double Seconds)
{
    /// <summary>To read or write one value of a compressed image.</summary>
    public const double SecondsPerStoredValue = 5e-8;

    public static Cost operator +(Cost one, Cost other) => new(one.Bytes + other.Bytes, one.Seconds + other.Seconds);
}

/// <summary>An analysis whose inputs have been checked, and whose outputs and cost are known.</summary>
internal abstract class Plan(Method method, AnalysisContext context, Run run)
{
    public Method Method => method;

    public AnalysisContext Context => context;

    public Run Run => run;

    /// <summary>What the datasets take from the input.</summary>
    public virtual OutputTemplate Template => run.Template;

    public abstract IReadOnlyList<Output> Outputs { get; }

    public abstract Cost Cost { get; }

    /// <summary>With that of the page, if one is wanted.</summary>
    public Cost WholeCost => context.WantsView ? Cost + CostOfView : Cost;

    /// <summary>Whether the series that it writes are 0 outside a mask.</summary>
    public virtual bool IsMasked => run.Request.Mask is not null;

    /// <summary>A method whose view loads more than its analysis had in memory adds that.</summary>
    protected virtual Cost CostOfView => ViewCost.Of(run.Count, run.FrameCount);

    /// <summary>Refuses a run that cannot fit in memory, and otherwise loads and analyses it.</summary>
    public Result Execute()
    {
        MemoryCheck.Require(run.Dataset.Name.Text, WholeCost.Bytes);
        return Compute();
    }

    protected abstract Result Compute();
}
