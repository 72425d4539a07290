using PfmSharp.Analyses.Inputs;
using PfmSharp.Analyses.Results;
using PfmSharp.Core.Detection;
using PfmSharp.Core.Detection.Inputs;
using PfmSharp.IO.Json;
using PfmSharp.IO.Spaces;
using PfmSharp.IO.Text;

namespace PfmSharp.Analyses.Detect;

/// <summary>
/// The activation time series: at each scan, how many voxels raise the signal and how many lower it, and the sum of their squared amplitudes.
/// The block model has the same for its steps, and each parcel has its own.
/// </summary>
internal sealed class ActivationTable
{
    private static readonly string[] Measures = ["positive_count", "negative_count", "positive_energy", "negative_energy"];

    private readonly DetectOutcome found;
    private readonly Run run;
    private readonly Parcel[] parcels;
    private readonly int smallestCluster;

    // From 1; 0 for none.
    private readonly int[] parcelOf;

    public ActivationTable(DetectOutcome found)
    {
        (this.found, run, parcels) = (found, found.Run, found.Plan.Parcels);
        smallestCluster = found.Plan.Options.SmallestCluster ?? 1;
        HasSteps = found.Result.Model == ActivityModel.Block;
        parcelOf = new int[run.Count];
        for (int i = 0; i < parcels.Length; i++)
        {
            Array.ForEach(parcels[i].Voxels, voxel => parcelOf[voxel] = i + 1);
        }
    }

    private bool HasSteps { get; }

    public TableContent Content() => new(Write) { Sidecar = Columns() };

    private Fields Columns()
    {
        string[] meanings =
        [
            "The voxels that raise the signal", "The voxels that lower the signal",
            "The summed squared amplitude of the voxels that raise the signal", "The summed squared amplitude of the voxels that lower the signal",
        ];
        (string Prefix, string Text)[] kinds = HasSteps ? [("", ""), ("step_", ", by a step at this scan")] : [("", "")];
        (string Suffix, string Text)[] places = [("", ""), .. parcels.Select(parcel => ($"_label_{parcel.Label}", $", in parcel {parcel.Label}"))];
        static Field Column(string name, string description) => new(name, new Fields { ["Description"] = description });
        return
        [
            Column("scan", "Counted from 0"),
            Column("time", "That of the scan, in seconds"),
            .. from kind in kinds
               from place in places
               from measure in Measures.Zip(meanings)
               select Column(kind.Prefix + measure.First + place.Suffix, measure.Second + kind.Text + place.Text),
        ];
    }

    private void Write(TableWriter table)
    {
        table.Row(Columns().Select(column => column.Key));
        float[] frame = new float[run.Count], before = new float[run.Count], steps = new float[run.Count];
        for (int scan = 0; scan < found.Scans; scan++)
        {
            table.Number(scan).Number(run.Clock.TimeOf(scan));
            found.Frames.Fill(scan, frame);
            bool startsRun = found.Problem.Design.Layout.RunAt(scan).Start == scan;
            for (int voxel = 0; HasSteps && voxel < frame.Length; voxel++)
            {
                steps[voxel] = ActivityFrames.Step(startsRun ? 0 : before[voxel], frame[voxel]);
                before[voxel] = frame[voxel];
            }

            WriteSums(table, frame);
            if (HasSteps)
            {
                WriteSums(table, steps);
            }

            table.EndRow();
        }
    }

    private void WriteSums(TableWriter table, float[] frame)
    {
        if (smallestCluster > 1)
        {
            DropSmallClusters(frame, run.Grid!);
        }

        bool flipped = found.Problem.Input.Echoes.Length > 1;
        var sums = new double[(parcels.Length + 1) * Measures.Length];
        void Add(int place, float value)
        {
            int at = (place * Measures.Length) + (value > 0 != flipped ? 0 : 1);
            sums[at]++;
            sums[at + 2] += (double)value * value;
        }

        for (int voxel = 0; voxel < frame.Length; voxel++)
        {
            if (frame[voxel] != 0)
            {
                Add(0, frame[voxel]);
                if (parcelOf[voxel] > 0)
                {
                    Add(parcelOf[voxel], frame[voxel]);
                }
            }
        }

        Array.ForEach(sums, sum => table.Number((float)Math.Min(sum, float.MaxValue)));
    }

    private void DropSmallClusters(float[] frame, VolumeSpace grid)
    {
        var seen = new bool[frame.Length];
        var cluster = new List<int>();
        void Visit(bool inside, int index)
        {
            if (inside && Array.BinarySearch(run.Voxels, index) is >= 0 and int voxel && !seen[voxel]
                && Math.Sign(frame[voxel]) == Math.Sign(frame[cluster[0]]))
            {
                seen[voxel] = true;
                cluster.Add(voxel);
            }
        }

        for (int seed = 0; seed < frame.Length; seed++)
        {
            if (frame[seed] == 0 || seen[seed])
            {
                continue;
            }

            cluster.Clear();
            cluster.Add(seed);
            seen[seed] = true;
            for (int next = 0; next < cluster.Count; next++)
            {
                int index = run.Voxels[cluster[next]];
                (int i, int j, int k) = grid.Coordinates(index);
                foreach ((int at, int size, int step) in (ReadOnlySpan<(int, int, int)>)[(i, grid.Nx, 1), (j, grid.Ny, grid.Nx), (k, grid.Nz, grid.Nx * grid.Ny)])
                {
                    Visit(at > 0, index - step);
                    Visit(at + 1 < size, index + step);
                }
            }

            if (cluster.Count < smallestCluster)
            {
                cluster.ForEach(voxel => frame[voxel] = 0);
            }
        }
    }
}
