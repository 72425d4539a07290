namespace PfmSharp.Analyses.Views;

/// <summary>What the columns of the tables on a page mean.</summary>
internal static class Glossary
{
    /// <summary>Null for a column that needs no explanation, or is the user's own.</summary>
    public static string? Of(string column, OutputTable table) => column switch
    {
        "onset" => "its start, in seconds",
        "onsets" => "the start of each of its moments, in seconds",
        "duration" or "mean_duration" => "in seconds",
        "latency" => "seconds from the trial's onset to that of the activity",
        "sign" => "1 where the signal rises, and −1 where it falls",
        "voxels" => "how many voxels, vertices or regions it has",
        "p" when table.Has("peak") => "the chance of so large a t anywhere in a surrogate, and so corrected",
        "p" => "the chance of as much without an effect",
        "t" => "the amplitude over its standard error, in its best group of voxels",
        "amplitude" => "the height of the response, in the units of the activity: percent, for a raw run",
        "scan" => "its first scan, counted from 0",
        "peak" when table.Has("fwhm") => "the time to peak, in seconds",
        "peak" => "the place of its strongest voxel in the file, counted from 0",
        "peak_value" => "the map's value there: t, or for patterns of scans the mean z",
        "i" or "j" or "k" => "the index of the strongest voxel",
        "x" or "y" or "z" or "peak_x" or "peak_y" or "peak_z" => "where the strongest voxel lies, in mm",
        "centre_x" or "centre_y" or "centre_z" => "the mean position of its voxels, in mm",
        "volume_ml" => "in millilitres",
        "area_mm2" => "in square millimetres of the mesh",
        "side" => "the hemisphere of a vertex, or the sign of a voxel's x",
        "region" when table.Has("side") => "the region of the atlas that holds most of it",
        "focus" => "the number of the place in which such clusters recur",
        "strongest" => "its moment with the largest t",
        "fwhm" => "the full width at half maximum, in seconds",
        "peak_se" or "fwhm_se" or "latency_se" => "the standard error, in seconds",
        "se" or "amplitude_se" => "the standard error of the amplitude",
        "evidence" => "against noise alone, in nats",
        "rate" or "surrogate_rate" => "a minute",
        "time_share" => "the share of the run's time",
        "similarity" => "the cosine with its network's pattern",
        "size" => "the voxels with an event in the trial",
        "detected" => "1 if it was found without its timing",
        _ => null,
    };
}
