# Generated from the declarations of the flags: PFM_UPDATE_DOCS=1 dotnet test -c Release --filter PythonInterface
# ruff: noqa: E501

from __future__ import annotations

import os
from collections.abc import Sequence
from typing import Literal

from ._call import Call, Option
from ._inputs import Data
from ._result import Result


def detect(
    img: Data | Sequence[Data],
    *,
    mask: Data | None = None,
    confounds: Data | Sequence[Data] | Sequence[float] | None = None,
    concat: Data | Sequence[float] | None = None,
    task: bool | Data | Sequence[Data] | Sequence[float] | None = None,
    alpha: float | None = None,
    te: float | Sequence[float] | None = None,
    atlas: Data | None = None,
    t_r: float | None = None,
    units: Literal["raw", "percent", "fraction"] | None = None,
    condition: str | int | None = None,
    hrf: Data | Sequence[float] | None = None,
    idx_hrf: Data | None = None,
    hrf_vol: Data | None = None,
    model: Literal["auto", "spike", "block"] | None = None,
    onescan: bool = False,
    positive: bool = False,
    s0: Literal["none", "free", "sparse"] | None = None,
    s0_threshold: float | None = None,
    r2only: bool = False,
    polort: str | int | None = None,
    censor: Data | Sequence[float] | None = None,
    censortr: int | Sequence[int] | None = None,
    nocensor: bool = False,
    band: float | Sequence[float] | None = None,
    lag: bool = False,
    ar: float | Data | None = None,
    ar_max: float | None = None,
    criteria: Literal["alpha", "bic", "aic", "aicc", "mdl", "ebic", "ut", "lut", "factor", "pcg", "mad", "mad2", "mad_update", "stability", "l21"] | None = None,
    nevents: int | None = None,
    gamma: float | None = None,
    rss: Literal["lasso", "refit"] | None = None,
    factor: float | None = None,
    maxdf: int | None = None,
    seed: int | None = None,
    pool: bool = False,
    nopool: bool = False,
    parcels: Data | None = None,
    kappa: float | None = None,
    subsets: int | None = None,
    grid: Literal["log", "knots"] | None = None,
    threshold: float | Data | None = None,
    percentile: float | None = None,
    null_mask: Data | None = None,
    per_scan: bool = False,
    auc: Data | None = None,
    moments: bool = False,
    fwe: float | None = None,
    surrogates: int | None = None,
    save: Literal["neural_sd", "innovation", "fit", "baseline", "resid", "S0", "tstat", "zstat", "df", "noise", "ar", "evidence", "all"] | Sequence[Literal["neural_sd", "innovation", "fit", "baseline", "resid", "S0", "tstat", "zstat", "df", "noise", "ar", "evidence", "all"]] | None = None,
    ats_cluster: int | None = None,
    overwrite: bool = False,
    report: str | os.PathLike[str] | None = None,
    events: Data | Sequence[float] | None = None,
    displacement: Data | Sequence[float] | None = None,
    voxel: str | int | Sequence[str | int] | None = None,
    anat: Data | None = None,
    mesh: str | int | Sequence[str | int] | None = None,
    jobs: int | None = None,
    nseg: int | None = None,
    verb: int | None = None,
    prefix: str | os.PathLike[str] | None = None,
) -> Result:
    r"""Find when each voxel was active, at a known false-positive rate.

    It runs `pfm detect`. A flag that is named below is the keyword in lower case.

    Parameters
    ----------
    img
        The run: a path, a nibabel image, or an array or DataFrame of scans by series. Several are its echoes.
    mask
        Analyse only the voxels where this dataset is not 0; outputs are 0 elsewhere. It must be on the input's grid.
        Default: all voxels.
    confounds
        Extra regressors, in command-line order. A text table gives all its columns, or those chosen as in
        'confounds.tsv[trans_x,a_comp_cor_0*]', with n/a read as 0. A 3D+time dataset gives one regressor that differs
        by voxel. They are fitted jointly with the events.
    concat
        The first scan of each run in the input, counted from 0, such as '1D: 0 150 300'. Each run has its own baseline
        and drift.
    task
        Fit each trial of the task with its own amplitude, and seek events in what is left. FILE is a BIDS events file,
        FSL's three columns or AFNI's rows of onsets, in seconds from the start of the input. Without it, the input's
        BIDS events file is used.
    alpha
        The false-positive rate: the share of voxels without activity that are flagged, from 0.0001 to 0.5. Default:
        0.05.
    te
        The echo times, in the order of -input. Values above 1 are milliseconds, and others seconds. Default: EchoTime
        from the BIDS sidecars.
    atlas
        Analyse the mean series of each non-zero label of this dataset, and write tables with one column per label.
    t_r
        The time between scans. Default: the BIDS sidecar's, else the header's. An error if it differs from a plausible
        TR in the header that no sidecar disputes.
    units
        What the input holds. Raw intensities become percent change from each run's mean. Default: raw if most series
        have a mean above their s.d.; else percent for one echo, and fraction for several.
    condition
        The column of the events file that tells the conditions apart. Default: trial_type.
    hrf
        The haemodynamic response: a model of 3dDeconvolve, or a text file sampled at the TR from time 0. It is scaled
        to a peak of 1. With several basis functions (SPMG2, SPMG3, a file with several columns), each event gets its
        own combination of them. auto first estimates the response of each of -parcels, or of each neighbourhood, as
        'pfm response' does, and writes its outputs too. Default: SPMG1.
    idx_hrf
        For each voxel, which column of the -hrf file is its response, counted from 1. A 0 skips the voxel.
    hrf_vol
        A response for each voxel, as a 3D+time dataset with the input's grid and TR. A response of zeros skips the
        voxel.
    model
        spike finds brief events. block finds activity that holds a level for any time, from three scans up. auto, the
        default, allows both, in the shares that the run shows; with -onescan, -nevents or another -criteria the default
        is spike.
    onescan
        Keep every event of the spike model to one scan. Without it the default rule may also choose events of 6 or 10
        s.
    positive
        Find only events that raise the signal. With several echoes these lower R2*.
    s0
        Changes of S0, which are the same in all echoes. none leaves them out. free fits one at every scan, which
        cancels them all and costs power. sparse penalises them, and so fits them only at scans where they stand out.
        Default: none.
    s0_threshold
        For -S0 sparse, how many noise s.d. a change of S0 must exceed. Default: 3.
    r2only
        3dMEPFM's name for -S0 none, the default.
    polort
        The degree of the polynomial drift that is fitted with the events, in each run; -1 fits not even a constant. A
        is 3dDeconvolve's choice, 1 + (seconds in the longest run)/150. Default: the same but at least 4, and at most a
        tenth of that run's scans.
    censor
        One value for each scan: 1 to fit it, 0 to leave it out, besides the spoilt scans that are found. Events may
        still start at a censored scan.
    censortr
        Leave out these scans too, counted from 0 through the whole input, as in 0..2,57,101-103.
    nocensor
        Fits the spoilt scans too, with a warning: a start that is not steady, spikes across the volume, and scans set
        to 0.
    band
        The band in Hz that a temporal filter has left in the data; it filters nothing itself. LOW 0 is no high-pass,
        and a HIGH of 1/(2 TR) or more no low-pass. Default: recognised from the spectrum.
    lag
        Estimate the slow signal that travels with the blood, as 'pfm lag' does, and fit it in each voxel at that
        voxel's delay.
    ar
        Makes the noise AR(1) with this coefficient, from 0 to 0.95, or a map of it; rounded to 0.05. Default: each
        voxel takes, with its events, one of the noise models that are learnt from the run.
    ar_max
        The highest AR(1) coefficient to estimate: no noise model has a higher correlation between neighbouring scans,
        though 0.95 sets no limit. A lower one finds more where activity is dense, but flags empty voxels whose noise is
        more correlated than that. Default: 0.95.
    criteria
        How events are chosen. alpha is a search with a set false-positive rate. The rest follow the LASSO, and then
        refit: see Rules below. Default: alpha.
    nevents
        Instead of a criterion, find the best Q events in every voxel. No two are on neighbouring scans.
    gamma
        For ebic, the weight from 0 to 1 on the number of models. 0.5 finds weaker events. Default: 1.
    rss
        For bic, aic, aicc, mdl and ebic, whether a knot is judged by its shrunken fit or its least-squares one.
        Default: refit for ebic, else lasso.
    factor
        The F of the rules factor, mad, mad2 and mad_update (default 1), pcg (at most 1, default 0.8) and l21 (default
        2).
    maxdf
        The largest model that a criterion or noise rule may choose. Default: half of the scans that drift and confounds
        leave.
    seed
        Fixes every random choice: the sample of voxels, clusters, surrogates and subsets. Default: 1.
    pool
        Let voxels share evidence only within each of -parcels. Without -parcels this is the default: the whole mask
        shares. For alpha and l21.
    nopool
        Analyse each voxel alone, for its events and its neural signal. Weak and dense activity is then found far less
        well.
    parcels
        An atlas of whole-number labels. Each label gets its own activation time series and, with -task, its trials. It
        names the clusters of -moments. With -pool each label is pooled by itself.
    kappa
        For l21, the share of the penalty that falls on single values, from 0 to 0.99; the rest falls on scans. Default:
        0.5.
    subsets
        How many random subsets of 60 % of the scans to solve. Default: 30.
    grid
        The lambdas of the AUC: 30 log-spaced from 0.05 to 0.95 of the largest, or every knot of every subset down to
        0.05. Default: log.
    threshold
        Keep the scans whose AUC exceeds this value, map or time series. Default: a -percentile of the AUC without
        events.
    percentile
        The percentile of the AUC, over -null_mask or else over simulated noise. Default: 95.
    null_mask
        Voxels that should have no events, such as deep white matter. They must lie in the mask.
    per_scan
        Take the percentile over -null_mask at each scan apart, which damps global artefacts.
    auc
        Threshold and refit this AUC, saved by an earlier run on the same input, without solving the subsets again.
    moments
        Also find the moments at which many voxels act together, tested against surrogates over the whole brain and run.
        With -parcels, also give each parcel's rate of events beside the surrogates'. See docs/findings.md.
    fwe
        Take the moments whose family-wise corrected p is at most P, from 0.001 to 1. Default: 0.05.
    surrogates
        How many surrogates give that p, from 19 to 9999. Default: 199, or more where -fwe is below 0.025.
    save
        Further outputs: see Outputs below. 'all' writes every one that applies.
    ats_cluster
        Count in the activation time series only clusters of at least C voxels of one sign that share faces.
    overwrite
        Replace existing outputs. Without it, an existing output is an error before any work starts.
    report
        Also write a page on which to judge the result by eye. It is one file, and needs no network. 'pfm report' makes
        it afterwards.
    events
        A BIDS events file, whose stimulus the page draws behind its curves. It changes no result. Default: the one that
        the run was given, or else the one beside the input.
    displacement
        The framewise displacement in mm, for the page to draw: one column, or a table with the column
        framewise_displacement. It changes no result. Default: that column of a table of confounds that the run was
        given, or of fMRIPrep's beside the input.
    voxel
        A voxel whose series the page must hold, however large the run; it opens at the first. For other inputs, a
        column's name or its place from 0. It may be repeated.
    anat
        A T1 image or a template in the run's space, on any grid, over which the page draws its maps.
    mesh
        The left and the right surface of a GIFTI or CIFTI run, as .surf.gii or in FreeSurfer's format; one is enough
        for one hemisphere. The page draws its maps on them, and they give pfm detect its neighbours and clusters their
        extent.
    jobs
        Worker threads. Results never depend on it. Default: the cores that the process may use, and no more than
        SLURM_CPUS_PER_TASK or OMP_NUM_THREADS.
    nseg
        How many progress lines to print when standard error is not a terminal. Unless it is given, they are at least
        ten seconds apart. Default: 10.
    verb
        0 prints only warnings and errors, 1 also progress and a summary, 2 also details. Default: 1.
    prefix
        Where to keep the outputs. Without it they are temporary.
    """
    given = dict(locals())
    options = {
        "img": Option("-input", "run", True),
        "mask": Option("-mask", "map"),
        "confounds": Option("-LHS", "table", True),
        "concat": Option("-concat", "table"),
        "task": Option("-task", "table", True),
        "alpha": Option("-alpha", "words"),
        "te": Option("-TE", "words", True),
        "atlas": Option("-atlas", "map"),
        "t_r": Option("-TR", "words"),
        "units": Option("-units", "words"),
        "condition": Option("-condition", "words"),
        "hrf": Option("-hrf", "table"),
        "idx_hrf": Option("-idx_hrf", "map"),
        "hrf_vol": Option("-hrf_vol", "map"),
        "model": Option("-model", "words"),
        "onescan": Option("-onescan", "switch"),
        "positive": Option("-positive", "switch"),
        "s0": Option("-S0", "words"),
        "s0_threshold": Option("-S0_threshold", "words"),
        "r2only": Option("-R2only", "switch"),
        "polort": Option("-polort", "words"),
        "censor": Option("-censor", "table"),
        "censortr": Option("-CENSORTR", "words", True),
        "nocensor": Option("-nocensor", "switch"),
        "band": Option("-band", "words", True),
        "lag": Option("-lag", "switch"),
        "ar": Option("-ar", "map"),
        "ar_max": Option("-ar_max", "words"),
        "criteria": Option("-criteria", "words"),
        "nevents": Option("-nevents", "words"),
        "gamma": Option("-gamma", "words"),
        "rss": Option("-rss", "words"),
        "factor": Option("-factor", "words"),
        "maxdf": Option("-maxdf", "words"),
        "seed": Option("-seed", "words"),
        "pool": Option("-pool", "switch"),
        "nopool": Option("-nopool", "switch"),
        "parcels": Option("-parcels", "map"),
        "kappa": Option("-kappa", "words"),
        "subsets": Option("-subsets", "words"),
        "grid": Option("-grid", "words"),
        "threshold": Option("-threshold", "map"),
        "percentile": Option("-percentile", "words"),
        "null_mask": Option("-null_mask", "map"),
        "per_scan": Option("-per_scan", "switch"),
        "auc": Option("-auc", "map"),
        "moments": Option("-moments", "switch"),
        "fwe": Option("-fwe", "words"),
        "surrogates": Option("-surrogates", "words"),
        "save": Option("-save", "words", True),
        "ats_cluster": Option("-ats_cluster", "words"),
        "overwrite": Option("-overwrite", "switch"),
        "report": Option("-report", "words"),
        "events": Option("-events", "table"),
        "displacement": Option("-displacement", "table"),
        "voxel": Option("-voxel", "words"),
        "anat": Option("-anat", "map"),
        "mesh": Option("-mesh", "words", True),
        "jobs": Option("-jobs", "words"),
        "nseg": Option("-nSeg", "words"),
        "verb": Option("-verb", "words"),
    }
    return Call("detect", options, given).run()


