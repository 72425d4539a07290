namespace PfmSharp.IO;

/// <summary>Bad input or a failed write. The message is complete as it stands: it names the file and the cause.</summary>
internal sealed class DatasetException : Exception
{
    public DatasetException(string message)
        : base(message)
    {
    }

    public DatasetException(string file, string cause, Exception? inner = null)
        : base($"{file}: {cause}", inner)
    {
    }

    /// <summary>The key of a setting that is another way out. A command adds its flag to the message.</summary>
    public string? OrGive { get; init; }
}
