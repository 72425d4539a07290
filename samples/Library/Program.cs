using PfmSharp.Core;
using PfmSharp.IO;

if (args is not [string input, string mask, string prefix])
{
    Console.Error.WriteLine("Usage: FindEvents RUN MASK PREFIX");
    return 2;
}

try
{
    var run = LoadedDataset.Read(input, mask);
    double tr = run.Tr ?? throw new IOException($"{input} has no TR.");

    // As plain pfm does it.
    DeconvolvedRun deconvolved = new Deconvolver().Deconvolve(run.Frames, ResponseKernel.Sample("GAM", tr));
    run.Write($"{prefix}_beta.nii.gz", deconvolved.GetActivity());

    // As pfm detect does it.
    DetectedRun detected = new EventDetector { Alpha = 0.01 }.Detect(run.Frames, ResponseKernel.Sample("SPMG1", tr), tr);
    run.Write($"{prefix}_activity.nii.gz", detected.GetActivity());
    foreach (ActivityEvent found in detected.Events.OrderByDescending(found => found.T).Take(3))
    {
        Console.WriteLine($"voxel {run.Indices[found.Series]} at {found.Onset * tr} s: {found.Amplitude:0.0} %, t = {found.T:0.0}");
    }

    return 0;
}
catch (IOException error)
{
    Console.Error.WriteLine(error.Message);
    return 1;
}