def response(
    img: Data,
    *,
    mask: Data | None = None,
    atlas: Data | None = None,
    t_r: float | None = None,
    parcels: Data | None = None,
    events: Data | Sequence[Data] | Sequence[float] | None = None,
    condition: str | int | None = None,
    polort: str | int | None = None,
    confounds: Data | Sequence[Data] | Sequence[float] | None = None,
    censor: Data | Sequence[float] | None = None,
    censortr: int | Sequence[int] | None = None,
    concat: Data | Sequence[float] | None = None,
    overwrite: bool = False,
    report: str | os.PathLike[str] | None = None,
    anat: Data | None = None,
    mesh: str | int | Sequence[str | int] | None = None,
    jobs: int | None = None,
    nseg: int | None = None,
    verb: int | None = None,
    prefix: str | os.PathLike[str] | None = None,
) -> Result:
    r"""Estimate each region's haemodynamic response, with or without the task's timing.

    It runs `pfm response`. A flag that is named below is the keyword in lower case.

    Parameters
    ----------
    img
        The run: a path, a nibabel image, or an array or DataFrame of scans by series.
    mask
        Analyse only the voxels where this dataset is not 0; outputs are 0 elsewhere. It must be on the input's grid.
        Default: all voxels.
    atlas
        Analyse the mean series of each non-zero label of this dataset, and write tables with one column per label.
    t_r
        The time between scans. Default: the BIDS sidecar's, else the header's. An error if it differs from a plausible
        TR in the header that no sidecar disputes.
    parcels
        An atlas of whole-number labels, each of which gets one response. Default: neighbourhoods in a volume, groups of
        like series on a surface, and each series of a table alone.
    events
        The task: a BIDS events file, FSL's three columns or AFNI's rows of onsets, in seconds from the start of the
        input. Repeat it where each condition has a file. Each condition gets its own amplitude. Default: the events are
        found from the data.
    condition
        The column of the events file that tells the conditions apart. Default: trial_type.
    polort
        The degree of the polynomial drift that is fitted with the events, in each run; -1 fits not even a constant. A
        is 3dDeconvolve's choice, 1 + (seconds in the longest run)/150. Default: the same but at least 4, and at most a
        tenth of that run's scans.
    confounds
        Extra regressors, in command-line order. A text table gives all its columns, or those chosen as in
        'confounds.tsv[trans_x,a_comp_cor_0*]', with n/a read as 0. A 3D+time dataset gives one regressor that differs
        by voxel. They are fitted jointly with the events.
    censor
        One value for each scan: 1 to fit it, 0 to leave it out.
    censortr
        Leave out these scans too, counted from 0 through the whole input, as in 0..2,57,101-103.
    concat
        The first scan of each run in the input, counted from 0, such as '1D: 0 150 300'. Each run has its own baseline
        and drift.
    overwrite
        Replace existing outputs. Without it, an existing output is an error before any work starts.
    report
        Also write a page on which to judge the result by eye. It is one file, and needs no network. 'pfm report' makes
        it afterwards.
    anat
        A T1 image or a template in the run's space, on any grid, over which the page draws its maps.
    mesh
        The left and the right surface of a GIFTI or CIFTI run, as .surf.gii or in FreeSurfer's format; one is enough
        for one hemisphere. The page draws its maps on them, and they give pfm detect its neighbours and clusters their
        extent.
    jobs
        Worker threads. Results never depend on it. Default: the cores that the process may use, and no more than
        SLURM_CPUS_PER_TASK or OMP_NUM_THREADS.
    nseg
        How many progress lines to print when standard error is not a terminal. Unless it is given, they are at least
        ten seconds apart. Default: 10.
    verb
        0 prints only warnings and errors, 1 also progress and a summary, 2 also details. Default: 1.
    prefix
        Where to keep the outputs. Without it they are temporary.
    """
    given = dict(locals())
    options = {
        "img": Option("-input", "run", True),
        "mask": Option("-mask", "map"),
        "atlas": Option("-atlas", "map"),
        "t_r": Option("-TR", "words"),
        "parcels": Option("-parcels", "map"),
        "events": Option("-events", "table"),
        "condition": Option("-condition", "words"),
        "polort": Option("-polort", "words"),
        "confounds": Option("-LHS", "table", True),
        "censor": Option("-censor", "table"),
        "censortr": Option("-CENSORTR", "words", True),
        "concat": Option("-concat", "table"),
        "overwrite": Option("-overwrite", "switch"),
        "report": Option("-report", "words"),
        "anat": Option("-anat", "map"),
        "mesh": Option("-mesh", "words", True),
        "jobs": Option("-jobs", "words"),
        "nseg": Option("-nSeg", "words"),
        "verb": Option("-verb", "words"),
    }
    return Call("response", options, given).run()


