// The plots over time: the whole run's, and the chosen member's. A view's draw() shows the page's present state.

/** In mm: the displacement above which a scan is commonly censored. */
const LARGE_DISPLACEMENT = 0.5;

/** The least and greatest that some series have in the window, but for the scans in `skipped`. */
function extentInView(page, series, skipped) {
    const scans = page.period.visible().filter(scan => !skipped?.has(scan));
    return extent(...series.filter(Boolean).map(values => scans.map(scan => values[scan] ?? NaN)));
}

function unitOf(title) { return title.match(/ \(.*\)$/)?.[0] ?? ""; }

class Overview {
    constructor(page) {
        this.page = page;
        const { activity, probe, meanNeural, lanes, displacement } = page.result;
        const strips = [
            ["overview-plot", activity ? this.drawActivity : probe && this.drawProbe],
            ["neural-plot", meanNeural && this.drawNeural],
            ["lanes-plot", lanes.length && this.drawLanes],
            ["motion-plot", displacement && this.drawMotion],
        ];
        for (const [id, draw] of strips) byId(id).hidden = !draw;
        this.strips = strips.filter(strip => strip[1]);
        byId("overview").hidden = this.strips.length === 0;
        byId("overview-title").textContent = activity ? "Activation time series" : probe ? "The moving signal (probe) at zero delay" : "The run";
        legend(byId("overview-legend"), [
            activity && ["signal rises", RISING], activity && ["signal falls", FALLING], meanNeural && ["mean neural estimate", NEURAL, "line"],
        ]);
        (this.strips.length ? byId("overview") : byId("member")).append(byId("trial-legend"));
        legend(byId("trial-legend"), page.backdrop.entries());
        offerExport(byId("overview"));
    }

    draw() { for (const strip of this.strips) strip[1].call(this, byId(strip[0]), { labelled: strip === this.strips.at(-1) }); }

    drawActivity(canvas, options) {
        const { page } = this, { activity: { rising, falling }, unit } = page.result;
        const axis = padded([-extentInView(page, [falling])[1], Math.max(1, extentInView(page, [rising])[1])], `Active ${unit}`);
        const plot = new TimePlot(page, canvas, page.scaled(this.strips.length > 2 ? 76 : 100), { ...axis, unsigned: true, finest: 1 }, options);
        plot.columns(scan => rising[scan], RISING);
        plot.columns(scan => -falling[scan], FALLING);
        plot.finish(scan => rising[scan] + falling[scan]);
    }

    drawProbe(canvas, options) {
        const { page } = this, { result } = page, at = scan => result.probeAt(scan * result.tr);
        const points = page.period.visible().flatMap(scan => [scan, scan + 0.5]).map(scan => [result.axisTime(scan), at(scan)]);
        const plot = new TimePlot(page, canvas, page.scaled(100), padded(extent(points.map(point => point[1])), "Probe (s.d.)"), options);
        plot.line(points, FALLING, 1.5);
        plot.finish(scan => Math.abs(at(scan)));
    }

    drawNeural(canvas, options) {
        const { page } = this, { meanNeural, activity } = page.result;
        const axis = padded(extentInView(page, [meanNeural]), `Neural${unitOf(activity.title).replace(/ units/, "")}`);
        const plot = new TimePlot(page, canvas, page.scaled(52), axis, options);
        plot.steps(meanNeural, NEURAL, 1.2);
        plot.finish(scan => Math.abs(meanNeural[scan]));
    }

    drawLanes(canvas, options) {
        const ROW = 13, { page } = this, { result } = page, { lanes } = result;
        const plot = new TimePlot(page, canvas, ROW * lanes.length, { low: 0, high: 1, title: "", plain: true }, options), starts = new Set();
        lanes.forEach(({ label, colour, onsets, durations }, row) => {
            const scans = onsets.map(onset => result.scanAt(onset));
            const spans = onsets.map((onset, i) => [result.times ? result.axisTime(scans[i]) : onset, durations[i] ?? 0]);
            scans.forEach(scan => starts.add(scan));
            plot.stripes(spans, LANE_COLOURS[colour], plot.top + ROW * row + 2, ROW - 4, 3);
            plot.text(label, plot.left - 5, plot.top + ROW * (row + 0.5), "right");
        });
        plot.finish(scan => Number(starts.has(scan)));

        // A mark leads where its row in a table does.
        plot.pick = (x, y) => {
            const scan = plot.snapped(x), { onsets, durations } = lanes[clamp(Math.floor((y - plot.top) / ROW), 0, lanes.length - 1)];
            const onset = onsets.findLast((one, i) => result.scanAt(one) <= scan && scan <= result.scanAt(one + (durations[i] ?? 0)));
            return onset !== undefined && page.links.find(row => row.time === onset) || { scan };
        };
    }

