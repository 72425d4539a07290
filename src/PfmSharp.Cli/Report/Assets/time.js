// The time axis that all plots share: what lies behind the curves, the window, and the mouse and keys that move it.

/** In pixels: how near a peak draws a click to it, and how far the mouse must move to drag. */
const SNAP = 6, DRAG = 5;

/** In scans. */
const NARROWEST_WINDOW = 8, LARGE_STEP = 10;

/** The scans [from, to) that are in view, which need not be whole. */
class TimeWindow {
    constructor(scans) { Object.assign(this, { scans, from: 0, to: scans }); }

    get span() { return this.to - this.from; }
    get isWhole() { return this.span >= this.scans - 1e-9; }

    set(from, to) {
        const span = clamp(to - from, Math.min(NARROWEST_WINDOW, this.scans), this.scans);
        this.from = clamp((from + to - span) / 2, 0, this.scans - span);
        this.to = this.from + span;
    }

    pan(scans) { this.set(this.from + scans, this.to + scans); }

    zoom(factor, around) { this.set(around - (around - this.from) / factor, around + (this.to - around) / factor); }

    reveal(scan) { if (scan + 1 <= this.from || scan >= this.to) this.pan(scan + 0.5 - (this.from + this.to) / 2); }

    /** The scan itself, or else the nearest that is in view. */
    nearest(scan) { return clamp(scan, Math.ceil(this.from - 1e-9), Math.ceil(this.to - 1e-9) - 1); }

    /** Those in view, and one more at each end, so that a line runs to the edge. */
    visible() {
        const first = Math.max(0, Math.floor(this.from) - 1), end = Math.min(this.scans, Math.ceil(this.to) + 1);
        return Array.from({ length: end - first }, (_, i) => first + i);
    }
}

/** The stimulus, the scans that were left out and the runs' boundaries. */
class Backdrop {
    constructor(result) {
        const types = [...new Set(result.trials.map(trial => trial.type))], spans = trials => trials.map(one => [one.onset, one.duration]);

        // Too many colours could not be told apart.
        const named = types.length > TRIAL_COLOURS.length || String(types) === "stimulus" ? [] : types;
        this.trials = spans(result.trials);
        this.types = named.map((type, i) => [type, TRIAL_COLOURS[i], spans(result.trials.filter(trial => trial.type === type))]);
        this.leftOut = result.censored.map(scan => [result.axisTime(scan), result.tr]);
        this.boundaries = result.runStarts.map(scan => result.axisTime(scan));
    }

    colourOf(type) { return this.types.find(one => one[0] === type)?.[1]; }

    entries() {
        return [
            this.trials.length && ["Stimulus", "#d5dae1"],
            ...this.types.map(([type, colour]) => [type, colour]),
            this.leftOut.length && ["scans left out", LEFT_OUT],
            this.boundaries.length && ["start of a run", INK, "dashed"],
        ].filter(Boolean);
    }

    drawBehind(plot) {
        // Brief trials are darker, unless they are so many that they would hide the curves.
        const isWide = trial => plot.band(...trial)[1] > 3 || this.trials.length * 8 > plot.x(this.trials.at(-1)[0]) - plot.x(this.trials[0][0]);
        plot.stripes(this.trials.filter(isWide), STIMULUS);
        plot.stripes(this.trials.filter(trial => !isWide(trial)), BRIEF_STIMULUS);
        plot.stripes(this.leftOut, LEFT_OUT);
    }

    drawAbove(plot) {
        const isTopmost = plot.canvas === plot.canvas.closest("section").querySelector("canvas:not([hidden])");
        for (const [, colour, spans] of isTopmost ? this.types : []) plot.stripes(spans, colour, plot.top - 5, 4, 4);
        const path = this.boundaries.map(time => `M${tidy(plot.x(time))} ${plot.top}V${plot.bottom}`).join("");
        plot.add({ path, stroke: INK, width: 1, dash: [4, 2], opacity: 0.7, clip: plot.clip });
    }
}

