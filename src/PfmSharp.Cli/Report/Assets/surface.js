// Drawing. A figure is a list of marks (paths, texts and images), which go to the screen, to a large PNG or into an SVG alike.
// All lengths are CSS pixels.

const FONT_SIZE = 11, FONT_FAMILY = "Helvetica, Arial, 'Liberation Sans', sans-serif";

function fontOf({ size = FONT_SIZE, bold }) { return `${bold ? "bold " : ""}${size}px ${FONT_FAMILY}`; }

const RULER = document.createElement("canvas").getContext("2d");

function textWidth(text, style = {}) {
    RULER.font = fontOf(style);
    return RULER.measureText(text).width;
}

function tidy(length) { return Math.round(length * 100) / 100; }

function rectangle(x, y, width, height) { return `M${tidy(x)} ${tidy(y)}h${tidy(width)}v${tidy(height)}h${-tidy(width)}z`; }

function dot(x, y) { return `M${tidy(x - 3)} ${tidy(y)}a3 3 0 1 0 6 0a3 3 0 1 0 -6 0`; }

function paint(pen, mark) {
    pen.save();
    if (mark.clip) pen.clip(new Path2D(rectangle(...mark.clip)));
    pen.globalAlpha = mark.opacity ?? 1;
    if (mark.image) {
        Object.assign(pen, { imageSmoothingEnabled: Boolean(mark.isSmooth), imageSmoothingQuality: "high" });
        pen.drawImage(mark.image, mark.x, mark.y, mark.width, mark.height);
    } else if (mark.path === undefined) {
        Object.assign(pen, { font: fontOf(mark), fillStyle: mark.fill, textAlign: mark.align, textBaseline: "middle" });
        pen.translate(mark.x, mark.y);
        if (mark.isUpright) pen.rotate(-Math.PI / 2);
        pen.fillText(mark.text, 0, 0);
    } else {
        const path = new Path2D(mark.path);
        Object.assign(pen, { fillStyle: mark.fill, strokeStyle: mark.stroke, lineWidth: mark.width, lineJoin: "round" });
        pen.setLineDash(mark.dash ?? []);
        if (mark.fill) pen.fill(path);
        if (mark.stroke) pen.stroke(path);
    }
    pen.restore();
}

/** A cleared canvas as wide as its place, and sharp on any screen. It remembers what was drawn, but for the cursor. */
class Surface {
    constructor(canvas, height) {
        Object.assign(this, { canvas, width: canvas.clientWidth, height, marks: [] });
        canvas.style.height = `${height}px`;
        Object.assign(canvas, { surface: this, width: Math.round(this.width * devicePixelRatio), height: Math.round(height * devicePixelRatio) });
        this.pen = canvas.getContext("2d");
        this.pen.scale(devicePixelRatio, devicePixelRatio);
    }

    add(mark) {
        if (mark.path === "") return;
        if (!mark.isCursor) this.marks.push(mark);
        paint(this.pen, mark);
    }

    box(x, y, width, height, fill, style) { this.add({ path: rectangle(x, y, width, height), fill, ...style }); }

    text(text, x, y, align = "center", fill = MUTED, style) { this.add({ text, x, y, align, fill, ...style }); }

    uprightText(text, x, y, align = "center") { this.text(text, x, y, align, MUTED, { isUpright: true }); }

    colourBar(scale, y, finest) {
        const width = Math.min(200, this.width / 2), left = this.width - width - 16;
        this.add({ image: raster(128, 1, column => scale.colours(column / 127)), x: left, y, width, height: 8 });
        for (const tick of ticks(scale.low, scale.high, 5, finest)) {
            const x = left + width * (tick - scale.low) / (scale.high - scale.low);
            this.box(x - 0.5, y + 8, 1, 2, MUTED);
            this.text(formatNumber(tick), x, y + 17);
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
    const image = new ImageData(columns, rows), { data } = image;
    for (let row = 0, at = 0; row < rows; row++) {
        for (let column = 0; column < columns; column++, at += 4) {
            const colour = colourAt(column, row);
            if (!colour) continue;
            data[at] = colour[0];
            data[at + 1] = colour[1];
            data[at + 2] = colour[2];
            data[at + 3] = colour[3] ?? 255;
        }
    }
    const canvas = element("canvas", { width: columns, height: rows });
    canvas.getContext("2d").putImageData(image, 0, 0);
    return canvas;
}

/** Some columns of an image with each pixel repeated, so that smoothing cannot blur them at this size. */
function enlarged(image, width, height, first = 0, columns = image.width) {
    const canvas = element("canvas", {
        width: columns * Math.ceil(width / columns),
        height: image.height * Math.ceil(height / image.height),
    });
    const pen = Object.assign(canvas.getContext("2d"), { imageSmoothingEnabled: false });
    pen.drawImage(image, first, 0, columns, image.height, 0, 0, canvas.width, canvas.height);
    return canvas;
}
