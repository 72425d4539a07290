using PfmSharp.Analyses.Results;
using PfmSharp.Core.Lag;
using PfmSharp.Core.Lag.Inputs;
using PfmSharp.IO.Binary;
using PfmSharp.IO.Json;
using PfmSharp.IO.Writing;

namespace PfmSharp.Analyses.Lag;

/// <summary>One dataset named OUTPUTROOT_desc-<paramref name="Name"/>. It is a <see cref="Map"/> or else has <see cref="Content"/>.</summary>
internal sealed record ImageOutput(string Name, string Description, string? Units = null)
{
    public const string CleanedDescription = "The run without the moving signal", RemovedDescription = "The moving signal that was removed";

    /// <summary>A value for each analysed voxel.</summary>
    public Func<LagOutcome, double[]>? Map { get; init; }

    public Func<LagOutcome, OutputContent>? Content { get; init; }

    public SampleType Type { get; init; } = SampleType.Float32;

    /// <summary>Whether the sidecar summarises the good fits.</summary>
    public bool Summarised { get; init; }

    public bool IsTimeSeries { get; init; }

    public bool HasSidecar { get; init; } = true;

    public static IEnumerable<ImageOutput> For(LagOptions options, LagInputs inputs) =>
    [
        .. LagImages.Peaks(options.Settings),
        .. LagImages.Masks(options, inputs),
        .. options.Settings.DelayRefinement == DelayRefinement.None ? [] : LagImages.Refined(options.Settings),
        .. options.Denoise ? LagImages.Fits(options) : [],
        .. LagImages.Moments(),
        .. LagImages.Runs(options),
    ];

    /// <summary>What the sidecar of every image starts with.</summary>
    public static Fields Sidecar(Plan plan, string description, string? units) => new()
    {
        ["Description"] = description,
        ["Units"] = units ?? "arbitrary",
        ["RawSources"] = new[] { new FileReference(plan.Run.Request.Input) },
        ["CommandLineArgs"] = plan.Context.Provenance.CommandLine,
    };

    public static OutputContent MapOf(string label, double[] values)
    {
        void Fill(int _, Span<float> frame)
        {
            for (int i = 0; i < values.Length; i++)
            {
                frame[i] = (float)values[i];
            }
        }

        return new(1, Fill) { Labels = [label] };
    }

    public Output Declare()
    {
        string[] parts = Name.Split('_');
        return new Output<LagOutcome>(Name, IsTimeSeries ? OutputRole.Series : OutputRole.Map, Description, Make)
        {
            Label = parts[0],
            Suffix = parts[1],
            Units = Units,
            HasSidecar = HasSidecar,
        };
    }

    private OutputContent AsMap(double[] values) => MapOf(Name.Split('_')[0], values);

    private DatasetContent Make(LagOutcome of)
    {
        double[]? map = Map?.Invoke(of);
        OutputContent values = map is null ? Content!(of) : AsMap(map) with { Voxels = of.Result.Voxels.Voxels, Type = Type };
        return new DatasetContent(values) { Sidecar = HasSidecar ? Sidecar(of, values, map) : null };
    }

    private Fields Sidecar(LagOutcome of, OutputContent values, double[]? map)
    {
        Fields sidecar = Sidecar(of.Plan, Description, Units);
        if (IsTimeSeries)
        {
            sidecar["RepetitionTime"] = values.TimeStep ?? of.Input.Tr;
            sidecar["StartTime"] = values.TimeOffset ?? of.Plan.Run.Clock.Start;
        }

        return Summarised ? sidecar.With(MapSummary.OfTissues(of, map!)) : sidecar;
    }
}
