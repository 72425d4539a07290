// The views of the cortex that Page/CortexData.cs drew: their places on a canvas, and their colours.

/** @typedef {{ label: string, columns: number, rows: number, members: Int32Array, light: Uint8Array }} View */
/** @typedef {{ view: View, x: number, y: number, width: number, height: number }} PlacedView */

/** The member of a pixel outside the brain. One inside that has none is -1. */
export const OUTSIDE = -2;

const VIEW_MARGIN = 4;
const VIEW_LABEL = 16;

/**
 * In one row or in two, whichever draws them larger.
 * @param {View[]} views
 * @param {number} width
 * @param {number} mostHeight
 * @returns {{ placed: PlacedView[], height: number }}
 */
export function placeViews(views, width, mostHeight) {
    const wide = Math.max(...views.map(view => view.columns));
    const tall = Math.max(...views.map(view => view.rows));
    const zoomFor = (/** @type {number} */ rows) =>
        Math.min((width * rows / views.length - 2 * VIEW_MARGIN) / wide, (mostHeight / rows - VIEW_MARGIN - VIEW_LABEL) / tall);
    const rows = zoomFor(2) > zoomFor(1) ? 2 : 1;
    const [columns, zoom] = [views.length / rows, zoomFor(rows)];
    const rowHeight = zoom * tall + VIEW_MARGIN + VIEW_LABEL;
    const placed = views.map((view, i) => ({
        view,
        x: (i % columns + 0.5) * width / columns - zoom * view.columns / 2,
        y: VIEW_MARGIN + Math.floor(i / columns) * rowHeight,
        width: zoom * view.columns,
        height: zoom * view.rows,
    }));
    return { placed, height: Math.ceil(rows * rowHeight) };
}

/**
 * @param {PlacedView[]} placed
 * @param {number} x
 * @param {number} y
 * @returns {number}
 */
export function memberOnCortex(placed, x, y) {
    const one = placed.find(box => x >= box.x && x < box.x + box.width && y >= box.y && y < box.y + box.height);
    if (!one) return OUTSIDE;
    const { columns, rows, members } = one.view;
    return members[Math.floor((x - one.x) / one.width * columns) + columns * Math.floor((y - one.y) / one.height * rows)];
}

/**
 * The middle one of a member's pixels, on the canvas; none if this view hides it.
 * @param {PlacedView} placed
 * @param {number} member
 * @returns {number[] | undefined}
 */
export function pointOnCortex({ view, x, y, width, height }, member) {
    const pixels = [];
    for (let at = view.members.indexOf(member); at >= 0; at = view.members.indexOf(member, at + 1)) pixels.push(at);
    const pixel = pixels[pixels.length >> 1];
    if (pixel === undefined) return undefined;
    return [x + (pixel % view.columns + 0.5) * width / view.columns, y + (Math.floor(pixel / view.columns) + 0.5) * height / view.rows];
}

/**
 * @param {View} view
 * @param {(number[] | null)[]} colours Each member's red, green, blue and opacity, to 255.
 * @returns {HTMLCanvasElement}
 */
export function paintCortex({ columns, rows, members, light }, colours) {
    const image = new ImageData(columns, rows);
    members.forEach((member, pixel) => {
        if (member === OUTSIDE) return;
        const colour = colours[member] ?? [0, 0, 0, 0];
        const grey = member < 0 ? 90 : 170;
        for (let channel = 0; channel < 3; channel++) {
            image.data[4 * pixel + channel] = (grey + (colour[channel] - grey) * colour[3] / 255) * (0.45 + 0.55 * light[pixel] / 255);
        }
        image.data[4 * pixel + 3] = 255;
    });
    const canvas = Object.assign(document.createElement("canvas"), { width: columns, height: rows });
    canvas.getContext("2d")?.putImageData(image, 0, 0);
    return canvas;
}
