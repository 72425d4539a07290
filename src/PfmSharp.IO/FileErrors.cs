namespace PfmSharp.IO;

/// <summary>Turns the system's failures into messages that name the user's file.</summary>
internal static class FileErrors
{
    public static T WhileReading<T>(string name, Func<T> read)
    {
        try
        {
            return read();
        }
        catch (InvalidDataException error)
        {
            // The library blames the compression method for a bad checksum, so its text is not passed on.
            throw new DatasetException(name, "the gzip data is cut short or corrupt (it ends early or fails its checksum)", error);
        }
        catch (OutOfMemoryException error)
        {
            throw new DatasetException(name, "there is not enough memory to read it", error);
        }
        catch (Exception error) when (IsSystemFailure(error))
        {
            throw new DatasetException(name, $"cannot be read: {Cause(error)}", error);
        }
    }

    public static void WhileWriting(string name, Action write)
    {
        try
        {
            write();
        }
        catch (ArgumentOutOfRangeException error) when (IsFileTooLarge(error))
        {
            throw new DatasetException(name, "cannot be written: the file is too large for the disk or for the limit on file size", error);
        }
        catch (Exception error) when (IsSystemFailure(error))
        {
            throw new DatasetException(name, $"cannot be written: {Cause(error)}", error);
        }
    }

    public static bool IsSystemFailure(Exception error) => error is IOException or UnauthorizedAccessException;

    // .NET reports EFBIG as a bad argument of this name.
    private static bool IsFileTooLarge(ArgumentOutOfRangeException error) => error.ParamName == "value";

    private static string Cause(Exception error) => error switch
    {
        UnauthorizedAccessException => "permission denied",
        FileNotFoundException or DirectoryNotFoundException => "no such file or folder",
        PathTooLongException => "the name is too long",

        // The system's text ends with the path, which for an output is a temporary one.
        _ => error.Message.Split(" : '")[0],
    };
}