def lag(
    img: Data,
    *,
    denoising: bool = False,
    delaymapping: bool = False,
    cvr: bool = False,
    globalpreselect: bool = False,
    venousrefine: bool = False,
    nirs: bool = False,
    sharp: bool = False,
    echocancel: bool = False,
    periodic: bool = False,
    zeropeak: bool = False,
    refinesignificant: bool = False,
    seed: int | None = None,
    reuse: str | os.PathLike[str] | None = None,
    t_r: float | None = None,
    datatstep: float | None = None,
    datafreq: float | None = None,
    timerange: str | int | Sequence[str | int] | None = None,
    slicetimes: Data | Sequence[float] | None = None,
    spatialfilt: float | None = None,
    dataiszeromean: bool = False,
    motionfile: Data | Sequence[float] | None = None,
    motpowers: int | None = None,
    nomotderiv: bool = False,
    confoundfile: Data | Sequence[float] | None = None,
    confoundpowers: int | None = None,
    noconfoundderiv: bool = False,
    mask: Data | None = None,
    brainmask: Data | None = None,
    corrmask: Data | None = None,
    nothresh: bool = False,
    graymattermask: Data | None = None,
    whitemattermask: Data | None = None,
    csfmask: Data | None = None,
    globalmeaninclude: Data | None = None,
    globalmeanexclude: Data | None = None,
    refineinclude: Data | None = None,
    refineexclude: Data | None = None,
    offsetinclude: Data | None = None,
    offsetexclude: Data | None = None,
    filterband: Literal["lfo", "lfo_legacy", "lfo_tight", "vlf", "resp", "cardiac", "hrv_ulf", "hrv_vlf", "hrv_lf", "hrv_hf", "hrv_vhf", "None"] | None = None,
    filterfreqs: float | Sequence[float] | None = None,
    filterstopfreqs: float | Sequence[float] | None = None,
    filtertype: Literal["trapezoidal", "brickwall", "butterworth"] | None = None,
    padseconds: float | None = None,
    padtype: Literal["reflect", "zero", "constant"] | None = None,
    detrendorder: int | None = None,
    windowfunc: Literal["hamming", "hann", "blackmanharris", "None"] | None = None,
    regressor: Data | Sequence[float] | None = None,
    regressorfreq: float | None = None,
    regressortstep: float | None = None,
    regressorstart: float | None = None,
    offsettime: float | None = None,
    numskip: int | None = None,
    invert: bool = False,
    globalsignalmethod: Literal["sum", "meanscale"] | None = None,
    globalpcacomponents: float | None = None,
    noantialias: bool = False,
    acfix: bool = False,
    searchrange: float | Sequence[float] | None = None,
    oversampfac: int | None = None,
    simcalcrange: str | int | Sequence[str | int] | None = None,
    tincludemask: Data | Sequence[float] | None = None,
    texcludemask: Data | Sequence[float] | None = None,
    similaritymetric: Literal["correlation", "mutualinfo", "hybrid"] | None = None,
    corrweighting: Literal["phat", "eckart", "liang", "regressor", "None"] | None = None,
    corrtype: Literal["linear", "circular"] | None = None,
    zeropadding: int | None = None,
    mutualinfosmoothingtime: float | None = None,
    numnull: int | None = None,
    permutationmethod: Literal["voxelphase", "shuffle", "phaserandom"] | None = None,
    peakfittype: Literal["gauss", "fastgauss", "quad", "fastquad", "COM", "None"] | None = None,
    bipolar: bool = False,
    nofitfilt: bool = False,
    sigmalimit: float | None = None,
    resolvedelays: bool = False,
    resolvepasses: int | None = None,
    despecklepasses: int | None = None,
    despecklethresh: float | None = None,
    noautodespecklethresh: bool = False,
    initialdelay: float | Data | None = None,
    nodelayfit: bool = False,
    passes: int | None = None,
    dofinalrefine: bool = False,
    convergencethresh: float | None = None,
    maxpasses: int | None = None,
    refinetype: Literal["pca", "unweighted_average", "weighted_average", "ica"] | None = None,
    pcacomponents: float | None = None,
    refineprenorm: Literal["var", "std", "mean", "invlag", "None"] | None = None,
    refineweighting: Literal["None", "R", "R2", "NIRS"] | None = None,
    ampthresh: float | None = None,
    lagminthresh: float | None = None,
    lagmaxthresh: float | None = None,
    sigmathresh: float | None = None,
    refineupperlag: bool = False,
    refinelowerlag: bool = False,
    norefinedespeckled: bool = False,
    nopickleft: bool = False,
    pickleftthresh: float | None = None,
    norefinedelay: bool = False,
    delaypatchthresh: float | None = None,
    delayoffsetspatialfilt: float | None = None,
    nofilterwithrefineddelay: bool = False,
    nodenoise: bool = False,
    denoisesourcefile: Data | None = None,
    preservefiltering: bool = False,
    regressderivs: int | None = None,
    outputlevel: Literal["min", "less", "normal", "more", "max", "auto"] | None = None,
    nolimitoutput: bool = False,
    savecorrout: bool = False,
    histlen: int | None = None,
    slfonoiseampwindow: float | None = None,
    infotag: str | int | Sequence[str | int] | None = None,
    report: str | os.PathLike[str] | None = None,
    events: Data | Sequence[float] | None = None,
    displacement: Data | Sequence[float] | None = None,
    voxel: str | int | Sequence[str | int] | None = None,
    anat: Data | None = None,
    mesh: str | int | Sequence[str | int] | None = None,
    overwrite: bool = False,
    jobs: int | None = None,
    nprocs: int | None = None,
    verb: int | None = None,
    noprogressbar: bool = False,
    prefix: str | os.PathLike[str] | None = None,
) -> Result:
    r"""Map blood-arrival delays and remove the slow signal that carries them.

    It runs `pfm lag`. A flag that is named below is the keyword in lower case.

    Parameters
    ----------
    img
        The run: a path, a nibabel image, or an array or DataFrame of scans by series.
    denoising
        For cleaning a run: --searchrange -10 10 --nofitfilt.
    delaymapping
        For delay maps: --searchrange -10 30 --spatialfilt 2.5.
    cvr
        For a gas challenge: --searchrange -5 20 --filterfreqs 0 0.01 --passes 1 --preservefiltering, and a map of
        percent change for each unit of --regressor.
    globalpreselect
        To choose voxels for a later --globalmeaninclude: --passes 1 --despecklepasses 0 --dofinalrefine --nodenoise,
        and their mask.
    venousrefine
        Make new probes from draining veins: --lagminthresh 2.5 --lagmaxthresh 6 --ampthresh 0.5. As in rapidtide,
        voxels that are as early join in, unless --refineupperlag is added.
    nirs
        For NIRS channels: --nothresh --dataiszeromean --ampthresh 0.7 --lagminthresh 0.1 --despecklepasses 0.
    sharp
        Fit each unsmoothed voxel's delay, then smooth the map while keeping its edges. It becomes maxtimerefined, and
        gets a standard error.
    echocancel
        Take delayed copies of the signal, which late tissue adds, out of the global mean. Later probes then use voxels
        at any delay.
    periodic
        Where a nearly periodic probe gives rival peaks, choose among them by consistency over space.
    zeropeak
        Make the peak of the delay histogram the zero of delay.
    refinesignificant
        Make each new probe from the voxels with p < 0.05, in place of --ampthresh.
    seed
        The seed of the null distribution's draws. Default: 0.
    reuse
        Search for nothing, and clean INPUT with the probe and delays of this earlier OUTPUTROOT. In a folder, the
        result of the same name is found.
    t_r
        The time between scans. Default: the BIDS sidecar's, else the header's. An error if it differs from a plausible
        TR in the header that no sidecar disputes.
    datatstep
        As -TR, but it overrules the header.
    datafreq
        The frame rate, in place of --datatstep.
    timerange
        Keep only these frames, counted from 0; a LAST of -1 is the end. Time starts at FIRST.
    slicetimes
        Correct the delays for slice timing. FILE has a time in seconds for each slice, or is a BIDS sidecar with
        SliceTiming.
    spatialfilt
        The sigma of the smoothing before the search; 0 for none. Default: -1, half the mean voxel size.
    dataiszeromean
        The run has no baseline, so find the head by its variance. Default: detected.
    motionfile
        Regress out motion before the search: six columns, or a table with trans_x to rot_z. The cleaned run keeps it.
    motpowers
        Regress out the powers of the motion up to this one too. Default: 1.
    nomotderiv
        Leave out the derivatives of the motion.
    confoundfile
        Regress out these columns and their derivatives likewise.
    confoundpowers
        Regress out the powers of the confounds up to this one too. Default: 1.
    noconfoundderiv
        Leave out the derivatives of the confounds.
    mask
        As --brainmask, but as in the other commands every voxel that is not zero is in.
    brainmask
        The voxels to analyse, and the default of the three include masks. Default: found from the mean image.
    corrmask
        The voxels to analyse, whatever --brainmask says.
    nothresh
        Analyse every voxel.
    graymattermask
        The default of --globalmeaninclude and --offsetinclude. Its mean series is written.
    whitemattermask
        Write this region's mean series, before and after cleaning.
    csfmask
        Write this region's mean series, before and after cleaning.
    globalmeaninclude
        The voxels whose mean is the first probe. Default: all.
    globalmeanexclude
        Leave these out of that mean.
    refineinclude
        The voxels that may make a new probe. Default: all.
    refineexclude
        Leave these out of new probes.
    offsetinclude
        The voxels whose delay histogram --zeropeak uses. Default: all.
    offsetexclude
        Leave these out of that histogram.
    filterband
        The band that is compared: lfo, lfo_legacy, lfo_tight, vlf, resp, cardiac, hrv_ulf, hrv_vlf, hrv_lf, hrv_hf,
        hrv_vhf, None. Default: lfo, 0.01 to 0.15 Hz.
    filterfreqs
        The pass band in Hz, in place of --filterband.
    filterstopfreqs
        The stop edges of --filterfreqs. Default: 5 % outside the pass band.
    filtertype
        The shape of the filter's edges. Default: trapezoidal.
    padseconds
        The padding at each end of a series while it is filtered. Default: 30.
    padtype
        What that padding holds. Default: reflect.
    detrendorder
        The order of the polynomial trend that is removed; 0 for none. Default: 3.
    windowfunc
        The window applied before correlating. Default: hamming.
    regressor
        A recording to use as the first probe. Default: the global mean.
    regressorfreq
        Its sampling rate. Default: its sidecar's SamplingFrequency, else the run's.
    regressortstep
        Its sampling interval, in place of --regressorfreq.
    regressorstart
        The time from its first sample to frame 0. Default: minus its sidecar's StartTime, else 0.
    offsettime
        Move the recording this much later. Default: 0.
    numskip
        This many frames were deleted from the start of the run, but not from the recording. Default: 0.
    invert
        Negate the first probe.
    globalsignalmethod
        Whether each voxel is first divided by its mean. Default: sum, which does not.
    globalpcacomponents
        It changes nothing, since the first probe is a mean. Default: 0.8.
    noantialias
        Do not low-pass the first probe at a quarter of the frame rate.
    acfix
        Notch out of the probe the frequency of a sidelobe in its autocorrelation.
    searchrange
        The delays to search, in seconds; positive is later. Default: -30 30.
    oversampfac
        Samples for each frame while correlating. Default: the fewest for a step of at most 0.5 s.
    simcalcrange
        Compare only these of the kept frames; a LAST of -1 is the end. All are cleaned.
    tincludemask
        Compare only these frames: a value for each, above 0 to choose it, or rows of onset and duration in seconds.
    texcludemask
        Do not compare these frames. All are cleaned.
    similaritymetric
        hybrid fits the correlation peak with the most mutual information. Default: correlation.
    corrweighting
        The weighting of the cross-spectrum. Default: phat.
    corrtype
        circular pads the series less. Default: linear.
    zeropadding
        The zeros added at each end before correlating; 0 is circular. Default: -1, which is linear.
    mutualinfosmoothingtime
        The shortest period kept in the mutual information curve; 0 keeps all. Default: 3.
    numnull
        Draws of the null distribution in each pass; 0 for none. The map of p needs 1000. Default: 10000.
    permutationmethod
        A draw is a voxel with random phases; or, as in rapidtide, the probe shuffled or with random phases. Default:
        voxelphase.
    peakfittype
        How the peak is placed between samples. Default: gauss.
    bipolar
        Accept negative peaks too.
    nofitfilt
        Keep the values of a failed fit, clamped to their limits, in place of zeros.
    sigmalimit
        Fail a peak that is wider than this. Default: 10000.
    resolvedelays
        Before despeckling, give each voxel that one of its peaks which agrees best with its neighbours.
    resolvepasses
        The rounds of that. Default: 3.
    despecklepasses
        Rounds of refitting delays that differ from their neighbours'. Default: 4.
    despecklethresh
        By how much they must differ. Default: 5.
    noautodespecklethresh
        Do not raise that threshold to half the lag of a sidelobe.
    initialdelay
        Fit the peak within half of --despecklethresh of this delay. rapidtide uses it only with --nodelayfit.
    nodelayfit
        Take --initialdelay, or else 0, as maxtime, and fit no peak.
    passes
        Searches, each but the first with a new probe made from the one before. Default: 3.
    dofinalrefine
        Make a new probe after the last pass too. It is the one that is removed.
    convergencethresh
        In place of --passes, stop when the mean squared difference of successive standardised probes is under E.
    maxpasses
        The most passes with --convergencethresh. Default: 15.
    refinetype
        How the aligned voxels are combined. Default: pca, which equals their mean.
    pcacomponents
        It changes nothing, since the mean does not depend on it. Default: 0.8.
    refineprenorm
        What each aligned voxel is divided by. Default: var.
    refineweighting
        What it is multiplied by: its peak's sign, height or squared height. NIRS is None. Default: None.
    ampthresh
        A voxel needs a peak this high to join the probe. Default: -1, which is 0.3.
    lagminthresh
        It needs a delay longer than this, either way. Default: 0.25.
    lagmaxthresh
        It needs a delay shorter than this, either way. Default: 3.
    sigmathresh
        It needs a peak narrower than this. Default: 100.
    refineupperlag
        It needs a positive delay.
    refinelowerlag
        It needs a negative delay.
    norefinedespeckled
        It must not be suspect after despeckling.
    nopickleft
        The delay histogram's peak is its tallest, and not its earliest tall one.
    pickleftthresh
        A tall peak has this share of the tallest. Default: 0.33.
    norefinedelay
        Do not correct the delays from the unsmoothed data.
    delaypatchthresh
        Replace a correction that is this far from its neighbours' median. Default: 3.
    delayoffsetspatialfilt
        The sigma of the smoothing of the corrections. Default: -1, half the mean voxel size.
    nofilterwithrefineddelay
        Remove the signal at maxtime, and not at maxtimerefined.
    nodenoise
        Write no cleaned run, nor the maps of that fit.
    denoisesourcefile
        Correct the delays on, and clean, this run of the same shape.
    preservefiltering
        Band-pass the run, keeping its means, before those two steps.
    regressderivs
        Also remove this many derivatives of the signal, from 0 to 5. Default: 0.
    outputlevel
        less adds the cleaned run, normal the similarity functions, more and max the removed signal. Default: normal.
    nolimitoutput
        An old name for --outputlevel max.
    savecorrout
        Write the similarity functions at any level.
    histlen
        The bins of the histograms that are written. Default: 101.
    slfonoiseampwindow
        The smoothing of sLFOamplitude. Default: 40.
    infotag
        Add this to runoptions_info.json, as INFO_KEY.
    report
        Also write a page on which to judge the result by eye. It is one file, and needs no network. 'pfm report' makes
        it afterwards.
    events
        A BIDS events file, whose stimulus the page draws behind its curves. It changes no result. Default: the one that
        the run was given, or else the one beside the input.
    displacement
        The framewise displacement in mm, for the page to draw: one column, or a table with the column
        framewise_displacement. It changes no result. Default: that column of a table of confounds that the run was
        given, or of fMRIPrep's beside the input.
    voxel
        A voxel whose series the page must hold, however large the run; it opens at the first. For other inputs, a
        column's name or its place from 0. It may be repeated.
    anat
        A T1 image or a template in the run's space, on any grid, over which the page draws its maps.
    mesh
        The left and the right surface of a GIFTI or CIFTI run, as .surf.gii or in FreeSurfer's format; one is enough
        for one hemisphere. The page draws its maps on them, and they give pfm detect its neighbours and clusters their
        extent.
    overwrite
        Replace existing outputs. Without it, an existing output is an error before any work starts.
    jobs
        Worker threads. Results never depend on it. Default: the cores that the process may use, and no more than
        SLURM_CPUS_PER_TASK or OMP_NUM_THREADS.
    nprocs
        As -jobs; under 1 takes all cores, which is the default.
    verb
        0 prints only warnings and errors, 1 also progress and a summary, 2 also details. Default: 1.
    noprogressbar
        Show no progress.
    prefix
        Where to keep the outputs. Without it they are temporary.
    """
    given = dict(locals())
    options = {
        "img": Option("", "run", True),
        "denoising": Option("--denoising", "switch"),
        "delaymapping": Option("--delaymapping", "switch"),
        "cvr": Option("--CVR", "switch"),
        "globalpreselect": Option("--globalpreselect", "switch"),
        "venousrefine": Option("--venousrefine", "switch"),
        "nirs": Option("--nirs", "switch"),
        "sharp": Option("--sharp", "switch"),
        "echocancel": Option("--echocancel", "switch"),
        "periodic": Option("--periodic", "switch"),
        "zeropeak": Option("--zeropeak", "switch"),
        "refinesignificant": Option("--refinesignificant", "switch"),
        "seed": Option("--seed", "words"),
        "reuse": Option("--reuse", "words"),
        "t_r": Option("-TR", "words"),
        "datatstep": Option("--datatstep", "words"),
        "datafreq": Option("--datafreq", "words"),
        "timerange": Option("--timerange", "words", True),
        "slicetimes": Option("--slicetimes", "table"),
        "spatialfilt": Option("--spatialfilt", "words"),
        "dataiszeromean": Option("--dataiszeromean", "switch"),
        "motionfile": Option("--motionfile", "table"),
        "motpowers": Option("--motpowers", "words"),
        "nomotderiv": Option("--nomotderiv", "switch"),
        "confoundfile": Option("--confoundfile", "table"),
        "confoundpowers": Option("--confoundpowers", "words"),
        "noconfoundderiv": Option("--noconfoundderiv", "switch"),
        "mask": Option("-mask", "map"),
        "brainmask": Option("--brainmask", "map"),
        "corrmask": Option("--corrmask", "map"),
        "nothresh": Option("--nothresh", "switch"),
        "graymattermask": Option("--graymattermask", "map"),
        "whitemattermask": Option("--whitemattermask", "map"),
        "csfmask": Option("--csfmask", "map"),
        "globalmeaninclude": Option("--globalmeaninclude", "map"),
        "globalmeanexclude": Option("--globalmeanexclude", "map"),
        "refineinclude": Option("--refineinclude", "map"),
        "refineexclude": Option("--refineexclude", "map"),
        "offsetinclude": Option("--offsetinclude", "map"),
        "offsetexclude": Option("--offsetexclude", "map"),
        "filterband": Option("--filterband", "words"),
        "filterfreqs": Option("--filterfreqs", "words", True),
        "filterstopfreqs": Option("--filterstopfreqs", "words", True),
        "filtertype": Option("--filtertype", "words"),
        "padseconds": Option("--padseconds", "words"),
        "padtype": Option("--padtype", "words"),
        "detrendorder": Option("--detrendorder", "words"),
        "windowfunc": Option("--windowfunc", "words"),
        "regressor": Option("--regressor", "table"),
        "regressorfreq": Option("--regressorfreq", "words"),
        "regressortstep": Option("--regressortstep", "words"),
        "regressorstart": Option("--regressorstart", "words"),
        "offsettime": Option("--offsettime", "words"),
        "numskip": Option("--numskip", "words"),
        "invert": Option("--invert", "switch"),
        "globalsignalmethod": Option("--globalsignalmethod", "words"),
        "globalpcacomponents": Option("--globalpcacomponents", "words"),
        "noantialias": Option("--noantialias", "switch"),
        "acfix": Option("--acfix", "switch"),
        "searchrange": Option("--searchrange", "words", True),
        "oversampfac": Option("--oversampfac", "words"),
        "simcalcrange": Option("--simcalcrange", "words", True),
        "tincludemask": Option("--tincludemask", "table"),
        "texcludemask": Option("--texcludemask", "table"),
        "similaritymetric": Option("--similaritymetric", "words"),
        "corrweighting": Option("--corrweighting", "words"),
        "corrtype": Option("--corrtype", "words"),
        "zeropadding": Option("--zeropadding", "words"),
        "mutualinfosmoothingtime": Option("--mutualinfosmoothingtime", "words"),
        "numnull": Option("--numnull", "words"),
        "permutationmethod": Option("--permutationmethod", "words"),
        "peakfittype": Option("--peakfittype", "words"),
        "bipolar": Option("--bipolar", "switch"),
        "nofitfilt": Option("--nofitfilt", "switch"),
        "sigmalimit": Option("--sigmalimit", "words"),
        "resolvedelays": Option("--resolvedelays", "switch"),
        "resolvepasses": Option("--resolvepasses", "words"),
        "despecklepasses": Option("--despecklepasses", "words"),
        "despecklethresh": Option("--despecklethresh", "words"),
        "noautodespecklethresh": Option("--noautodespecklethresh", "switch"),
        "initialdelay": Option("--initialdelay", "map"),
        "nodelayfit": Option("--nodelayfit", "switch"),
        "passes": Option("--passes", "words"),
        "dofinalrefine": Option("--dofinalrefine", "switch"),
        "convergencethresh": Option("--convergencethresh", "words"),
        "maxpasses": Option("--maxpasses", "words"),
        "refinetype": Option("--refinetype", "words"),
        "pcacomponents": Option("--pcacomponents", "words"),
        "refineprenorm": Option("--refineprenorm", "words"),
        "refineweighting": Option("--refineweighting", "words"),
        "ampthresh": Option("--ampthresh", "words"),
        "lagminthresh": Option("--lagminthresh", "words"),
        "lagmaxthresh": Option("--lagmaxthresh", "words"),
        "sigmathresh": Option("--sigmathresh", "words"),
        "refineupperlag": Option("--refineupperlag", "switch"),
        "refinelowerlag": Option("--refinelowerlag", "switch"),
        "norefinedespeckled": Option("--norefinedespeckled", "switch"),
        "nopickleft": Option("--nopickleft", "switch"),
        "pickleftthresh": Option("--pickleftthresh", "words"),
        "norefinedelay": Option("--norefinedelay", "switch"),
        "delaypatchthresh": Option("--delaypatchthresh", "words"),
        "delayoffsetspatialfilt": Option("--delayoffsetspatialfilt", "words"),
        "nofilterwithrefineddelay": Option("--nofilterwithrefineddelay", "switch"),
        "nodenoise": Option("--nodenoise", "switch"),
        "denoisesourcefile": Option("--denoisesourcefile", "map"),
        "preservefiltering": Option("--preservefiltering", "switch"),
        "regressderivs": Option("--regressderivs", "words"),
        "outputlevel": Option("--outputlevel", "words"),
        "nolimitoutput": Option("--nolimitoutput", "switch"),
        "savecorrout": Option("--savecorrout", "switch"),
        "histlen": Option("--histlen", "words"),
        "slfonoiseampwindow": Option("--sLFOnoiseampwindow", "words"),
        "infotag": Option("--infotag", "words", True),
        "report": Option("-report", "words"),
        "events": Option("-events", "table"),
        "displacement": Option("-displacement", "table"),
        "voxel": Option("-voxel", "words"),
        "anat": Option("-anat", "map"),
        "mesh": Option("-mesh", "words", True),
        "overwrite": Option("-overwrite", "switch"),
        "jobs": Option("-jobs", "words"),
        "nprocs": Option("--nprocs", "words"),
        "verb": Option("-verb", "words"),
        "noprogressbar": Option("--noprogressbar", "switch"),
    }
    return Call("lag", options, given).run()


