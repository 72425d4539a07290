namespace PfmSharp.Analyses.Moments;

/// <summary>For opening again what an earlier run has already spoken about.</summary>
internal sealed class SilentListener : IListener, IStage
{
    public IReadOnlyList<string> Transcript => [];

    /// <summary>With the threads of another, and no outputs.</summary>
    public static AnalysisContext ContextLike(AnalysisContext other) => new(new SilentListener(), other.Provenance, other.Workers, overwrite: false);

    public string Spell(string key) => key;

    public IStage Begin(string label, long total) => this;

    public void Tell(Diagnostic diagnostic)
    {
    }

    public void Advance(int items)
    {
    }

    public void Dispose()
    {
    }
}
