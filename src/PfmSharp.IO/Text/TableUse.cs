namespace PfmSharp.IO.Text;

/// <summary>What a table is wanted for. It lets the reader pass over what is not needed, and refuse early what cannot serve.</summary>
internal sealed record TableUse
{
    public static TableUse Any { get; } = new();

    /// <summary>Whether it may have far more rows than a run has scans, as a pulse sampled at 1 kHz has.</summary>
    public bool IsRecording { get; init; }

    /// <summary>Chooses columns by their names, of which there may be none, and their count. It follows any selector. Null takes all.</summary>
    public Func<string[], int, int[]>? Choose { get; init; }

    /// <summary>The scans of the run that its columns are regressors for; null for a table of another kind.</summary>
    public int? RegressorScans { get; init; }
}
