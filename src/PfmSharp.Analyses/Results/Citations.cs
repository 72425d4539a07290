namespace PfmSharp.Analyses.Results;

/// <summary>The papers that the methods paragraphs cite.</summary>
internal static class Citations
{
    public static readonly Citation Pfm = new(
        "Caballero Gaudes et al., 2013",
        "Caballero Gaudes C, Petridou N, Francis ST, Dryden IL, Gowland PA (2013). Paradigm free mapping with sparse regression "
        + "automatically detects single-trial functional magnetic resonance imaging blood oxygenation level dependent responses. Human "
        + "Brain Mapping 34:501-518. doi:10.1002/hbm.21452");

    public static readonly Citation MultiEcho = new(
        "Caballero-Gaudes et al., 2019",
        "Caballero-Gaudes C, Moia S, Panwar P, Bandettini PA, Gonzalez-Castillo J (2019). A deconvolution algorithm for multi-echo "
        + "functional MRI: Multi-echo Sparse Paradigm Free Mapping. NeuroImage 202:116081. doi:10.1016/j.neuroimage.2019.116081");

    public static readonly Citation Stability = new(
        "Uruñuela et al., 2020",
        "Uruñuela E, Jones S, Crawford A, Shin W, Oh S, Lowe M, Caballero-Gaudes C (2020). Stability-based sparse paradigm free "
        + "mapping algorithm for deconvolution of functional MRI data. IEEE Engineering in Medicine and Biology Conference. "
        + "doi:10.1109/EMBC44109.2020.9176137");

    public static readonly Citation Rapidtide = new(
        "Frederick, 2016-2024",
        "Frederick B (2016-2024). rapidtide [computer software]. https://github.com/bbfrederick/rapidtide. doi:10.5281/zenodo.814990");

    public static readonly Citation Riptide = new(
        "Frederick et al., 2012",
        "Frederick B, Nickerson LD, Tong Y (2012). Physiological denoising of BOLD fMRI data using Regressor Interpolation at "
        + "Progressive Time Delays (RIPTiDe) processing of concurrent fMRI and near-infrared spectroscopy (NIRS). NeuroImage "
        + "60:1913-1923. doi:10.1016/j.neuroimage.2012.01.140");
}
