using PfmSharp.Analyses;
using PfmSharp.Analyses.Inputs;
using PfmSharp.Cli.CommandLine;

namespace PfmSharp.Cli.Hrf;

internal static class HrfCommand
{
    private static readonly Flag<double?> Tr = Flag.Number("-TR", "SECONDS", Bounds.Positive(), "The time between samples. Required.");

    private static readonly Flag<bool> Basis = Flag.Switch(
        "-basis", "Print every basis function, one a column, as pfm detect uses them. All are divided by the largest size of the first.");

    public static CommandSpec Spec => new()
    {
        Name = "hrf",
        Summary = "Print the kernel of a response model.",
        Usage = "MODEL -TR SECONDS [-basis]",
        Description = "Prints a response model as the solver uses it: one sample a line from time 0, with a largest absolute value of 1. "
            + "The output can be edited, and given back as -hrf FILE.",
        Positionals = ["MODEL"],
        Groups = [new("Options", Tr, Basis)],
        Sections =
        [
            new("Models", """
                These are the models of AFNI's 3dDeconvolve. Names are case-sensitive, times are in seconds, and d is how long the stimulus lasts.

                  GAM  GAM(p,q[,d])  GAMpw(peak,width[,d])       one gamma wave
                  TWOGAM(p1,q1,r,p2,q2[,d])  TWOGAMpw(...)       less r times a second one
                  SPMG1  SPMG2  SPMG3, each also with (d)        SPM's, and its derivatives
                  BLOCK(d)  BLOCK5(d)  UBLOCK(d)                 a lasting stimulus
                  WAV(d,delay,rise,fall,undershoot,restore)      Cox's wave
                  MION[(d)]  MIONN[(d)]                          with a contrast agent
                  TENT  TENTzero  CSPLIN  CSPLINzero             each with (start,end,count)
                  POLY  SIN  TRIG                                each with (start,end,count)
                  EXPR(start,end)EXPRESSION                      a formula in t, as in 3dcalc
                """),
            new("Examples", """
                  pfm hrf GAM -TR 2
                  pfm hrf 'BLOCK(4,1)' -TR 0.8 > block.1D
                  pfm hrf SPMG2 -TR 1 -basis
                """),
        ],
        Run = Run,
    };

    private static int Run(CommandContext context)
    {
        string model = context.Arguments.Positionals[0];
        double tr = context.Arguments.Required(Tr);
        using AnalysisContext analysis = context.Begin();
        double[][] columns = context.Arguments.Has(Basis)
            ? Kernels.BasisOfModel(analysis, model, tr, setting: "")
            : [Kernels.OfModel(analysis, model, tr, setting: "")];

        // Every digit is printed, so that the file gives the same results as the model.
        for (int k = 0; k < columns[0].Length; k++)
        {
            context.Out.WriteLine(string.Join(' ', Array.ConvertAll(columns, column => column[k])));
        }

        return ExitCode.Done;
    }
}