/** A plot over the window. A click chooses the moment, a drag zooms, and a drag with Shift pans. */
class TimePlot extends Plot {
    /** The options: `labelled`, for the lowest plot of a figure; `offset`, the seconds by which its series lag their scans. */
    constructor(page, canvas, height, yAxis, { labelled, offset = 0 } = {}) {
        const { result, period } = page, title = result.times ? "Time (s), as if the scans were consecutive" : "Time (s)";
        super(canvas, height, { low: result.axisTime(period.from), high: result.axisTime(period.to), title: labelled ? title : "" }, yAxis);
        Object.assign(this, { page, offset, pick: x => ({ scan: this.snapped(x) }) });
        page.backdrop.drawBehind(this);
        this.axes();
        this.listen();
    }

    timeOf(scan) { return this.page.result.axisTime(scan) + this.offset; }

    /** In scans, not rounded. */
    scanAt(x) { return (this.valueAt(x) - this.timeOf(0)) / this.page.result.tr; }

    /** A value at each scan. No line joins two runs. */
    curve(values, colour, width, style) {
        const { period, result } = this.page, starts = new Set(result.runStarts), point = scan => [this.timeOf(scan), values[scan]];
        this.line(period.visible().flatMap(scan => starts.has(scan) ? [[NaN, NaN], point(scan)] : [point(scan)]), colour, width, style);
    }

    /** A value that holds throughout each scan. */
    steps(values, colour, width) {
        const level = scan => [[this.timeOf(scan), values[scan]], [this.timeOf(scan + 1), values[scan]]];
        this.line(this.page.period.visible().flatMap(level), colour, width);
    }

    columns(value, colour) { this.bars(this.page.period.visible().map(scan => [this.timeOf(scan), this.page.result.tr, value(scan)]), colour); }

    /** Draws what lies over the curves. `size` gives the heights of the peaks that a click snaps to. */
    finish(size) {
        this.size = size;
        this.page.backdrop.drawAbove(this);
        this.cursor(this.timeOf(this.page.scan), this.page.result.tr);
    }

    /** The highest peak near a click, or else the scan under it. */
    snapped(x) {
        const size = scan => this.size?.(scan) || 0;
        let best = clamp(Math.floor(this.scanAt(x)), 0, this.page.result.scans - 1);
        for (let scan = Math.ceil(this.scanAt(x - SNAP) - 0.5); scan + 0.5 < this.scanAt(x + SNAP); scan++) {
            if (size(scan) > size(best) && size(scan) >= Math.max(size(scan - 1), size(scan + 1))) best = scan;
        }
        return best;
    }

    // The drag outlives this plot, which each move draws anew, and so is kept by the page.
    listen() {
        const { canvas, page } = this, { period } = page;
        canvas.dataset.timed = "";
        canvas.onpointerdown = event => {
            if (event.button !== 0) return;
            const [x] = this.position(event);
            page.drag = { x, scan: this.scanAt(x), pans: event.shiftKey || event.pointerType === "touch" };
            canvas.setPointerCapture(event.pointerId);
        };
        canvas.onpointermove = event => {
            const { drag } = page, [x] = this.position(event);
            if (!drag || !(drag.hasMoved ||= Math.abs(x - drag.x) > DRAG)) return;
            if (drag.pans) period.pan(drag.scan - this.scanAt(x));
            page.drawTime();
            if (!drag.pans) canvas.surface.box(drag.x, this.top, x - drag.x, this.bottom - this.top, FALLING, { opacity: 0.2, isCursor: true });
        };
        canvas.onpointerup = event => {
            const { drag } = page, [x, y] = this.position(event);
            page.drag = null;
            if (drag?.hasMoved && !drag.pans) period.set(Math.min(drag.scan, this.scanAt(x)), Math.max(drag.scan, this.scanAt(x)));
            if (drag) page.choose(!drag.hasMoved ? this.pick(x, y) : drag.pans ? {} : { scan: period.nearest(page.scan) });
        };
        canvas.onpointercancel = () => page.drag = null;
        canvas.ondblclick = () => page.moveWindow(() => period.set(0, period.scans));

        // The plain wheel still scrolls the page. A pinch comes as the wheel with Ctrl.
        canvas.onwheel = event => {
            const sideways = event.shiftKey ? event.deltaX + event.deltaY : Math.abs(event.deltaX) > Math.abs(event.deltaY) ? event.deltaX : 0;
            if (!event.ctrlKey && !sideways) return;
            event.preventDefault();
            page.moveWindow(() => event.ctrlKey ? period.zoom(Math.exp(-clamp(event.deltaY, -30, 30) / 100), this.scanAt(this.position(event)[0]))
                : period.pan(sideways * period.span / (this.right - this.left)));
        };
    }
}

