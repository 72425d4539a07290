using PfmSharp.Analyses.Results;
using PfmSharp.IO.Json;

namespace PfmSharp.Analyses.Writing;

/// <summary>Where the outputs of a result go.</summary>
internal abstract class Naming
{
    /// <summary>A file that exists only while the analysis runs; null for none.</summary>
    public virtual string? RunningMarker => null;

    /// <summary>Whether, as in BIDS, every dataset and table gets a sidecar, and events are in the order of their onsets.</summary>
    public virtual bool DescribesAll => false;

    /// <summary>Whether an output is expected to move only together with the inputs, as in a study.</summary>
    public virtual bool MovesWithInputs => false;

    /// <summary>A file's whole name, or for a dataset the prefix whose extension chooses its format.</summary>
    public abstract string PathOf(Output output, Plan plan);

    /// <summary>Null where the manifest goes into the datasets' metadata.</summary>
    public abstract string? ManifestPath(Plan plan);

    /// <summary>All that the sidecar of an output says, given what the method says in it.</summary>
    public virtual Fields Sidecar(Output output, Plan plan, Fields own) => own;
}