    drawMotion(canvas, options) {
        const { page } = this, { displacement } = page.result;
        const axis = { low: 0, high: 1.1 * Math.max(LARGE_DISPLACEMENT, extentInView(page, [displacement])[1]), title: "FD (mm)" };
        const plot = new TimePlot(page, canvas, page.scaled(40), axis, options);
        plot.columns(scan => displacement[scan], MUTED);
        plot.finish(scan => displacement[scan]);
    }
}

class MemberView {
    constructor(page) {
        this.page = page;
        const { result } = page, isEmpty = result.series.members.length === 0;
        byId("series-plot").hidden = isEmpty || !result.has("data") && !result.has("fit");
        byId("detail-plot").hidden = isEmpty || !result.activity && !result.has("fit");
        byId("baseline-control").hidden = !result.has("baseline");
        byId("remove-baseline").onchange = () => page.choose({});
        this.leftOut = new Set(result.censored);
        this.list = new Table(byId("member-events"), page);
        if (!byId("series-plot").hidden || !byId("detail-plot").hidden) offerExport(byId("member"), () => page.backdrop.entries());
    }

    draw() {
        const { result, shown, series } = this.page;
        this.describe();
        if (!series) return;
        const options = { offset: result.sliceTime(shown), labelled: true }, entries = [];
        if (series.data || series.fit) entries.push(...this.drawSignal({ ...options, labelled: byId("detail-plot").hidden }));
        if (result.activity) entries.push(...this.drawEvents(options));
        else if (series.fit) entries.push(...this.drawCleaned(options));
        legend(byId("member-legend"), entries);
        if (result.activity && this.listed !== series) this.listEvents();
        this.list.mark();
        byId("member").dataset.shown = shown;
    }

    /** A spoilt scan does not set the scale, so its value may lie beyond the plot. */
    drawSignal(options) {
        const { page } = this, { result, series } = page, { data, fit, baseline } = signalOf(series, page.removesBaseline);
        const axis = padded(extentInView(page, [data, fit, baseline], this.leftOut), result.series.title);
        const plot = new TimePlot(page, byId("series-plot"), page.scaled(118), axis, options);
        if (data) plot.curve(data, DATA, 1.1);
        if (fit) plot.curve(fit, FIT, 1.4);
        if (baseline) plot.curve(baseline, BASELINE, 1.4, { dash: [5, 3] });
        const peaks = series.fit ?? data, level = series.baseline ? 0 : mean(peaks);
        plot.finish(scan => Math.abs(peaks[scan] - level));
        const isLess = series.baseline && !baseline;
        return [
            data && [isLess ? "measured less baseline" : "measured", DATA, "line"],
            fit && [isLess || !series.data && result.activity ? "response to the events" : "fit", FIT, "line"],
            baseline && ["baseline (drift and confounds)", BASELINE, "dashed"],
        ];
    }

