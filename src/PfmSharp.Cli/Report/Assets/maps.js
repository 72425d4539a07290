// A value for each member: as slices of a volume, or else as bars in the file's order. NaN is no value.

const MOST_SLICES = 15, MOST_BINS = 60;

/** Bars get their names if each has this many pixels; a longer name is cut. */
const ROOM_FOR_NAME = 12, LONGEST_NAME = 14;

/** For the plane across each world axis: the world axes that run rightward and upward, and the sides at the left and right. */
const PLANES = [{ across: 1, up: 2, sides: "PA" }, { across: 0, up: 2, sides: "LR" }, { across: 0, up: 1, sides: "LR" }];

/** The box around the members, turned so that its axes grow to the right, the front and the top, however the file stores them. */
class Brain {
    constructor(result) {
        const { size, affine, worldAxes } = result.grid, strides = [1, size[0], size[0] * size[1]];
        this.result = result;
        this.axes = [0, 1, 2].map(world => {
            const stored = worldAxes.indexOf(world), forward = affine[4 * world + stored] > 0;
            const [low, high] = extent(result.places.map(place => Math.floor(place / strides[stored]) % size[stored]));
            const millimetres = Math.hypot(affine[stored], affine[4 + stored], affine[8 + stored]);
            return { stored, length: high - low + 1, first: forward ? low : high, direction: forward ? 1 : -1, millimetres };
        });
        this.strides = this.axes.map(axis => axis.direction * strides[axis.stored]);
        this.origin = this.axes.reduce((sum, axis) => sum + axis.first * strides[axis.stored], 0);
        this.members = new Int32Array(size[0] * size[1] * size[2]).fill(-1);
        result.places.forEach((place, member) => this.members[place] = member);
    }

    coordinates(member) {
        const indices = this.result.indices(member);
        return this.axes.map(axis => (indices[axis.stored] - axis.first) * axis.direction);
    }

    /** The member at a pixel of a slice, with row 0 at the top; -1 for none. */
    memberAt(plane, slice, column, row) {
        const { across, up } = PLANES[plane], { strides } = this;
        return this.members[this.origin + slice * strides[plane] + column * strides[across] + (this.axes[up].length - 1 - row) * strides[up]];
    }

    /** Of the members behind a pixel, the one with the largest value in size; if none has one, the middle one. */
    memberThrough(plane, column, row, values) {
        const { length } = this.axes[plane];
        let best = -1, largest = -Infinity;
        for (let slice = 0; slice < length; slice++) {
            const member = this.memberAt(plane, slice, column, row);
            if (member < 0) continue;
            const size = Number.isNaN(values[member]) ? -1 - Math.abs(slice - length / 2) : Math.abs(values[member]);
            if (size > largest) [best, largest] = [member, size];
        }
        return best;
    }

    /** Every how many slices one is shown. */
    spacing(plane) { return Math.ceil(this.axes[plane].length / MOST_SLICES); }

    slices(plane, shift) {
        const { length, stored, first, direction } = this.axes[plane], spacing = this.spacing(plane);
        return Array.from({ length: Math.ceil((length - shift) / spacing) }, (_, i) => shift + i * spacing).map(slice => (
            { plane, slice, label: `${"ijk"[stored]} = ${first + direction * slice}`, memberAt: (column, row) => this.memberAt(plane, slice, column, row) }));
    }

    projections(values) {
        return [0, 1, 2].map(plane => ({ plane, label: "", memberAt: (column, row) => this.memberThrough(plane, column, row, values) }));
    }

    /** A tile's width and height in millimetres. */
    span({ plane }) { return [PLANES[plane].across, PLANES[plane].up].map(axis => this.axes[axis].length * this.axes[axis].millimetres); }
}

/** Places the tiles in the number of columns that draws them largest, and gives the height that they take. */
function arrange(tiles, brain, width, mostHeight) {
    const MARGIN = 6, LABEL = 15;
    const [wide, tall] = [0, 1].map(side => Math.max(...tiles.map(tile => brain.span(tile)[side])));
    const zoomFor = columns => Math.min((width / columns - MARGIN) / wide, (mostHeight / Math.ceil(tiles.length / columns) - MARGIN - LABEL) / tall);
    const columns = 1 + indexOfLargest(tiles.map((_, i) => zoomFor(i + 1))), zoom = zoomFor(columns), rowHeight = tall * zoom + MARGIN + LABEL;
    tiles.forEach((tile, i) => {
        [tile.width, tile.height] = brain.span(tile).map(millimetres => millimetres * zoom);
        tile.x = (i % columns + 0.5) * width / columns - tile.width / 2;
        tile.y = MARGIN + Math.floor(i / columns) * rowHeight + (tall * zoom - tile.height) / 2;
        tile.labelY = (Math.floor(i / columns) + 1) * rowHeight - LABEL / 2 + 1;
        [tile.columns, tile.rows] = [PLANES[tile.plane].across, PLANES[tile.plane].up].map(axis => brain.axes[axis].length);
    });
    return Math.ceil(Math.ceil(tiles.length / columns) * rowHeight + 2);
}