/** The box, the buttons and the keys for time. */
class Clock {
    constructor(page) {
        this.page = page;
        const { period, result } = page, step = scans => () => page.choose({ scan: page.scan + scans });
        const zoom = factor => () => page.moveWindow(() => period.zoom(factor, clamp(page.scan + 0.5, period.from, period.to)));
        const whole = () => page.moveWindow(() => period.set(0, result.scans));
        const buttons = {
            "far-back": step(-LARGE_STEP), back: step(-1), on: step(1), "far-on": step(LARGE_STEP),
            "zoom-in": zoom(2), "zoom-out": zoom(0.5), "zoom-all": whole,
        };
        for (const [id, action] of Object.entries(buttons)) byId(id).onclick = action;
        byId("pan").oninput = event => page.moveWindow(() => period.pan(event.target.value * (result.scans - period.span) - period.from));
        byId("time").onchange = event => this.goTo(event.target);
        addEventListener("keydown", event => {
            if (event.defaultPrevented || event.altKey || event.ctrlKey || event.metaKey) return;
            if (event.target.matches("input:not([type=checkbox]), select")) return;

            // Elsewhere these keys scroll the page.
            const scans = event.shiftKey ? LARGE_STEP : 1, leap = Math.max(LARGE_STEP, Math.round(period.span / 4));
            const inPlot = event.target.matches("[data-timed]")
                ? { PageUp: step(-leap), PageDown: step(leap), Home: step(-result.scans), End: step(result.scans) } : {};
            const keys = { ArrowLeft: step(-scans), ArrowRight: step(scans), "+": zoom(2), "=": zoom(2), "-": zoom(0.5), 0: whole, ...inPlot };
            if (!keys[event.key]) return;
            event.preventDefault();
            keys[event.key]();
        });
    }

    goTo(box) {
        const { result } = this.page, seconds = box.value.trim() ? Number(box.value.replace("−", "-")) : NaN;
        const [first, last] = extent(result.times ?? [result.start, result.axisTime(result.scans - 1)]);
        const isInside = seconds >= first && seconds <= last + result.tr;
        box.setCustomValidity(isInside ? "" : `Give a time from ${formatTime(first)} to ${formatTime(last)} s.`);
        if (box.reportValidity()) this.page.choose({ scan: result.scanAt(seconds) });
    }

    draw() {
        const { period, result, scan } = this.page;
        byId("time").value = formatTime(result.timeOf(scan));
        byId("time").setCustomValidity("");
        const runAt = at => 1 + result.runStarts.filter(start => start <= at).length, [first, last] = [0, result.scans].map(end => runAt(period.nearest(end)));
        byId("run").textContent = result.runStarts.length ? `${first < last ? `Runs ${first} to` : "Run"} ${last} of ${result.runStarts.length + 1}` : "";
        Object.assign(byId("pan"), { disabled: period.isWhole, value: period.isWhole ? 0 : period.from / (result.scans - period.span) });
    }
}