def compare(
    result: Result | str | os.PathLike[str],
    *,
    events: Data | Sequence[Data] | Sequence[float] | None = None,
    condition: str | int | None = None,
    parcels: Data | None = None,
    window: float | None = None,
    fwe: float | None = None,
    seed: int | None = None,
    report: str | os.PathLike[str] | None = None,
    anat: Data | None = None,
    mesh: str | int | Sequence[str | int] | None = None,
    overwrite: bool = False,
    jobs: int | None = None,
    verb: int | None = None,
    prefix: str | os.PathLike[str] | None = None,
) -> Result:
    r"""Hold the result of pfm detect against the task's timing.

    It runs `pfm compare`. A flag that is named below is the keyword in lower case.

    Parameters
    ----------
    result
        A result of detect, or its prefix.
    events
        The task: a BIDS events file, FSL's three columns or AFNI's rows of onsets, in seconds from the start of the
        input. Repeat it where each condition has a file.
    condition
        The column of the events file that tells the conditions apart. Default: trial_type.
    parcels
        An atlas of whole-number labels, in each of which every trial is measured too.
    window
        How long before a trial's start, or after its end, a moment may begin. Default: 3.
    fwe
        Take the moments whose family-wise corrected p is at most P, from 0.001 to 1. Default: 0.05.
    seed
        Fixes the shifts of the onsets. Default: 1.
    report
        Also write a page on which to judge the result by eye. It is one file, and needs no network. 'pfm report' makes
        it afterwards.
    anat
        A T1 image or a template in the run's space, on any grid, over which the page draws its maps.
    mesh
        The left and the right surface of a GIFTI or CIFTI run, as .surf.gii or in FreeSurfer's format; one is enough
        for one hemisphere. The page draws its maps on them, and they give pfm detect its neighbours and clusters their
        extent.
    overwrite
        Replace existing outputs. Without it, an existing output is an error before any work starts.
    jobs
        Worker threads. Results never depend on it. Default: the cores that the process may use, and no more than
        SLURM_CPUS_PER_TASK or OMP_NUM_THREADS.
    verb
        0 prints only warnings and errors, 1 also progress and a summary, 2 also details. Default: 1.
    prefix
        Where to keep the outputs. Without it they are temporary.
    """
    given = dict(locals())
    options = {
        "result": Option("", "run"),
        "events": Option("-events", "table"),
        "condition": Option("-condition", "words"),
        "parcels": Option("-parcels", "map"),
        "window": Option("-window", "words"),
        "fwe": Option("-fwe", "words"),
        "seed": Option("-seed", "words"),
        "report": Option("-report", "words"),
        "anat": Option("-anat", "map"),
        "mesh": Option("-mesh", "words", True),
        "overwrite": Option("-overwrite", "switch"),
        "jobs": Option("-jobs", "words"),
        "verb": Option("-verb", "words"),
    }
    return Call("compare", options, given).run()


