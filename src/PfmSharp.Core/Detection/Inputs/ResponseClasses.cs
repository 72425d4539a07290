using PfmSharp.Core.Deconvolution;
using PfmSharp.Core.Detection.Model;
using PfmSharp.Core.Diagnostics;
using PfmSharp.Core.Simd;

namespace PfmSharp.Core.Detection.Inputs;

/// <summary>
/// A few responses that stand for those of all voxels, for a method that must prepare much for each response.
/// </summary>
/// <param name="Kernels">Each is some voxel's own, and the first is the commonest.</param>
/// <param name="OfVoxel">Each voxel's class, or <see cref="KernelBank.None"/>.</param>
/// <param name="WorstMatch">
/// The lowest cosine between a voxel's kernel and its class's; 1 if each voxel has its own.
/// </param>
internal sealed record ResponseClasses(double[][] Kernels, int[] OfVoxel, double WorstMatch)
{
    public const int MostClasses = 24;

    /// <summary>Up to this many different responses are kept as they are.</summary>
    public const int MostExact = 12;

    /// <summary>
    /// A response that is off by this much, as one whose peak is 8 % later is, loses 2 % of an event's energy.
    /// </summary>
    public const double CloseEnough = 0.99;

    /// <summary>Below this, amplitudes are off by a twentieth or more.</summary>
    private const double PoorMatch = 0.95;

    /// <summary>
    /// Takes the commonest response, then again and again the one that is worst served, until all are served well.
    /// </summary>
    public static ResponseClasses Of(KernelBank bank, int voxels)
    {
        (List<double[]> distinct, int[] ofVoxel) = Distinct(bank, voxels);
        if (distinct.Count == 0)
        {
            throw new RunException("no voxel has a response: every index is 0, or every response is zero or not finite.");
        }

        bool keepsAll = distinct.Count <= MostExact;
        double[] norms = [.. distinct.Select(kernel => Math.Sqrt(Rows.Dot(kernel, kernel)))];
        double[] matches = [.. norms.Select(_ => double.MinValue)];
        var nearest = new int[distinct.Count];
        var chosen = new List<double[]>();
        int next = ofVoxel.Where(index => index != KernelBank.None).CountBy(index => index)
            .MaxBy(count => count.Value).Key;
        while (chosen.Count < MostClasses && matches[next] < (keepsAll ? 1 : CloseEnough))
        {
            for (int i = 0; i < matches.Length; i++)
            {
                double match = i == next ? 1 : Rows.Dot(distinct[i], distinct[next]) / (norms[i] * norms[next]);
                (matches[i], nearest[i]) = match > matches[i] ? (match, chosen.Count) : (matches[i], nearest[i]);
            }

            chosen.Add(distinct[next]);
            next = Array.IndexOf(matches, matches.Min());
        }

        int[] classes = Array.ConvertAll(ofVoxel, index => index == KernelBank.None ? index : nearest[index]);
        return new ResponseClasses([.. chosen], classes, matches[next]);
    }

    /// <summary>In rising order.</summary>
    public int[] Members(int kernel) => [.. Enumerable.Range(0, OfVoxel.Length).Where(voxel => OfVoxel[voxel] == kernel)];

    /// <summary>The kernels, within runs of at most so many scans.</summary>
    public Response[] Responses(int scans)
    {
        Response[] responses = [.. Kernels.Select(kernel => Response.Within(scans, [kernel])).OfType<Response>()];
        if (responses.Length < Kernels.Length)
        {
            throw new RunException(
                $"a voxel's response does not reach half its peak within a run of {Words.Count(scans, "scan")}.");
        }

        return responses;
    }

    /// <param name="unit">What the series are called, in the plural.</param>
    /// <param name="report">Where to.</param>
    public void Diagnose(string unit, Action<Diagnostic> report)
    {
        string text = WorstMatch < 1
            ? $"the responses of the {unit} are served by {Kernels.Length} of them, which match each with a cosine of "
            + $"{WorstMatch:0.000} or more"
            : $"the {unit} have {Words.Count(Kernels.Length, "different response")}";
        report(WorstMatch < PoorMatch
            ? Diagnostic.Warning(
            "response-classes", text, "give smoother responses, or one for each parcel", Kernels.Length)
            : Diagnostic.Note("response-classes", text, Kernels.Length));
        if (OfVoxel.AsSpan().Count(KernelBank.None) is > 0 and int count)
        {
            report(Diagnostic.Note(
                "no-kernel", $"skipped for having no response: {count:N0} of the {OfVoxel.Length:N0} {unit}", count));
        }
    }

    private static (List<double[]> Kernels, int[] OfVoxel) Distinct(KernelBank bank, int voxels)
    {
        var numbers = new Dictionary<double[], int>(EqualityComparer<double[]>.Create(
            (left, right) => left.AsSpan().SequenceEqual(right), kernel => Rows.Dot(kernel, kernel).GetHashCode()));
        var kernels = new List<double[]>();
        int Number(int voxel)
        {
            double[] kernel = [.. Enumerable.Range(0, bank.Length).Select(lag => bank.Sample(voxel, lag))];
            if (numbers.TryAdd(kernel, kernels.Count))
            {
                kernels.Add(kernel);
            }

            return numbers[kernel];
        }

        return (kernels,
            [.. Enumerable.Range(0, voxels)
                .Select(voxel => bank.Choice(voxel) == KernelBank.None ? KernelBank.None : Number(voxel))]);
    }
}
