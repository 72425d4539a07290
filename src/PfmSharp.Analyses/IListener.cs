namespace PfmSharp.Analyses;

/// <summary>Whoever runs an analysis, and speaks to the user for it.</summary>
internal interface IListener
{
    /// <summary>Every line that the user has been told, or would be at the most detail.</summary>
    IReadOnlyList<string> Transcript { get; }

    /// <summary>How the user gives a setting.</summary>
    string Spell(string key);

    /// <summary>Any thread may call it.</summary>
    void Tell(Diagnostic diagnostic);

    /// <param name="label">Such as "fitting".</param>
    /// <param name="total">The items that <see cref="IStage.Advance"/> will be told of.</param>
    IStage Begin(string label, long total);
}

/// <summary>A long step whose progress is shown.</summary>
internal interface IStage : IDisposable
{
    /// <summary>Any thread may call it.</summary>
    void Advance(int items);
}
