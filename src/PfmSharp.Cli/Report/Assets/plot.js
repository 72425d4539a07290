// Drawing on a canvas: axes, lines, bars, images and colour bars. All lengths are CSS pixels.

const FONT = "11.5px system-ui, sans-serif";

function formatNumber(value, digits = 3) {
    const size = Math.abs(value);
    const text = size !== 0 && (size < 1e-4 || size >= 1e7) ? Number(value.toPrecision(digits)).toExponential() : String(Number(value.toPrecision(digits)));
    return text.replace("-", "−");
}

function formatCount(count) { return count.toLocaleString("en-US"); }

function capitalised(text) { return text[0].toUpperCase() + text.slice(1); }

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

/** A cleared canvas as wide as its place, and sharp on any screen. */
class Surface {
    constructor(canvas, height) {
        this.canvas = canvas;
        this.width = canvas.clientWidth;
        this.height = height;
        canvas.style.height = `${height}px`;
        canvas.width = Math.round(this.width * devicePixelRatio);
        canvas.height = Math.round(height * devicePixelRatio);
        this.pen = canvas.getContext("2d");
        this.pen.scale(devicePixelRatio, devicePixelRatio);
        Object.assign(this.pen, { font: FONT, textBaseline: "middle", lineJoin: "round", imageSmoothingEnabled: false });
    }

    box(x, y, width, height, colour) {
        this.pen.fillStyle = colour;
        this.pen.fillRect(x, y, width, height);
    }

    text(text, x, y, align = "center", colour = MUTED) {
        Object.assign(this.pen, { fillStyle: colour, textAlign: align });
        this.pen.fillText(text, x, y);
    }

    uprightText(text, x, y, room, align = "center") {
        this.pen.save();
        this.pen.translate(x, y);
        this.pen.rotate(-Math.PI / 2);
        Object.assign(this.pen, { fillStyle: MUTED, textAlign: align });
        this.pen.fillText(text, 0, 0, room);
        this.pen.restore();
    }

    colourBar(scale, y, finest) {
        const width = Math.min(220, this.width / 2), left = this.width - width - 14;
        for (let x = 0; x < width; x++) this.box(left + x, y, 1.5, 9, `rgb(${scale.colours((x + 0.5) / width)})`);
        for (const tick of ticks(scale.low, scale.high, 5, finest)) {
            this.text(formatNumber(tick), left + width * (tick - scale.low) / (scale.high - scale.low), y + 19);
        }
        this.text(scale.title, left - 10, y + 5, "right");
    }

    /** Calls back with the position of each click, until the canvas is drawn again. */
    onClick(handle) { this.canvas.onclick = event => handle(...this.position(event)); }

    /** Likewise asks for the tooltip of each position. */
    onHover(describe) { this.canvas.onmousemove = event => this.canvas.title = describe(...this.position(event)); }

    position(event) {
        const bounds = this.canvas.getBoundingClientRect();
        return [event.clientX - bounds.left, event.clientY - bounds.top];
    }
}

/** An image whose pixel (column, row) has the colour that `colourAt` gives; none leaves it clear. */
function raster(columns, rows, colourAt) {
    const image = new ImageData(columns, rows);
    for (let row = 0, at = 0; row < rows; row++) {
        for (let column = 0; column < columns; column++, at += 4) {
            const colour = colourAt(column, row);
            if (!colour) continue;
            image.data.set(colour, at);
            image.data[at + 3] = 255;
        }
    }
    const canvas = Object.assign(document.createElement("canvas"), { width: columns, height: rows });
    canvas.getContext("2d").putImageData(image, 0, 0);
    return canvas;
}

/** A surface with two axes, each { low, high, title }. An x axis without a title has no labels either, and shares those of the plot below, or has a `foot` for its own. */
class Plot extends Surface {
    constructor(canvas, height, xAxis, yAxis) {
        super(canvas, height);
        const room = yAxis.high > yAxis.low ? 0 : Math.abs(yAxis.low) / 100 || 1;
        Object.assign(this, { xAxis, yAxis: { ...yAxis, low: yAxis.low - room, high: yAxis.high + room } });
        Object.assign(this, { left: 66, right: this.width - 10, top: 6, bottom: height - (xAxis.foot ?? (xAxis.title ? 34 : 4)) });
        canvas.dataset.area = [this.left, this.top, this.right, this.bottom];
    }

    x(value) { return this.left + (this.right - this.left) * (value - this.xAxis.low) / (this.xAxis.high - this.xAxis.low); }
    y(value) { return this.bottom - (this.bottom - this.top) * (value - this.yAxis.low) / (this.yAxis.high - this.yAxis.low); }
    valueAt(x) { return this.xAxis.low + (this.xAxis.high - this.xAxis.low) * (x - this.left) / (this.right - this.left); }

    axes() {
        const { xAxis, yAxis } = this;
        for (const tick of yAxis.plain ? [] : ticks(yAxis.low, yAxis.high, (this.bottom - this.top) / 24, yAxis.finest)) {
            this.box(this.left, Math.round(this.y(tick)), this.right - this.left, 1, tick === 0 ? "#aab3bf" : RULE);
            this.text(formatNumber(yAxis.unsigned ? Math.abs(tick) : tick, 7), this.left - 6, this.y(tick), "right");
        }
        this.uprightText(yAxis.title, yAxis.plain ? this.left - 14 : 8, (this.top + this.bottom) / 2, this.bottom + this.top);
        if (!xAxis.title) return;
        this.box(this.left, this.bottom, this.right - this.left, 1, "#aab3bf");
        for (const tick of ticks(xAxis.low, xAxis.high, (this.right - this.left) / 60, xAxis.finest)) {
            this.box(Math.round(this.x(tick)), this.bottom, 1, 4, "#aab3bf");
            this.text(formatNumber(tick, 7), this.x(tick), this.bottom + 13);
        }
        this.text(xAxis.title, (this.left + this.right) / 2, this.bottom + 27);
    }

    /** `values[i]` stands at x = i × step. NaN leaves a gap. */
    line(values, step, colour, width) {
        this.pen.beginPath();
        values.forEach((value, i) => this.pen[Number.isNaN(values[i - 1]) ? "moveTo" : "lineTo"](this.x(i * step), this.y(value)));
        Object.assign(this.pen, { strokeStyle: colour, lineWidth: width });
        this.pen.stroke();
    }

    /** A bar from 0 that is `span` wide on the x axis, but never too thin to see. */
    bar(at, span, value, colour) {
        const room = this.x(at + span) - this.x(at), width = Math.max(1.5, room > 6 ? room - 1.5 : room);
        const height = Math.max(1, Math.abs(this.y(value) - this.y(0)));
        if (value) this.box(this.x(at) - width / 2, value > 0 ? this.y(0) - height : this.y(0), width, height, colour);
    }

    cursor(at) { this.box(this.x(at) - 0.75, this.top, 1.5, this.bottom - this.top, CURSOR); }
}

function padded([low, high], title) { return { low: low - 0.06 * (high - low), high: high + 0.1 * (high - low), title }; }

/** Fills an element with [label, colour] pairs. Labels may be users' text, and stay text. */
function legend(element, entries) {
    element.replaceChildren(...entries.map(([label, colour]) => {
        const entry = document.createElement("span"), swatch = document.createElement("i");
        swatch.style.background = colour;
        entry.append(swatch, label);
        return entry;
    }));
}

function byId(id) { return document.getElementById(id); }
