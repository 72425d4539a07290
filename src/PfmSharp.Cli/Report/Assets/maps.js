// A value for each member: as slices of a volume, on the cortex, or else as bars in the file's order. NaN is no value.

const MOST_BINS = 60;

/** More than this many bars may have to share pixels. */
const MOST_BARS = 300;

/** Bars get their names if each has this many pixels; a longer name is cut. */
const ROOM_FOR_NAME = 11, LONGEST_NAME = 16;

/** Draws values as `tiles` of the brain, or as bars where there is none. `look` is { scale, finest, height, label }. */
function drawValues(page, canvas, values, tiles, look) {
    if (page.brain) drawTiles(page, canvas, tiles(page.brain), values, look);
    else if (page.result.cortex.length) drawCortex(page, canvas, values, look);
    else drawBars(page, canvas, values, look);
}

/** A value's colour, with its opacity to 255; null for none. */
function overlayOf(value, scale, opacity) { return Number.isNaN(value) ? null : [...scale.colour(value), 255 * opacity * scale.opacity(value)]; }

function drawCortex(page, canvas, values, { scale, finest, height: mostHeight, label, map }) {
    const { placed, height } = placeViews(page.result.cortex, canvas.clientWidth, mostHeight), surface = new Surface(canvas, height + 28);
    const opacity = Number(byId("overlay").value), colours = Array.from(values, value => overlayOf(value, scale, opacity));
    surface.box(0, 0, surface.width, height, NIGHT);
    canvas.dataset.tiles = JSON.stringify(placed.map(({ view, ...box }) => ({ label: view.label, ...box })));
    for (const one of placed) {
        const { view, ...box } = one, chosen = pointOnCortex(one, page.member);
        surface.add({ image: paintCortex(view, colours), ...box, isSmooth: true });
        surface.text(view.label, box.x + box.width / 2, box.y + box.height + 8, "center", AXIS);
        if (chosen) crosshair(surface, ...chosen);
    }
    surface.colourBar(scale, height + 5, finest);
    if (label) surface.text(label, 0, height + 11, "left", INK, { bold: true, size: 12 });
    offerMembers(page, surface, values, { scale, map }, (x, y) => memberOnCortex(placed, x, y));
    offerKeys(page, canvas, ([right, up, through]) => clamp(page.member + right + up + LARGE_STEP * through, 0, page.result.count - 1));
}

function drawTiles(page, canvas, tiles, values, { scale, finest, height: mostHeight, label, map }) {
    const { brain, result } = page, height = arrange(tiles, brain, canvas.clientWidth, mostHeight);
    const surface = new Surface(canvas, height + 28), chosen = brain.coordinates(page.member);
    const opacity = Number(byId("overlay").value);
    const colourOf = member => {
        if (member < 0) return null;
        if (result.anatomy) return overlayOf(values[member], scale, opacity);
        const grey = GREY(result.background ? 0.08 + 0.6 * result.background[member] / 255 : 0.4);
        if (Number.isNaN(values[member])) return grey;
        return scale.colour(values[member]).map((channel, i) => grey[i] + opacity * scale.opacity(values[member]) * (channel - grey[i]));
    };
    surface.box(0, 0, surface.width, height, NIGHT);
    canvas.dataset.tiles = JSON.stringify(tiles.map(({ label, x, y, width, height }) => ({ label, x, y, width, height })));
    for (const tile of tiles) {
        const { across, up, sides } = PLANES[tile.plane], { x, y, width, labelY } = tile;
        const image = raster(tile.columns, tile.rows, (column, row) => colourOf(tile.memberAt(column, row)));
        if (result.anatomy) surface.add({ image: brain.underlay(tile), x, y, width, height: tile.height, isSmooth: true });
        surface.add({ image, x, y, width, height: tile.height });
        if (tile.label) surface.text(tile.label, x + width / 2, labelY, "center", AXIS);
        if (result.grid.isOriented && (tile === tiles[0] || tile.slice === undefined)) {
            const inset = tile.label ? Math.min(2, (width - textWidth(tile.label)) / 2 - 12) : width / 5;
            surface.text(sides[0], Math.max(1, x + inset), labelY, "left", "#fff");
            surface.text(sides[1], x + width - inset, labelY, "right", "#fff");
        }
        if ((tile.slice ?? chosen[tile.plane]) === chosen[tile.plane]) {
            crosshair(surface, x + (chosen[across] + 0.5) * width / tile.columns, y + tile.height - (chosen[up] + 0.5) * tile.height / tile.rows);
        }
    }
    surface.colourBar(scale, height + 5, finest);
    if (label) surface.text(label, 0, height + 11, "left", INK, { bold: true, size: 12 });
    else surface.text(spaceName(result.grid), 0, height + 22, "left");
    const tileAt = (x, y) => tiles.find(one => x >= one.x && x < one.x + one.width && y >= one.y && y < one.y + one.height);
    offerMembers(page, surface, values, { scale, map }, (x, y) => {
        const tile = tileAt(x, y);
        return tile?.memberAt(Math.floor((x - tile.x) / tile.width * tile.columns), Math.floor((y - tile.y) / tile.height * tile.rows));
    });

    // Of three projections, the keys move in the one that was last clicked.
    canvas.onpointerdown = event => canvas.plane = tileAt(...surface.position(event))?.plane ?? canvas.plane;
    offerKeys(page, canvas, ([right, upward, through]) => {
        const plane = tiles[0].slice === undefined ? canvas.plane ?? page.plane : page.plane, { across, up } = PLANES[plane];
        return brain.neighbour(page.member, right ? across : upward ? up : plane, right + upward + through);
    });
}

