namespace PfmSharp.Core.Hrf;

/// <summary>The models' names, and what each one builds.</summary>
internal static class ModelCatalogue
{
    private const string Spm = "SPMG";

    public static IReadOnlyList<string> Names => AllNames;

    private static string[] AllNames =>
    [
        "GAM", "GAMpw", "TWOGAM", "TWOGAMpw", "SPMG1", "SPMG2", "SPMG3", "SPMG", "BLOCK", "BLOCK4", "BLOCK5", "UBLOCK", "UBLOCK4", "UBLOCK5",
        "IGFUN", "IGFUN4", "IGFUN5", "WAV", "MION", "MIONN", "TENT", "TENTzero", "CSPLIN", "CSPLINzero", "POLY", "SIN", "TRIG", "EXPR",
    ];

    /// <summary>How a name given in any letter case is spelled; null if no model has it.</summary>
    public static string? Spelling(string name)
    {
        foreach (string known in AllNames)
        {
            if (known.Equals(name, StringComparison.OrdinalIgnoreCase))
            {
                return known;
            }
        }

        return name.StartsWith(Spm, StringComparison.Ordinal) || NeedsEventDurations(name) ? name : null;
    }

    public static BasisFunction[] Build(ModelText model) => model.Name switch
    {
        "GAM" or "GAMpw" => [ShapeModels.Gamma(model)],
        "TWOGAM" or "TWOGAMpw" => [ShapeModels.TwoGammas(model)],
        "BLOCK" or "BLOCK4" or "BLOCK5" or "UBLOCK" or "UBLOCK4" or "UBLOCK5" or "IGFUN" or "IGFUN4" or "IGFUN5" => [ShapeModels.Block(model)],
        "WAV" => [ShapeModels.Wav(model)],
        "MION" or "MIONN" => [ShapeModels.Mion(model)],
        "TENT" or "TENTzero" => ExpansionModels.Tents(model),
        "CSPLIN" or "CSPLINzero" => ExpansionModels.Splines(model),
        "POLY" => ExpansionModels.Polynomials(model),
        "SIN" => ExpansionModels.Sines(model),
        "TRIG" => ExpansionModels.Fourier(model),
        "EXPR" => ExpansionModels.Expressions(model),
        string name when name.StartsWith(Spm, StringComparison.Ordinal) => ShapeModels.Spm(model),
        string name => throw Unknown(name),
    };

    private static bool NeedsEventDurations(string name) =>
        name is "dmBLOCK" or "dmBLOCK4" or "dmBLOCK5" or "dmUBLOCK" or "dmUBLOCK4" or "dmUBLOCK5";

    private static FormatException Unknown(string name) => new(
        NeedsEventDurations(name) ? $"{name} takes each event's duration from a timing file, and there is none; use {name[2..]}(duration)"
        : Spelling(name) is string spelling ? $"model names are case-sensitive; write {spelling}"
        : $"there is no such response model; the models are {string.Join(", ", AllNames)}");
}