def ppi(
    result: Result | str | os.PathLike[str],
    *,
    region: int | Data | None = None,
    parcels: Data | None = None,
    events: Data | Sequence[Data] | Sequence[float] | None = None,
    condition: str | int | None = None,
    report: str | os.PathLike[str] | None = None,
    overwrite: bool = False,
    jobs: int | None = None,
    verb: int | None = None,
    prefix: str | os.PathLike[str] | None = None,
) -> Result:
    r"""Make the regressors of a generalised psychophysiological interaction.

    It runs `pfm ppi`. A flag that is named below is the keyword in lower case.

    Parameters
    ----------
    result
        A result of detect, or its prefix.
    region
        The seed: a mask, a label or name of -parcels, or a table's column by its name or its place from 0.
    parcels
        The atlas in which -region is a label or name.
    events
        The task: a BIDS events file, FSL's three columns or AFNI's rows of onsets, in seconds from the start of the
        input. Repeat it where each condition has a file.
    condition
        The column of the events file that tells the conditions apart. Default: trial_type.
    report
        Also write a page on which to judge the result by eye. It is one file, and needs no network. 'pfm report' makes
        it afterwards.
    overwrite
        Replace existing outputs. Without it, an existing output is an error before any work starts.
    jobs
        Worker threads. Results never depend on it. Default: the cores that the process may use, and no more than
        SLURM_CPUS_PER_TASK or OMP_NUM_THREADS.
    verb
        0 prints only warnings and errors, 1 also progress and a summary, 2 also details. Default: 1.
    prefix
        Where to keep the outputs. Without it they are temporary.
    """
    given = dict(locals())
    options = {
        "result": Option("", "run"),
        "region": Option("-region", "map"),
        "parcels": Option("-parcels", "map"),
        "events": Option("-events", "table"),
        "condition": Option("-condition", "words"),
        "report": Option("-report", "words"),
        "overwrite": Option("-overwrite", "switch"),
        "jobs": Option("-jobs", "words"),
        "verb": Option("-verb", "words"),
    }
    return Call("ppi", options, given).run()


