// The plots over time: the whole run's, and the chosen member's. A view's draw() shows the page's present moment and member.

function timeAxis(result, labelled) {
    return { low: -result.tr / 2, high: (result.scans - 0.5) * result.tr, title: labelled ? "Time (s)" : "" };
}

/** Each type of trial with its colour; none if there are too many to tell apart. */
function trialColours(result) {
    const types = [...new Set(result.trials.map(trial => trial.type))];
    return new Map(types.length > TRIAL_COLOURS.length ? [] : types.map((type, i) => [type, TRIAL_COLOURS[i]]));
}

/** A plot with the stimulus behind it, where a click chooses the moment. */
function timePlot(page, canvas, height, yAxis, labelled) {
    const { result } = page, colours = trialColours(result);
    const plot = new Plot(canvas, height, timeAxis(result, labelled), yAxis);
    for (const { onset, duration, type } of result.trials) {
        const from = Math.max(plot.left, plot.x(onset)), width = Math.max(1.5, Math.min(plot.right, plot.x(onset + duration)) - from);
        plot.box(from, plot.top, width, plot.bottom - plot.top, width > 3 ? STIMULUS : BRIEF_STIMULUS);
        plot.box(from, plot.top - 4, Math.max(3, width), 4, colours.get(type) ?? DATA);
    }
    plot.axes();
    plot.cursor(page.scan * result.tr);
    plot.onClick(x => page.choose({ scan: plot.valueAt(x) / result.tr }));
    return plot;
}

class Overview {
    constructor(page) {
        this.page = page;
        const { activity, trials } = page.result, colours = trialColours(page.result);
        byId("overview-title").textContent = activity ? "Activation time series" : "The moving signal (probe) at zero delay";
        legend(byId("overview-legend"), activity ? [["signal rises", RISING], ["signal falls", FALLING]] : []);
        legend(byId("trial-legend"), trials.length ? [["Stimulus", "#d5dae1"], ...colours] : []);
    }

    draw() {
        const { result } = this.page, { activity, scans, tr } = result, canvas = byId("overview-plot");
        if (!activity) {
            const probe = filled(Float64Array, 2 * scans - 1, i => result.probeAt(i * tr / 2));
            timePlot(this.page, canvas, 170, padded(extent(probe), "Probe (s.d.)"), true).line(probe, tr / 2, FALLING, 1.5);
            return;
        }

        const axis = padded([-extent(activity.falling)[1], Math.max(1, extent(activity.rising)[1])], `Active ${result.unit}`);
        const plot = timePlot(this.page, canvas, 170, { ...axis, unsigned: true, finest: 1 }, true);
        for (let scan = 0; scan < scans; scan++) {
            plot.bar(scan * tr, tr, activity.rising[scan], RISING);
            plot.bar(scan * tr, tr, -activity.falling[scan], FALLING);
        }
    }
}

class MemberView {
    constructor(page) {
        this.page = page;
        const { activity, series } = page.result;
        const lines = [series.hasData && ["data", DATA], series.hasFit && ["fit", FIT], activity ? ["events", RISING] : series.hasFit && ["cleaned", FALLING]];
        legend(byId("member-legend"), lines.filter(Boolean));
        byId("series-plot").hidden = series.members.length === 0 || !series.hasData && !series.hasFit;
        byId("detail-plot").hidden = series.members.length === 0 || !activity && !series.hasFit;
    }

    draw() {
        const { result, shown, series } = this.page;
        this.describe();
        if (!series) return;
        if (series.data || series.fit) {
            const plot = timePlot(this.page, byId("series-plot"), 150, padded(extent(series.data, series.fit), result.series.title), byId("detail-plot").hidden);
            if (series.data) plot.line(series.data, result.tr, DATA, 1);
            if (series.fit) plot.line(series.fit, result.tr, FIT, 1.6);
        }

        if (result.activity) {
            const plot = timePlot(this.page, byId("detail-plot"), 134, padded(extent(series.events, [0]), result.activity.title), true);
            series.events.forEach((amplitude, scan) => plot.bar(scan * result.tr, result.tr, amplitude, amplitude > 0 ? RISING : FALLING));
        } else if (series.fit) {
            const rest = cleaned(series);
            timePlot(this.page, byId("detail-plot"), 180, padded(extent(series.data, series.fit, rest), result.series.title), true).line(rest, result.tr, FALLING, 1);
        }
        byId("member").dataset.shown = shown;
    }

    describe() {
        const { result, member, shown = member, series, scan } = this.page;
        const where = result.grid ? `, at ${result.position(shown).map(mm => formatNumber(Math.round(mm), 6)).join(", ")} mm` : "";
        byId("member-title").textContent = result.names[shown] || capitalised(result.name(shown)) + where;

        const values = of => result.maps.map(map => `${map.title}: ${Number.isNaN(map.values[of]) ? "no good fit" : formatNumber(map.values[of], 5)}.`).join(" ");
        const now = series?.events[scan] ? ` Amplitude at ${formatNumber(scan * result.tr, 7)} s: ${formatNumber(series.events[scan], 4)}.` : "";
        byId("member-values").textContent = values(shown) + now;

        const away = result.grid ? `, ${formatNumber(result.distance(member, shown), 2)} mm away` : " in the file's order";
        byId("member-stand-in").hidden = shown === member;
        byId("member-stand-in").textContent = `The page holds no series for ${result.name(member)}. ${values(member)} Below is the nearest that it holds${away}.`;
    }
}