/** Names the member under the pointer, and on a click chooses it, and the `map` if one is given. */
function offerMembers(page, surface, values, { scale, map }, memberAt) {
    surface.onClick((x, y) => memberAt(x, y) >= 0 && page.choose({ member: memberAt(x, y), map }));
    surface.onHover((x, y) => {
        const member = memberAt(x, y);
        if (!(member >= 0)) return "";
        const value = scale.isCoarse ? `about ${formatNumber(values[member], 2)}` : formatNumber(values[member], 5);
        return page.result.name(member) + (Number.isNaN(values[member]) ? "" : `: ${value}`);
    });
}

/** `next` gives the member that lies a step [right, up, through] from the chosen one. */
function offerKeys(page, canvas, next) {
    const STEPS = {
        ArrowRight: [1, 0, 0], ArrowLeft: [-1, 0, 0], ArrowUp: [0, 1, 0], ArrowDown: [0, -1, 0], PageUp: [0, 0, 1], PageDown: [0, 0, -1],
    };
    canvas.onkeydown = event => {
        if (!STEPS[event.key] || event.altKey || event.ctrlKey || event.metaKey) return;
        event.preventDefault();
        page.choose({ member: next(STEPS[event.key]) });
    };
}

function crosshair(surface, x, y) {
    const path = [-12, 4].map(offset => `M${x + offset} ${y}h8M${x} ${y + offset}v8`).join("");
    surface.add({ path, stroke: NIGHT, width: 3, isCursor: true });
    surface.add({ path, stroke: "#fff", width: 1.5, isCursor: true });
}

/** Where members outnumber the pixels, each bar is the largest in size of those that share it. */
function drawBars(page, canvas, values, { scale, finest, height, label, map }) {
    const { places, names, noun, count } = page.result, span = places.at(-1) - places[0] + 1;
    const labels = span * ROOM_FOR_NAME <= canvas.clientWidth - 86 ? shortened(names, LONGEST_NAME) : [];
    const foot = labels.length ? { foot: 8 + Math.ceil(Math.max(...labels.map(name => textWidth(name)))) }
        : { title: `${capitalised(noun)} (place in the file, from 0)`, finest: 1 };
    const xAxis = { low: places[0] - 0.5, high: places.at(-1) + 0.5, ...foot };
    const plot = new Plot(canvas, Math.min(height, 130), xAxis, { ...padded(extent(values, [0]), scale.title), finest });
    const size = member => Math.abs(values[member]) || 0, byPixel = new Map();
    places.forEach((place, member) => {
        const pixel = Math.round(plot.x(place));
        if (!byPixel.has(pixel) || size(member) > size(byPixel.get(pixel))) byPixel.set(pixel, member);
    });
    const members = [...byPixel.values()], bars = members.map(member => [places[member] - 0.42, 0.84, values[member]]);
    plot.axes();
    plot.bars(bars.filter(bar => bar[2] > 0), RISING);
    plot.bars(bars.filter(bar => bar[2] < 0), FALLING);
    plot.cursor(places[page.member]);
    labels.forEach((name, member) => plot.uprightText(name, plot.x(places[member]), plot.bottom + 4, "right"));
    if (label) plot.text(label, plot.left + 4, plot.top + 4, "left", INK, { bold: true, size: 12 });
    offerMembers(page, plot, values, { scale, map }, x => members[indexOfLargest(members.map(member => -Math.abs(plot.x(places[member]) - x)))]);
    offerKeys(page, canvas, ([right, up, through]) => clamp(page.member + right + up + LARGE_STEP * through, 0, count - 1));
}

