using PfmSharp.Cli.Bids.Group;
using PfmSharp.Cli.Bids.Slurm;
using PfmSharp.Cli.CommandLine;
using PfmSharp.Cli.Methods;

namespace PfmSharp.Cli.Bids;

/// <summary><c>pfm bids</c>: another command, run over a whole study.</summary>
internal static class BidsCommand
{
    public static CommandSpec Declare(Commands commands) => new()
    {
        Name = "bids",
        Summary = "Analyse a whole fMRIPrep study, here or on Slurm.",
        Usage = "DERIVATIVES OUT participant|group [options]",
        Positionals = ["DERIVATIVES", "OUT", "participant|group"],
        Description = """
            DERIVATIVES is fMRIPrep's output. 'participant' analyses each run with its mask, TR, echoes and confounds, and writes BIDS derivatives
            to OUT. 'group' then writes a table of all runs, OUT/group.tsv; a page that marks the outliers, OUT/index.html;
            a table by run and parcel, OUT/group_parcels.tsv; and the mean maps of each task and space, in OUT/group.

            A finished run is skipped unless its inputs or settings changed. A run that fails does not stop the others: the summary names it,
            and the exit code is 1.
            """,
        Groups = BidsFlags.Groups(Methods(commands).Select(method => method.Name)),
        Refused = BidsFlags.Refused,
        Sections =
        [
            new("Examples", """
                  pfm bids fmriprep out participant --task rest --space T1w --dry-run
                  pfm bids fmriprep out participant --confounds motion24 --command 'detect -model block'
                  pfm bids fmriprep out group
                  pfm bids fmriprep out participant --slurm --slurm-option partition=short
                """),
        ],
        Run = context => Execute(context, Methods(commands)),
    };

    private static MethodCommand[] Methods(Commands commands) => Array.FindAll(commands.Methods, method => method.RunsInStudy);

    private static int Execute(CommandContext context, MethodCommand[] methods)
    {
        Arguments arguments = context.Arguments;
        bool group = arguments.Positionals[2] switch
        {
            "participant" => false,
            "group" => true,
            string other => throw new UsageException($"the level is participant or group, not '{other}'."),
        };
        SlurmRequest? slurm = SlurmRequest.From(arguments);
        if (group && slurm is not null)
        {
            throw new UsageException($"{BidsFlags.Slurm} and {BidsFlags.SlurmScript} belong to the participant level, which queues the group step too.");
        }

        arguments.Needs(BidsFlags.NetworkCount, BidsFlags.Networks);
        if (!group && slurm is null && Array.Find(BidsFlags.OfGroup, arguments.Has) is { } flag)
        {
            throw new UsageException($"{flag} belongs to the group level.");
        }

        if (arguments.Has(BidsFlags.SkipValidation))
        {
            context.Log.Info($"{BidsFlags.SkipValidation} changes nothing, since pfm runs no validator");
        }

        var study = new Study(context, methods);
        return group ? GroupLevel.Run(study) : ParticipantLevel.Run(study, slurm);
    }
}