def networks(
    results: Result | str | os.PathLike[str] | Sequence[Result | str | os.PathLike[str]],
    *,
    k: int | None = None,
    fwe: float | None = None,
    seed: int | None = None,
    parcels: Data | None = None,
    mesh: str | int | Sequence[str | int] | None = None,
    frames: bool = False,
    region: int | Data | None = None,
    report: str | os.PathLike[str] | None = None,
    anat: Data | None = None,
    overwrite: bool = False,
    jobs: int | None = None,
    verb: int | None = None,
    prefix: str | os.PathLike[str] | None = None,
) -> Result:
    r"""Cluster the moments or scans of results of pfm detect into recurring patterns.

    It runs `pfm networks`. A flag that is named below is the keyword in lower case.

    Parameters
    ----------
    results
        Results of detect, or their prefixes.
    k
        The number of networks, from 1 to 100. Default: the largest, up to 16, that is stable across resampled runs.
    fwe
        Take the moments whose family-wise corrected p is at most P, from 0.001 to 1. Default: 0.05.
    seed
        Fixes the resamples and the starts of the clustering. Default: 1.
    parcels
        An atlas, which names the clusters, and in which -region may be a label or name.
    mesh
        The left and the right surface of a GIFTI or CIFTI run, as .surf.gii or in FreeSurfer's format; one is enough
        for one hemisphere. The page draws its maps on them, and they give pfm detect its neighbours and clusters their
        extent.
    frames
        Cluster the scans of P_neural, with their signs, in place of the moments. This suits rest, which has few
        moments.
    region
        The seed: a mask, a label or name of -parcels, or a table's column by its name or its place from 0. Only the
        scans at which it is over one s.d. above its mean are clustered.
    report
        Also write a page on which to judge the result by eye. It is one file, and needs no network. 'pfm report' makes
        it afterwards.
    anat
        A T1 image or a template in the run's space, on any grid, over which the page draws its maps.
    overwrite
        Replace existing outputs. Without it, an existing output is an error before any work starts.
    jobs
        Worker threads. Results never depend on it. Default: the cores that the process may use, and no more than
        SLURM_CPUS_PER_TASK or OMP_NUM_THREADS.
    verb
        0 prints only warnings and errors, 1 also progress and a summary, 2 also details. Default: 1.
    prefix
        Where to keep the outputs. Without it they are temporary.
    """
    given = dict(locals())
    options = {
        "results": Option("-input", "run", True),
        "k": Option("-k", "words"),
        "fwe": Option("-fwe", "words"),
        "seed": Option("-seed", "words"),
        "parcels": Option("-parcels", "map"),
        "mesh": Option("-mesh", "words", True),
        "frames": Option("-frames", "switch"),
        "region": Option("-region", "map"),
        "report": Option("-report", "words"),
        "anat": Option("-anat", "map"),
        "overwrite": Option("-overwrite", "switch"),
        "jobs": Option("-jobs", "words"),
        "verb": Option("-verb", "words"),
    }
    return Call("networks", options, given).run()