/** The values and the scale with which a map is drawn. */
function lookOf(result, map) {
    const look = plainLookOf(result, map);
    look.scale.fades = map.isOneOfMany || look.scale.colours === SIGNED;
    return look;
}

function plainLookOf(result, map) {
    const { valueTitle, low, high, isZeroEmpty } = map, index = result.maps.indexOf(map);
    const values = isZeroEmpty ? map.values.map(value => value || NaN) : map.values, reach = Math.max(-low, high);
    if (result.activity && index === 0) return { values, finest: 1, scale: new Scale(valueTitle, HEAT, 1, high) };

    // Even a few values below 0 need the signed colours, or they would pass for weak ones above it.
    if ((isZeroEmpty || result.activity) && extent(values)[0] < 0) return { values, scale: new Scale(valueTitle, SIGNED, -reach, reach) };

    // A map of a few regions has as few values, of which the least and the greatest are no outliers.
    const room = high > low ? 0 : Math.abs(high) / 10;
    const isStrength = result.probe ? valueTitle !== result.maps[0].valueTitle : map.isOneOfMany || result.activity;
    return { values, scale: new Scale(valueTitle, isStrength ? HEAT : VIRIDIS, low - room, high + room) };
}

class MapView {
    constructor(page) {
        this.page = page;
        const { maps, backgroundName, background, noun, count } = page.result, choice = byId("map-choice");
        choice.append(...maps.map((map, index) => new Option(map.title, index)));
        choice.hidden = maps.length < 2;
        choice.onchange = () => page.choose({ map: Number(choice.value) });
        byId("slice-controls").hidden = !page.brain;
        byId("overlay-control").hidden = !background && !page.result.anatomy;
        const sharing = !page.brain && !page.result.cortex.length && count > MOST_BARS ? "A bar is the largest of those behind it. " : "";
        this.hint = backgroundName ? `Over ${backgroundName}.` : `${sharing}Click a ${noun}, then use the arrow keys.`;
        offerExport(byId("map"));
    }

    draw() {
        const { page } = this, map = page.result.maps[page.map];
        if (this.drawn !== map) Object.assign(this, { drawn: map, look: lookOf(page.result, map) });
        byId("map-title").textContent = map.title;
        byId("map-choice").value = page.map;
        byId("map-hint").textContent = this.look.values.some(Number.isFinite) ? this.hint : `No ${page.result.noun} has a value in this map.`;
        const height = page.scaled(byId("moment").hidden ? 440 : 250);
        drawValues(page, byId("map-plot"), this.look.values, brain => brain.slices(page.plane, page.shift), { ...this.look, height });
    }
}

class MomentView {
    constructor(page) {
        const { result } = page, { activity } = result;
        this.page = page;
        const reach = activity?.typical || 1;
        this.scale = activity ? new Scale(activity.title, SIGNED, -reach, reach) : new Scale("Strength × probe (s.d.)", BLUE_RED, -2, 2);
        Object.assign(this.scale, { isCoarse: true, fades: !activity });
        this.canSeeThrough = Boolean(activity && page.brain?.axes.every(axis => axis.length > 1));
        byId("through-control").hidden = !this.canSeeThrough;
        byId("moment-kind").hidden = !result.has("neural");
        byId("through").onchange = byId("moment-kind").onchange = () => page.choose({});
        offerExport(byId("moment"));
    }

