using PfmSharp.Analyses.Deconvolve;
using PfmSharp.Analyses.Inputs;
using PfmSharp.Analyses.Responses;
using PfmSharp.Analyses.Results;
using PfmSharp.Core.Deconvolution;
using PfmSharp.Core.Detection;
using PfmSharp.Core.Detection.Inputs;
using PfmSharp.Core.Responses;
using PfmSharp.IO.Binary;
using PfmSharp.IO.Writing;

namespace PfmSharp.Analyses.Detect;

/// <summary>Responses that differ by voxel: from files, or estimated from the run as <c>pfm response</c> would.</summary>
internal sealed class VoxelResponses
{
    /// <summary>The output that gives each voxel's class, and the manifest's list of the classes' kernels.</summary>
    public const string ClassMap = "hrf_class", ClassKernels = "class_kernels";

    private readonly KernelInput? given;
    private readonly ResponseRegions? regions;
    private readonly Run run;
    private RunResponses? estimated;

    public VoxelResponses(AnalysisContext context, Run run, DetectOptions options, Parcel[] parcels)
    {
        this.run = run;
        if (options.EstimatesHrf)
        {
            regions = new ResponseRegions(context, run, parcels);
        }
        else
        {
            given = new KernelInput(context, run, new ResponseChoice(options.Hrf, options.HrfIndex, options.HrfVolume));
        }
    }

    /// <summary>Each class is clustered in a further copy of the run.</summary>
    public Cost Cost => (given?.Cost ?? regions!.Cost) + (run.CostOfCopies(1) with { Seconds = 0 });

    public IEnumerable<Output> Outputs =>
    [
        new Output<DetectOutcome>(ClassMap, OutputRole.Map, $"Which of the manifest's {ClassKernels} each voxel was given, from 1", Classes),
        .. regions is null ? [] : ResponseOutputs.For(regions).Select(OfEstimate),
    ];

    public KernelBank Load(DetectionProblem screened)
    {
        estimated = regions?.Estimate(screened, conditions: null, alone: false);
        return estimated?.Bank ?? given!.Load();
    }

    private static Content Classes(DetectOutcome found) =>
        OutputContent.Map(ClassMap, Array.ConvertAll(found.Result.Classes!.OfVoxel, kernel => kernel + 1f)) with { Type = SampleType.Int32 };

    private Output OfEstimate(Output<RunResponses> output) =>
        new Output<DetectOutcome>(output.Name, output.Role, output.Description, _ => output.Make(estimated!))
        {
            Units = output.Units,
            Extension = output.Extension,
        };
}
