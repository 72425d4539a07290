// Axes, lines and bars.

/** About `wanted` round numbers between two limits, no closer than `finest`. */
function ticks(low, high, wanted, finest = 0) {
    const rough = Math.max((high - low) / Math.max(wanted, 1), finest), power = 10 ** Math.floor(Math.log10(rough));
    const step = power * [1, 2, 5, 10].find(factor => factor * power >= rough * 0.999);
    const first = Math.ceil(low / step);
    const count = Math.floor(high / step) - first + 1;

    // One number alone gives no scale.
    if (count < 2 && rough > finest && wanted < 50) return ticks(low, high, 1.5 * Math.max(wanted, 1), finest);
    return Array.from({ length: count }, (_, i) => (first + i) * step + 0);
}

/**
 * A surface with two axes, each { low, high, title }. An x axis without a title has no labels either: it shares those of the plot below,
 * or has a `foot` for its own. A y axis that is `plain` has no numbers.
 */
class Plot extends Surface {
    constructor(canvas, innerHeight, xAxis, yAxis) {
        super(canvas, 6 + innerHeight + (xAxis.foot ?? (xAxis.title ? 30 : 2)));
        const room = yAxis.high > yAxis.low ? 0 : Math.abs(yAxis.low) / 100 || 1;
        Object.assign(this, { xAxis, yAxis: { ...yAxis, low: yAxis.low - room, high: yAxis.high + room } });
        Object.assign(this, { left: yAxis.margin ?? 72, right: this.width - 14, top: 6, bottom: 6 + innerHeight });
        this.clip = [this.left, this.top, this.right - this.left, innerHeight];
        canvas.dataset.area = [this.left, this.top, this.right, this.bottom];
        canvas.dataset.range = [xAxis.low, this.yAxis.low, xAxis.high, this.yAxis.high];
    }

    x(value) { return this.left + (this.right - this.left) * (value - this.xAxis.low) / (this.xAxis.high - this.xAxis.low); }
    y(value) { return this.bottom - (this.bottom - this.top) * (value - this.yAxis.low) / (this.yAxis.high - this.yAxis.low); }
    valueAt(x) { return this.xAxis.low + (this.xAxis.high - this.xAxis.low) * (x - this.left) / (this.right - this.left); }

    axes() {
        const { xAxis, yAxis, left, right, top, bottom } = this;
        const levels = yAxis.plain ? [] : ticks(yAxis.low, yAxis.high, (bottom - top) / 22, yAxis.finest);
        const labels = levels.map(tick => formatNumber(yAxis.unsigned ? Math.abs(tick) : tick, 7));
        levels.forEach((tick, i) => {
            this.box(left, Math.round(this.y(tick)), right - left, 1, INK, { opacity: tick === 0 ? 0.35 : 0.08 });
            this.text(labels[i], left - 5, this.y(tick), "right");
        });

        // A title that is longer than its axis breaks before its unit, or else before its last word.
        const gap = yAxis.title.includes(" (") ? / (?=\()/ : / (?=\S+$)/;
        const lines = textWidth(yAxis.title) > bottom - top + 8 ? yAxis.title.split(gap) : [yAxis.title];
        if (yAxis.title) lines.forEach((line, i) => this.uprightText(line, (yAxis.plain ? left - 14 : 7) + 12 * i, (top + bottom) / 2));
        if (!xAxis.title) return;
        this.box(left, bottom, right - left, 1, AXIS);
        for (const tick of ticks(xAxis.low, xAxis.high, (right - left) / 70, xAxis.finest)) {
            this.box(Math.round(this.x(tick)), bottom, 1, 4, AXIS);
            this.text(formatNumber(tick, 7), this.x(tick), bottom + 11);
        }
        this.text(xAxis.title, (left + right) / 2, bottom + 24);
    }

    /** Through points [x, y]. A y that is no number leaves a gap, and a point between two gaps is a dash. */
    line(points, stroke, width, style) {
        let path = "";
        points.forEach(([x, y], i) => {
            if (!Number.isFinite(y)) return;
            const at = `${tidy(this.x(x))} ${tidy(clamp(this.y(y), -1e4, 1e4))}`, isFirst = !Number.isFinite(points[i - 1]?.[1]);
            path += !isFirst ? `L${at}` : Number.isFinite(points[i + 1]?.[1]) ? `M${at}` : `M${at}m-1 0h2`;
        });
        this.add({ path, stroke, width, clip: this.clip, ...style });
    }

    dots(points, fill) {
        this.add({ path: points.filter(point => point.every(Number.isFinite)).map(([x, y]) => dot(this.x(x), this.y(y))).join(""), fill });
    }

    /** The left and the width of a span of the x axis, which is never too thin to see. */
    band(from, span, thinnest = 1.5) {
        const width = this.x(from + span) - this.x(from), spare = Math.max(0, thinnest - width);
        return [this.x(from) - spare / 2, width + spare];
    }

    /** Bars [from, span, value] that rise or hang from 0. */
    bars(bars, fill, style) {
        const bar = ([from, span, value]) => {
            const height = Math.max(1, Math.abs(this.y(value) - this.y(0))), [x, width] = this.band(from, span);
            return rectangle(x, value > 0 ? this.y(0) - height : this.y(0), width, height);
        };
        this.add({ path: bars.filter(one => one[2]).map(bar).join(""), fill, clip: this.clip, ...style });
    }

    /** Spans [from, span] of the x axis, between two heights on the canvas. */
    stripes(spans, fill, top = this.top, height = this.bottom - this.top, thinnest) {
        const seen = spans.filter(([from, span]) => from <= this.xAxis.high && from + span >= this.xAxis.low);
        const path = seen.map(one => this.band(...one, thinnest)).map(([x, width]) => rectangle(x, top, width, height)).join("");
        this.add({ path, fill, clip: [this.left, 0, this.right - this.left, this.height] });
    }

    cursor(at, span = 0) {
        const style = { isCursor: true, clip: this.clip }, [x, width] = this.band(at, span);
        this.box(x, this.top, width, this.bottom - this.top, CURSOR, { ...style, opacity: 0.2 });
        this.box(this.x(at) - 0.75, this.top, 1.5, this.bottom - this.top, CURSOR, style);
    }
}

function padded([low, high], title) { return { low: low - 0.06 * (high - low), high: high + 0.1 * (high - low), title }; }