function drawTiles(page, canvas, tiles, values, scale, finest) {
    const { brain, result } = page, height = arrange(tiles, brain, canvas.clientWidth, tiles[0].slice === undefined ? 230 : 400);
    const surface = new Surface(canvas, height + 36), chosen = brain.coordinates(page.member);
    const opacity = Number(byId("overlay").value);
    const colourOf = member => {
        if (member < 0) return null;
        const grey = GREY(result.background ? 0.08 + 0.6 * result.background[member] / 255 : 0.4);
        return Number.isNaN(values[member]) ? grey : scale.colour(values[member]).map((channel, i) => grey[i] + opacity * (channel - grey[i]));
    };
    surface.box(0, 0, surface.width, height, NIGHT);
    canvas.dataset.tiles = JSON.stringify(tiles.map(({ label, x, y, width, height }) => ({ label, x, y, width, height })));
    for (const tile of tiles) {
        const { across, up, sides } = PLANES[tile.plane];
        surface.pen.drawImage(raster(tile.columns, tile.rows, (column, row) => colourOf(tile.memberAt(column, row))), tile.x, tile.y, tile.width, tile.height);
        surface.text(tile.label, tile.x + tile.width / 2, tile.labelY, "center", "#aab3bf");
        if (tile === tiles[0] || tile.slice === undefined) {
            const inset = tile.label ? 2 : tile.width / 5;
            surface.text(sides[0], tile.x + inset, tile.labelY, "left", "#fff");
            surface.text(sides[1], tile.x + tile.width - inset, tile.labelY, "right", "#fff");
        }
        if ((tile.slice ?? chosen[tile.plane]) === chosen[tile.plane]) {
            crosshair(surface, tile.x + (chosen[across] + 0.5) * tile.width / tile.columns, tile.y + tile.height - (chosen[up] + 0.5) * tile.height / tile.rows);
        }
    }
    surface.colourBar(scale, height + 8, finest);
    offerMembers(page, surface, values, scale, (x, y) => {
        const tile = tiles.find(one => x >= one.x && x < one.x + one.width && y >= one.y && y < one.y + one.height);
        return tile?.memberAt(Math.floor((x - tile.x) / tile.width * tile.columns), Math.floor((y - tile.y) / tile.height * tile.rows));
    });
}

/** Names the member under the pointer, and chooses it on a click. */
function offerMembers(page, surface, values, scale, memberAt) {
    surface.onClick((x, y) => memberAt(x, y) >= 0 && page.choose({ member: memberAt(x, y) }));
    surface.onHover((x, y) => {
        const member = memberAt(x, y);
        if (!(member >= 0)) return "";
        const value = scale.isCoarse ? `about ${formatNumber(values[member], 2)}` : formatNumber(values[member], 5);
        return page.result.name(member) + (Number.isNaN(values[member]) ? "" : `: ${value}`);
    });
}

function crosshair(surface, x, y) {
    for (const [colour, half] of [[NIGHT, 1.5], ["#fff", 0.75]]) {
        for (const offset of [-12, 4]) {
            surface.box(x + offset, y - half, 8, 2 * half, colour);
            surface.box(x - half, y + offset, 2 * half, 8, colour);
        }
    }
}

/** Where members outnumber the pixels, each bar is the largest in size of those that share it. */
function drawBars(page, canvas, values, scale, finest) {
    const { places, names, noun } = page.result, span = places.at(-1) - places[0] + 1;
    const named = names.length > 0 && span * ROOM_FOR_NAME <= canvas.clientWidth - 76;
    const xAxis = { low: places[0] - 0.5, high: places.at(-1) + 0.5, ...named ? { foot: 80 } : { title: `${capitalised(noun)} (place in the file, from 0)`, finest: 1 } };
    const plot = new Plot(canvas, named ? 236 : 190, xAxis, { ...padded(extent(values, [0]), scale.title), finest });
    const size = member => Math.abs(values[member]) || 0, byPixel = new Map();
    places.forEach((place, member) => {
        const pixel = Math.round(plot.x(place));
        if (!byPixel.has(pixel) || size(member) > size(byPixel.get(pixel))) byPixel.set(pixel, member);
    });
    const members = [...byPixel.values()];
    plot.axes();
    for (const member of members) plot.bar(places[member], 1, values[member], values[member] > 0 ? RISING : FALLING);
    plot.cursor(places[page.member]);
    for (const [member, name] of named ? names.entries() : []) {
        plot.uprightText(name.length > LONGEST_NAME ? `${name.slice(0, LONGEST_NAME - 1)}…` : name, plot.x(places[member]), plot.bottom + 4, 76, "right");
    }
    offerMembers(page, plot, values, scale, x => members[indexOfLargest(members.map(member => -Math.abs(plot.x(places[member]) - x)))]);
}