def deconvolve(
    img: Data,
    *,
    mask: Data | None = None,
    atlas: Data | None = None,
    t_r: float | None = None,
    hrf: Data | Sequence[float] | None = None,
    idx_hrf: Data | None = None,
    hrf_vol: Data | None = None,
    algorithm: Literal["dantzig", "lasso"] | None = None,
    criteria: Literal["bic", "aic", "aicc", "mdl"] | None = None,
    nonzeros: int | None = None,
    nevents: int | None = None,
    maxdf: int | None = None,
    maxiter: int | None = None,
    maxiterfactor: float | None = None,
    quick: bool = False,
    confounds: Data | Sequence[Data] | Sequence[float] | None = None,
    nocond: bool = False,
    nosvd: bool = False,
    beta: bool = True,
    betafitts: bool = False,
    fitts: bool = False,
    resid: bool = False,
    mean: bool = False,
    lhsest: bool = False,
    lhsfitts: bool = False,
    lambda_: bool = False,
    costs: bool = False,
    tstats_beta: bool = False,
    tdf_beta: bool = False,
    z_tstats_beta: bool = False,
    fstats_beta: bool = False,
    fdf_beta: bool = False,
    z_fstats_beta: bool = False,
    tstats_lhs: bool = False,
    tdf_lhs: bool = False,
    z_tstats_lhs: bool = False,
    fstats_lhs: bool = False,
    fdf_lhs: bool = False,
    z_fstats_lhs: bool = False,
    fstats_full: bool = False,
    fdf_full: bool = False,
    z_fstats_full: bool = False,
    r2_full: bool = False,
    r2adj_full: bool = False,
    cond: bool = False,
    overwrite: bool = False,
    report: str | os.PathLike[str] | None = None,
    events: Data | Sequence[float] | None = None,
    displacement: Data | Sequence[float] | None = None,
    voxel: str | int | Sequence[str | int] | None = None,
    anat: Data | None = None,
    mesh: str | int | Sequence[str | int] | None = None,
    jobs: int | None = None,
    nseg: int | None = None,
    verb: int | None = None,
    prefix: str | os.PathLike[str] | None = None,
) -> Result:
    r"""Find when an fMRI run was active, in place of AFNI's 3dPFM.

    It runs `pfm`. A flag that is named below is the keyword in lower case.

    Parameters
    ----------
    img
        The run: a path, a nibabel image, or an array or DataFrame of scans by series.
    mask
        Analyse only the voxels where this dataset is not 0; outputs are 0 elsewhere. It must be on the input's grid.
        Default: all voxels.
    atlas
        Analyse the mean series of each non-zero label of this dataset, and write tables with one column per label.
    t_r
        The time between scans. Default: the BIDS sidecar's, else the header's. An error if it differs from a plausible
        TR in the header that no sidecar disputes.
    hrf
        The haemodynamic response: a model of 3dDeconvolve such as GAM, SPMG1 or 'BLOCK(2,1)', or a text file with one
        row or column sampled at the TR from time 0. It is scaled to a peak of 1. 'pfm hrf -help' lists the models.
        Default: GAM.
    idx_hrf
        For each voxel, which column of the -hrf file is its response, counted from 1. A 0 skips the voxel.
    hrf_vol
        A response for each voxel, as a 3D+time dataset with the input's grid and TR. A response of zeros skips the
        voxel.
    algorithm
        The path to follow: the Dantzig selector or the LASSO. Default: dantzig.
    criteria
        Choose the knot of least cost. With N scans and df columns in the model, the cost is N ln(RSS) plus df ln(N) for
        bic, 2 df for aic, or 2 df N/(N-df-1) for aicc. mdl is Hansen and Yu's gMDL. Default: bic.
    nonzeros
        Instead of a criterion, choose the first knot with df = Q. A path that never gets there gives its last knot, and
        one that ties carry past it, the first larger one.
    nevents
        Instead of a criterion, choose the first knot with Q events in the run. Neighbouring scans of one sign are one
        event, and events before the first scan do not count.
    maxdf
        The largest model that a criterion may choose. Default: no limit for lasso with bic or aic, and otherwise N/2.
    maxiter
        The most steps of the path. Default: N, or 2Q for lasso with -nonzeros Q.
    maxiterfactor
        The same as a share of the scans: F times N steps, rounded.
    quick
        End each path once its cost stands 40 ln(N) above its least so far, and the noise leaves no room for a better
        fit. With bic, long runs then take a small fraction of the time. It is a rule of thumb that very seldom changes
        a voxel's events, except that it passes over some saturated models. In -costs, the last cost is repeated from
        there on.
    confounds
        Extra regressors, in command-line order. A text table gives all its columns, or those chosen as in
        'confounds.tsv[trans_x,a_comp_cor_0*]', with n/a read as 0. A 3D+time dataset gives one regressor that differs
        by voxel.
    nocond
        Do not print the condition number of the intercept and the -LHS tables. It is the largest singular value over
        the smallest, with each column scaled to norm 1.
    nosvd
        Use no pseudo-inverse. All-zero -LHS columns are dropped, columns that depend on one another are an error, a
        voxel whose own design is singular is skipped, and the printed condition number is squared.
    beta
        Whether to give this output. The events' amplitudes at their scans. Always written unless NULL, by default as
        PFM.
    betafitts
        Whether to give this output. The events' part of the fit, with those before the first scan.
    fitts
        Whether to give this output. The whole fit.
    resid
        Whether to give this output. The input less the whole fit.
    mean
        Whether to give this output. The intercept.
    lhsest
        Whether to give this output. The coefficient of each -LHS column.
    lhsfitts
        Whether to give this output. The -LHS columns' part of the fit.
    lambda_
        Whether to give this output. The lambda of the chosen knot; for dantzig, as in 3dPFM, of the knot before it.
    costs
        Whether to give this output. The cost of each knot from 0 to maxiter-1. With -nonzeros or -nevents Q, 2Q volumes
        of zeros.
    tstats_beta
        Whether to give this output. The t of each event.
    tdf_beta
        Whether to give this output. Its degrees of freedom.
    z_tstats_beta
        Whether to give this output. The unsigned z with the same two-sided p.
    fstats_beta
        Whether to give this output. The F of adding the events to the intercept.
    fdf_beta
        Whether to give this output. Its two degrees of freedom.
    z_fstats_beta
        Whether to give this output. The z whose upper tail is half its p.
    tstats_lhs
        Whether to give this output. The t of each -LHS column.
    tdf_lhs
        Whether to give this output. Its degrees of freedom.
    z_tstats_lhs
        Whether to give this output. The unsigned z with the same two-sided p.
    fstats_lhs
        Whether to give this output. The F of adding the -LHS columns to the intercept and the events.
    fdf_lhs
        Whether to give this output. Its two degrees of freedom.
    z_fstats_lhs
        Whether to give this output. The z whose upper tail is half its p.
    fstats_full
        Whether to give this output. The F of the events and -LHS together against the intercept.
    fdf_full
        Whether to give this output. Its two degrees of freedom.
    z_fstats_full
        Whether to give this output. The z whose upper tail is half its p.
    r2_full
        Whether to give this output. The share of the variance that the whole fit explains.
    r2adj_full
        Whether to give this output. The same, adjusted for the degrees of freedom.
    cond
        Whether to give this output. The condition number of each voxel's final design, capped at 1e16.
    overwrite
        Replace existing outputs. Without it, an existing output is an error before any work starts.
    report
        Also write a page on which to judge the result by eye. It is one file, and needs no network. 'pfm report' makes
        it afterwards.
    events
        A BIDS events file, whose stimulus the page draws behind its curves. It changes no result. Default: the one that
        the run was given, or else the one beside the input.
    displacement
        The framewise displacement in mm, for the page to draw: one column, or a table with the column
        framewise_displacement. It changes no result. Default: that column of a table of confounds that the run was
        given, or of fMRIPrep's beside the input.
    voxel
        A voxel whose series the page must hold, however large the run; it opens at the first. For other inputs, a
        column's name or its place from 0. It may be repeated.
    anat
        A T1 image or a template in the run's space, on any grid, over which the page draws its maps.
    mesh
        The left and the right surface of a GIFTI or CIFTI run, as .surf.gii or in FreeSurfer's format; one is enough
        for one hemisphere. The page draws its maps on them, and they give pfm detect its neighbours and clusters their
        extent.
    jobs
        Worker threads. Results never depend on it. Default: the cores that the process may use, and no more than
        SLURM_CPUS_PER_TASK or OMP_NUM_THREADS.
    nseg
        How many progress lines to print when standard error is not a terminal. Unless it is given, they are at least
        ten seconds apart. Default: 10.
    verb
        0 prints only warnings and errors, 1 also progress and a summary, 2 also details. Default: 1.
    prefix
        Where to keep the outputs. Without it they are temporary.
    """
    given = dict(locals())
    options = {
        "img": Option("-input", "run", True),
        "mask": Option("-mask", "map"),
        "atlas": Option("-atlas", "map"),
        "t_r": Option("-TR", "words"),
        "hrf": Option("-hrf", "table"),
        "idx_hrf": Option("-idx_hrf", "map"),
        "hrf_vol": Option("-hrf_vol", "map"),
        "algorithm": Option("-algorithm", "words"),
        "criteria": Option("-criteria", "words"),
        "nonzeros": Option("-nonzeros", "words"),
        "nevents": Option("-nevents", "words"),
        "maxdf": Option("-maxdf", "words"),
        "maxiter": Option("-maxiter", "words"),
        "maxiterfactor": Option("-maxiterfactor", "words"),
        "quick": Option("-quick", "switch"),
        "confounds": Option("-LHS", "table", True),
        "nocond": Option("-nocond", "switch"),
        "nosvd": Option("-nosvd", "switch"),
        "beta": Option("-beta", "output"),
        "betafitts": Option("-betafitts", "output"),
        "fitts": Option("-fitts", "output"),
        "resid": Option("-resid", "output"),
        "mean": Option("-mean", "output"),
        "lhsest": Option("-LHSest", "output"),
        "lhsfitts": Option("-LHSfitts", "output"),
        "lambda_": Option("-lambda", "output"),
        "costs": Option("-costs", "output"),
        "tstats_beta": Option("-Tstats_beta", "output"),
        "tdf_beta": Option("-Tdf_beta", "output"),
        "z_tstats_beta": Option("-Z_Tstats_beta", "output"),
        "fstats_beta": Option("-Fstats_beta", "output"),
        "fdf_beta": Option("-Fdf_beta", "output"),
        "z_fstats_beta": Option("-Z_Fstats_beta", "output"),
        "tstats_lhs": Option("-Tstats_LHS", "output"),
        "tdf_lhs": Option("-Tdf_LHS", "output"),
        "z_tstats_lhs": Option("-Z_Tstats_LHS", "output"),
        "fstats_lhs": Option("-Fstats_LHS", "output"),
        "fdf_lhs": Option("-Fdf_LHS", "output"),
        "z_fstats_lhs": Option("-Z_Fstats_LHS", "output"),
        "fstats_full": Option("-Fstats_full", "output"),
        "fdf_full": Option("-Fdf_full", "output"),
        "z_fstats_full": Option("-Z_Fstats_full", "output"),
        "r2_full": Option("-R2_full", "output"),
        "r2adj_full": Option("-R2adj_full", "output"),
        "cond": Option("-cond", "output"),
        "overwrite": Option("-overwrite", "switch"),
        "report": Option("-report", "words"),
        "events": Option("-events", "table"),
        "displacement": Option("-displacement", "table"),
        "voxel": Option("-voxel", "words"),
        "anat": Option("-anat", "map"),
        "mesh": Option("-mesh", "words", True),
        "jobs": Option("-jobs", "words"),
        "nseg": Option("-nSeg", "words"),
        "verb": Option("-verb", "words"),
    }
    return Call("pfm", options, given).run()
