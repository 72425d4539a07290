// A section of the page as a figure: its legend, and its export as SVG or PNG.

/** A CSS pixel is 1/96 inch, so this gives 384 dots an inch. */
const PRINT_SCALE = 4;

/** Fills an element with entries [label, colour, shape]. The shape is "line", "dashed", "dot", or none for a patch. */
function legend(place, entries) {
    place.entries = entries.filter(Boolean);
    place.replaceChildren(...place.entries.map(([label, colour, shape = ""]) => {
        const swatch = element("i", { className: shape });
        swatch.style.borderColor = colour;
        return element("span", {}, swatch, label);
    }));
}

/** Gives a section its export buttons. `further` gives legend entries that the page shows elsewhere. */
function offerExport(section, further = () => []) {
    const button = (format, make) => element("button", {
        className: format,
        title: `Save this figure as ${format.toUpperCase()}`,
        onclick: async () => {
            const sheet = layOut(section, further());
            save(await make(sheet), `${sheet.title.replace(/[^\p{L}\d.−]+/gu, "_").replaceAll("−", "-").replace(/^_|_$/g, "")}.${format}`);
        },
    }, format.toUpperCase());
    const heading = section.querySelector("h2 + .legend, h2 + .controls") ?? section.querySelector("h2");
    heading.after(element("p", { className: "export" }, button("svg", asSvg), button("png", asPng)));
}

function save(blob, name) {
    const link = element("a", { href: URL.createObjectURL(blob), download: name });
    link.click();
    setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}

/** The title, the plots and the legend, as layers of marks that are each moved to their place. */
function layOut(section, further) {
    const MARGIN = 10, LINE = 16;
    const surfaces = [...section.querySelectorAll("canvas")].filter(canvas => canvas.offsetParent).map(canvas => canvas.surface);
    const title = section.querySelector("h2").textContent, heading = { text: title, x: 0, y: 8, align: "left", fill: INK, size: 14, bold: true };
    const width = Math.max(textWidth(title, heading), ...surfaces.map(surface => surface.width));
    const layers = [{ x: MARGIN, y: MARGIN, marks: [heading] }];
    let y = MARGIN + 22;
    for (const { marks, height } of surfaces) {
        layers.push({ x: MARGIN, y, marks });
        y += height + 2;
    }

    const own = [...section.querySelectorAll(".legend")].flatMap(place => place.entries ?? []);
    const entries = [...own, ...further.filter(([label]) => !own.some(entry => entry[0] === label))];
    let x = 0;
    for (const [text, colour, shape] of entries) {
        const room = textWidth(text) + 32;
        if (x > 0 && x + room > width) [x, y] = [0, y + LINE];
        const swatch = shape === "line" || shape === "dashed" ? { path: "M0 8h14", stroke: colour, width: 2, dash: shape === "dashed" ? [4, 2] : undefined }
            : { path: shape === "dot" ? dot(7, 8) : rectangle(0, 4, 14, 8), fill: colour };
        layers.push({ x: MARGIN + x, y, marks: [swatch, { text, x: 18, y: 8, align: "left", fill: MUTED }] });
        x += room;
    }
    return { title, layers, width: Math.ceil(width) + 2 * MARGIN, height: y + (entries.length ? LINE : 0) + MARGIN };
}

async function asPng({ layers, width, height }) {
    const canvas = element("canvas", { width: width * PRINT_SCALE, height: height * PRINT_SCALE }), pen = canvas.getContext("2d");
    paint(pen, { path: rectangle(0, 0, canvas.width, canvas.height), fill: "#fff" });
    for (const { x, y, marks } of layers) {
        pen.setTransform(PRINT_SCALE, 0, 0, PRINT_SCALE, PRINT_SCALE * x, PRINT_SCALE * y);
        marks.forEach(mark => paint(pen, mark));
    }

    // The resolution goes after the signature and the header, which take 33 bytes.
    const png = await new Promise(done => canvas.toBlob(done));
    return new Blob([png.slice(0, 33), resolutionChunk(96 * PRINT_SCALE), png.slice(33)], { type: "image/png" });
}

/** PNG's pHYs: its length, its name, the dots a metre across and down, the unit, and the CRC of all but the length. */
function resolutionChunk(dotsPerInch) {
    const bytes = new Uint8Array(21), view = new DataView(bytes.buffer);
    view.setUint32(0, 9);
    bytes.set(new TextEncoder().encode("pHYs"), 4);
    for (const at of [8, 12]) view.setUint32(at, Math.round(dotsPerInch / 0.0254));
    bytes[16] = 1;
    let crc = -1;
    for (const byte of bytes.subarray(4, 17)) {
        crc ^= byte;
        for (let bit = 0; bit < 8; bit++) crc = (crc >>> 1) ^ (crc & 1 ? 0xedb88320 : 0);
    }
    view.setInt32(17, ~crc);
    return bytes;
}

function svgElement(tag, attributes, ...children) {
    const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
    for (const [name, value] of Object.entries(attributes)) if (value !== undefined) made.setAttribute(name, value);
    made.append(...children);
    return made;
}

function asSvg({ title, layers, width, height }) {
    const clips = new Map();
    const clipped = mark => {
        const path = mark.clip && rectangle(...mark.clip);
        if (path && !clips.has(path)) clips.set(path, `clip${clips.size}`);
        return svgMark(mark, { opacity: mark.opacity, "clip-path": path && `url(#${clips.get(path)})` });
    };
    const groups = layers.map(({ x, y, marks }) => svgElement("g", { transform: `translate(${tidy(x)} ${y})` }, ...marks.map(clipped)));
    const svg = svgElement(
        "svg", { width, height, viewBox: `0 0 ${width} ${height}`, "font-family": FONT_FAMILY, "font-size": FONT_SIZE, "stroke-linejoin": "round" },
        svgElement("title", {}, title),
        svgElement("defs", {}, ...[...clips].map(([d, id]) => svgElement("clipPath", { id }, svgElement("path", { d })))),
        svgElement("rect", { width, height, fill: "#fff" }),
        ...groups);
    return new Blob([new XMLSerializer().serializeToString(svg)], { type: "image/svg+xml" });
}

function svgMark(mark, common) {
    const { x, y, width, height, fill = "none" } = mark;
    if (mark.image) {
        // Drawing programs smooth a small image, whatever it asks for.
        const image = svgElement("image", { ...common, x: tidy(x), y: tidy(y), width: tidy(width), height: tidy(height), preserveAspectRatio: "none" });
        image.setAttributeNS("http://www.w3.org/1999/xlink", "xlink:href", enlarged(mark.image, 3 * width, 3 * height).toDataURL());
        return image;
    }

    if (mark.path !== undefined) {
        return svgElement("path", { ...common, d: mark.path, fill, stroke: mark.stroke, "stroke-width": width, "stroke-dasharray": mark.dash });
    }

    return svgElement("text", {
        fill,
        y: tidy(0.33 * (mark.size ?? FONT_SIZE)),
        transform: `translate(${tidy(x)} ${tidy(y)})${mark.isUpright ? " rotate(-90)" : ""}`,
        "text-anchor": { left: "start", center: "middle", right: "end" }[mark.align],
        "font-size": mark.size,
        "font-weight": mark.bold && "bold",
    }, mark.text);
}