class MapView {
    constructor(page, index) {
        const { maps } = page.result, { title, values, low, high } = maps[index], activity = page.result.activity && index === 0;
        Object.assign(this, { page, canvas: byId(`map-${index}-plot`), finest: activity ? 1 : 0 });
        this.values = activity ? values.map(count => count || NaN) : values;
        this.scale = activity ? new Scale(title, HEAT, 1, high) : new Scale(title, index === 0 ? VIRIDIS : HEAT, low, high);
        byId(`map-${index}-title`).textContent = title;
    }

    draw() {
        const { page, canvas, values, scale, finest } = this;
        if (page.brain) drawTiles(page, canvas, page.brain.slices(page.plane, page.shift), values, scale, finest);
        else drawBars(page, canvas, values, scale, finest);
    }
}

class MomentView {
    constructor(page) {
        const { activity } = page.result;
        this.page = page;
        this.scale = activity ? new Scale(activity.title, SIGNED, -activity.typical || -1, activity.typical || 1) : new Scale("Strength × probe (s.d.)", BLUE_RED, -2, 2);
        this.scale.isCoarse = true;
        this.canSeeThrough = Boolean(activity && page.brain?.axes.every(axis => axis.length > 1));
        byId("moment-controls").hidden = !this.canSeeThrough;
    }

    draw() {
        const { page, scale } = this, { result, scan, brain } = page, { activity } = result;
        const values = result.moment(scan), canvas = byId("moment-plot"), through = this.canSeeThrough && byId("through").checked;
        if (brain) drawTiles(page, canvas, through ? brain.projections(values) : brain.slices(page.plane, page.shift), values, scale);
        else drawBars(page, canvas, values, scale);

        const seconds = scan * result.tr;
        const trials = result.trials.filter(({ onset, duration }) => onset < seconds + result.tr / 2 && onset + duration >= seconds - result.tr / 2);
        byId("moment-title").textContent = `${activity ? "Active" : "The moving signal"} at ${formatNumber(seconds, 7)} s (scan ${scan})`;
        byId("moment-hint").textContent = [
            activity && `The signal rises in ${formatCount(activity.rising[scan])} and falls in ${formatCount(activity.falling[scan])} of the ${result.unit}.`,
            activity?.complete === false && "Only the largest are drawn.",
            through && "Each point shows the largest amplitude behind it.",
            trials.length && `Stimulus: ${[...new Set(trials.map(trial => trial.type))].join(", ")}.`,
        ].filter(Boolean).join(" ");
    }
}

/** How the first map's values are distributed. */
class Histogram {
    constructor({ result }) {
        const { title, values } = result.maps[0], [low, high] = result.activity ? [1, Math.max(1, extent(values)[1])] : extent(values);
        const width = result.activity ? Math.ceil(high / MOST_BINS) : (high - low) / Math.min(MOST_BINS, Math.ceil(Math.sqrt(values.length))) || 1;
        const counts = new Int32Array(Math.round((high - low) / width) + 1);
        for (const value of values) if (!Number.isNaN(value) && (value > 0 || !result.activity)) counts[Math.round((value - low) / width)]++;
        Object.assign(this, { low, width, counts });
        this.xAxis = { low: low - width, high: high + width, title, finest: result.activity ? 1 : 0 };
        this.yAxis = { low: 0, high: 1.08 * Math.max(1, ...counts), title: capitalised(result.unit), finest: 1 };
        byId("histogram-title").textContent = result.activity ? `Events per ${result.noun}, where there are any` : result.probe ? "Delays of the good fits" : title;
    }

    draw() {
        const plot = new Plot(byId("histogram-plot"), 150, this.xAxis, this.yAxis);
        plot.axes();
        this.counts.forEach((count, bin) => plot.bar(this.low + bin * this.width, this.width, count, DATA));
    }
}
