using PfmSharp.Analyses.Views;
using PfmSharp.IO;

namespace PfmSharp.Analyses.Saved;

/// <summary>A saved result that was made from other results, and has no input of its own.</summary>
/// <param name="source">The result.</param>
/// <param name="basis">Makes its view from those others.</param>
internal sealed class SavedSequel(SavedSource source, Func<SavedSource, ResultView> basis) : SavedResult(source)
{
    public override Dataset? Input => null;

    /// <summary>Those others ask for their own.</summary>
    protected override double Bytes => 0;

    protected override ResultView Load() => basis(new SavedSource(Method, Manifest, Context, MovedInput));
}
