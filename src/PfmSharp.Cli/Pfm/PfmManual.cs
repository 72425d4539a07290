using PfmSharp.Cli.CommandLine;

namespace PfmSharp.Cli.Pfm;

/// <summary>The prose of the main command's help.</summary>
internal static class PfmManual
{
    public const string Description = """
        Finds when each voxel of an fMRI run was active, without being told the experiment's timing (Paradigm Free Mapping). It takes 3dPFM's
        options and gives its numbers, and behaves the same through a link named 3dPFM.

        A voxel's series y is modelled as H s + noise, where H convolves with the haemodynamic response and the activity s is zero at most scans.
        pfm follows the exact path of sparse solutions from s = 0 towards a perfect fit, chooses one of the path's knots, and fits the chosen
        events again by least squares, together with an intercept and any -LHS regressors. The statistics are those of that last fit. They do not
        allow for the selection, and so are optimistic.

        The path sees the series with only its mean removed, so drift is explained by false events: detrend the run first, or use 'pfm detect',
        which takes raw data. Amplitudes are in the input's units.
        """;

    public static HelpSection[] Sections =>
    [
        new("Output names", """
            A PREFIX that ends in .nii, .nii.gz, .hdr, .1D, .tsv, .func.gii or .dtseries.nii chooses that format. For a volume, any other PREFIX gives
            AFNI's PREFIX+VIEW.HEAD and .BRIK, even for NIfTI input. NULL writes nothing. Outputs get their names only when all are complete.

            Without events, every *_beta output of a voxel is 0; without events and -LHS, so is every *_full one. A constant voxel has its value in
            mean and fitts, and 0 in all else. A voxel that holds NaN or infinity is 0 in every output.
            """),
        new("Examples", """
            Events and the fitted signal, by the Dantzig selector and BIC:
              pfm -input run.nii.gz -mask mask.nii.gz -beta events.nii.gz -betafitts fit.nii.gz

            Every output, with SPM's response and motion regressors in the final fit:
              pfm -input run+orig -mask mask+orig -hrf SPMG1 -LHS motion.1D -outALL yes

            The LASSO with five coefficients for each column of a text file:
              pfm -input regions.1D -TR 2 -algorithm lasso -nonzeros 5 -beta events.1D

            A response for each tissue class:
              pfm -input run.nii.gz -hrf responses.1D -idx_hrf classes.nii.gz -beta events.nii.gz
            """),
        new("Exit codes", "0 done; 1 bad input or a failed run; 2 a wrong command line; 130 interrupted."),
        new("Please cite", """
            Caballero Gaudes C, Petridou N, Francis ST, Dryden IL, Gowland PA (2013). Paradigm free mapping with sparse regression automatically
            detects single-trial functional magnetic resonance imaging blood oxygenation level dependent responses. Human Brain Mapping 34:501-518.
            doi:10.1002/hbm.21452
            """),
    ];
}