    get showsNeural() { return byId("moment-kind").value === "neural"; }

    /** The neural estimate lies with the members' series, which are unpacked when it is first asked for. */
    async prepare() {
        if (!this.showsNeural || this.neural) return;
        const { result } = this.page, curves = await result.allNeural();
        const peaks = Float32Array.from(curves.filter(Boolean), curve => Math.max(...extent(curve).map(Math.abs))).sort();
        const reach = peaks[Math.floor(0.95 * peaks.length)] || 1;
        this.neural = { curves, scale: Object.assign(new Scale(result.activity.title, BLUE_RED, -reach, reach), { isCoarse: true, fades: true }) };
    }

    draw() {
        const { page } = this, { result, scan } = page, { activity } = result, neural = this.showsNeural && this.neural;
        const chosen = result.maps[page.map], span = !neural && scan === result.scanAt(chosen.onset) && result.scansOf(chosen);
        const values = neural ? filled(Float32Array, result.count, member => neural.curves[member]?.[scan] ?? NaN)
            : span ? result.during(span) : result.moment(scan);
        const through = this.canSeeThrough && byId("through").checked, scale = neural ? neural.scale : this.scale;
        const tiles = brain => through ? brain.projections(values) : brain.slices(page.plane, page.shift);
        drawValues(page, byId("moment-plot"), values, tiles, { scale, height: page.scaled(through ? 220 : 230) });

        const seconds = result.timeOf(scan), what = neural ? "Neural estimate" : activity ? "Active" : "The moving signal";
        const trials = result.trials.filter(({ onset, duration }) => onset < seconds + result.tr && (onset >= seconds || onset + duration > seconds));
        const [rising, falling] = span ? [1, -1].map(sign => values.filter(value => sign * value > 0).length) : [activity?.rising[scan], activity?.falling[scan]];
        const counts = activity && `${formatCount(rising)} and falls in ${formatCount(falling)}`;
        byId("moment-title").textContent = span ? `${what} from ${span.map(one => formatTime(result.timeOf(one))).join(" to ")} s`
            : `${what} at ${formatTime(seconds)} s (scan ${scan})`;
        byId("moment-hint").textContent = [
            activity && !neural && `The signal rises in ${counts} ${falling === 1 ? result.noun : result.unit}.`,
            !neural && activity?.complete === false && "Only the largest are drawn.",
            neural && !result.series.complete && `Only the ${result.unit} whose series the page holds are drawn.`,
            result.censored.includes(scan) && "This scan was left out.",
            result.displacement && `FD ${formatNumber(result.displacement[scan] ?? 0, 2)} mm.`,
            trials.length && `Stimulus: ${[...new Set(trials.map(trial => trial.type))].join(", ")}.`,
        ].filter(Boolean).join(" ");
    }
}

/** How the first map's values are distributed. */
class Histogram {
    constructor({ result }) {
        const [map] = result.maps, { activity, noun, probe } = result, values = lookOf(result, map).values.filter(Number.isFinite);
        const [low, high] = activity ? [1, Math.max(1, extent(values)[1])] : extent(values);
        const width = activity ? Math.ceil(high / MOST_BINS) : (high - low) / Math.min(MOST_BINS, Math.ceil(Math.sqrt(values.length))) || 1;
        const counts = new Array(Math.round((high - low) / width) + 1).fill(0);
        for (const value of values) counts[Math.round((value - low) / width)]++;
        this.bars = counts.map((count, bin) => [low + (bin - 0.45) * width, 0.9 * width, count]);
        this.xAxis = { low: low - width, high: high + width, title: map.valueTitle, finest: activity ? 1 : 0 };
        this.yAxis = { low: 0, high: 1.08 * Math.max(1, ...counts), title: capitalised(result.unit), finest: 1 };
        byId("histogram-title").textContent = activity ? `Events per ${noun}, where there are any` : probe ? "Delays of the good fits" : map.title;
        offerExport(byId("histogram"));
    }

    draw() {
        const plot = new Plot(byId("histogram-plot"), 100, this.xAxis, this.yAxis);
        plot.axes();
        plot.bars(this.bars, DATA);
    }
}