    /** Each event is a box of its own, so that those which overlap can be told apart. */
    drawEvents(options) {
        const { page } = this, { result, period, series: { events, activity, neural } } = page;
        const seen = events.filter(one => one.scan < period.to && one.scan + one.scans > period.from);
        const heights = seen.map(one => result.activity.sign * one.amplitude);
        const overlap = events.some((one, i) => i > 0 && one.scan < events[i - 1].scan + events[i - 1].scans);
        const axis = padded(extent(heights, [0, this.leastAmplitude()], extentInView(page, [activity, neural])), result.activity.title);
        const plot = new TimePlot(page, byId("detail-plot"), page.scaled(80), axis, options);
        seen.forEach(({ scan, scans }, i) => {
            const bar = [plot.timeOf(scan), scans * result.tr, heights[i]], colour = heights[i] > 0 ? RISING : FALLING;
            const isWide = plot.band(...bar)[1] > 5;
            plot.bars([bar], colour, { opacity: isWide ? 0.4 : 1 });
            if (isWide) plot.bars([bar], undefined, { stroke: colour, width: 1 });
        });
        if (overlap) plot.steps(activity, INK, 1);
        if (neural) plot.steps(neural, NEURAL, 1.2);
        const onsets = new Map(seen.map(one => [one.scan, Math.abs(one.amplitude)]));
        plot.finish(scan => events.length ? onsets.get(scan) : Math.abs(neural?.[scan]));
        return [
            ["events", RISING],
            heights.some(height => height < 0) && ["negative events", FALLING],
            overlap && ["their sum", INK, "line"],
            neural && ["neural estimate", NEURAL, "line"],
        ];
    }

    /** A neural estimate that is next to nothing must not fill its plot. With several echoes its unit is not the signal's. */
    leastAmplitude() {
        const { result, series } = this.page;
        return series.neural && series.data && result.activity.sign > 0 ? deviation(signalOf(series, true).data) / 2 || 0 : 0;
    }

    drawCleaned(options) {
        const { page } = this, { series, result } = page, rest = cleaned(series), level = mean(rest);
        const axis = padded(extentInView(page, [series.data, series.fit, rest]), result.series.title);
        const plot = new TimePlot(page, byId("detail-plot"), page.scaled(118), axis, options);
        plot.curve(rest, FALLING, 1);
        plot.finish(scan => Math.abs(rest[scan] - level));
        return [["cleaned", FALLING, "line"]];
    }

    listEvents() {
        const { result, shown, series } = this.page, hasT = series.events.some(one => !Number.isNaN(one.t));
        const names = ["Onset (s)", "Duration (s)", result.activity.title.replace(/^−/, ""), ...hasT ? ["t"] : [], "Scan"];
        this.listed = series;
        const isShared = result.activity.sharing && series.events.length > 1 && series.events.every(one => one.t === series.events[0].t);
        byId("member-sharing").textContent = isShared ? result.activity.sharing : "";
        this.list.fill(names, series.events.map(({ scan, scans, amplitude, t }) => ({
            cells: [
                formatTime(result.timeOf(scan) + result.sliceTime(shown)), formatTime(scans * result.tr), formatNumber(amplitude, 4),
                ...hasT ? [t.toFixed(2).replace("-", "−")] : [], String(scan),
            ],
            scan, scans,
        })));
    }

    describe() {
        const { result, member, shown = member, series, scan } = this.page;
        const where = result.grid?.isOriented ? `, at ${result.position(shown).map(mm => formatNumber(Math.round(mm), 6)).join(", ")} mm` : "";
        byId("member-title").textContent = result.names[shown] ? result.name(shown) : capitalised(result.name(shown)) + where;

        const none = result.probe ? "No good fit." : result.maps[0].isOneOfMany ? "" : "No estimate.";
        const listed = of => result.maps.filter(map => !map.isOneOfMany && !Number.isNaN(map.values[of]));
        const values = of => listed(of).map(map => `${map.title}: ${formatNumber(map.values[of], 5)}.`).join(" ") || none;
        const amplitude = series?.activity[scan], measure = result.activity?.title.split(" (")[0];
        const now = amplitude ? ` ${measure} at ${formatTime(result.timeOf(scan))} s: ${formatNumber(amplitude, 4)}.` : "";
        byId("member-values").textContent = values(shown) + now;

        const away = result.grid ? `, ${formatNumber(result.distance(member, shown), 2)} mm away` : " in the file's order";
        const kind = !result.activity ? "" : result.hasEvents(shown) ? " with events" : " without events";
        const place = result.grid ? result.indices(member) : result.places[member];
        byId("member-stand-in").hidden = shown === member;
        byId("member-stand-in").textContent = `The page holds no series for ${result.name(member)}; pfm report -voxel ${place} would add it. `
            + `${values(member)} Below is the nearest that it holds${kind}${away}.`;
    }
}
