// The carpet: a row for each of some members, a column for each scan.

/** Longer runs share columns. */
const CARPET_COLUMNS = 4000;

/** Black and white lie this many standard deviations of the row's data from its mean. */
const CARPET_RANGE = 2.5;

class Carpet {
    static async create(page) {
        const { result } = page;
        return new Carpet(page, await Promise.all(result.series.carpet.map(member => result.seriesOf(member))));
    }

    constructor(page, rows) {
        const { result } = page, { activity, count, unit, noun } = result, signal = row => signalOf(row, page.removesBaseline);
        Object.assign(this, { page, rows, members: result.series.carpet });
        const grey = pick => () => this.greyImage(row => pick(signal(row)), row => signal(row).data ?? signal(row).fit);
        this.panels = rows.length < 2 ? [] : [
            result.has("data") && ["Measured", grey(row => row.data)],
            result.has("fit") && ["Fit", grey(row => row.fit)],
            activity ? ["Events", () => this.signedImage(row => row.activity, SIGNED)] : result.has("fit") && ["Cleaned", grey(cleaned)],
            result.has("neural") && ["Neural", () => this.signedImage(row => row.neural, BLUE_RED)],
        ].filter(Boolean).map(([title, make]) => (
            { title, make, canvas: element("canvas", { tabIndex: 0, role: "img", ariaLabel: `Carpet: ${title}` }) }));
        byId("carpet").hidden = this.panels.length === 0;
        byId("carpet-plots").append(...this.panels.map(panel => panel.canvas));
        offerExport(byId("carpet"), () => page.backdrop.entries().filter(([label]) => label !== "Stimulus"));

        const which = rows.length < count ? `${formatCount(rows.length)} of the ${formatCount(count)} ${unit}, favouring the strongest` : `All ${unit}`;
        const order = activity ? "by the time of their largest event; those without events come last"
            : result.probe ? "from early to late; those without a good fit come last" : "by their value in the first map";
        const greys = result.has("data") || result.has("fit") ? `Black to white is ±${CARPET_RANGE} s.d. of the row. ` : "";
        byId("carpet-hint").textContent = `${which}, ${order}. ${greys}Click to choose a ${noun} and a time.`;
    }

    greyImage(pick, whole) {
        const leftOut = this.page.result.censored, kept = values => leftOut.reduce((copy, scan) => copy.fill(NaN, scan, scan + 1), values.slice());
        const scaled = this.rows.map(row => {
            const values = kept(pick(row)), level = mean(values), spread = deviation(kept(whole(row))) || 1;
            return values.map(value => (value - level) / spread);
        });
        return this.image(scaled, mean, value => Number.isNaN(value) ? CENSORED : GREY(0.5 + value / (2 * CARPET_RANGE)));
    }

    signedImage(pick, colours) {
        const scaled = this.rows.map(pick).map(values => {
            const largest = Math.max(...extent(values).map(Math.abs)) || 1;
            return values.map(value => value / largest);
        });
        const none = [247, 248, 250];
        return this.image(scaled, values => values[indexOfLargest(values.map(Math.abs))], value => value ? colours(0.5 + value / 2) : none);
    }

    image(rows, merge, colourOf) {
        const { scans } = this.page.result, columns = Math.min(scans, CARPET_COLUMNS), edge = column => Math.floor(column * scans / columns);
        const value = (column, row) => columns === scans ? rows[row][column] : merge(rows[row].subarray(edge(column), edge(column + 1)));
        return raster(columns, rows.length, (column, row) => colourOf(value(column, row)));
    }

    draw() {
        const { page } = this;
        if (this.removesBaseline !== page.removesBaseline) this.panels.forEach(panel => panel.image = panel.make());
        this.removesBaseline = page.removesBaseline;
        this.panels.forEach(panel => this.drawPanel(panel));
    }

    drawPanel(panel) {
        const { page, members } = this, { period, result } = page, { image, canvas } = panel, height = clamp(8 * members.length, 60, 120);
        const title = panel.title === "Measured" && page.removesBaseline ? "Less baseline" : panel.title;
        const plot = new TimePlot(page, canvas, height, { low: 0, high: members.length, title, plain: true }, { labelled: panel === this.panels.at(-1) });

        // Where rows or columns outnumber the pixels, plain scaling would drop some.
        const perScan = image.width / result.scans, first = Math.floor(period.from * perScan), end = Math.ceil(period.to * perScan);
        const x = plot.x(plot.timeOf(first / perScan)), width = plot.x(plot.timeOf(end / perScan)) - x;
        const key = [first, end, width, page.removesBaseline].join();
        if (panel.key !== key) Object.assign(panel, { key, part: enlarged(image, 2 * width, 2 * height, first, end - first) });
        plot.add({ image: panel.part, x, y: plot.top, width, height, isSmooth: true, clip: plot.clip });
        plot.finish();

        const chosen = members.indexOf(page.shown), y = plot.y(members.length - chosen - 0.5);
        if (chosen >= 0) plot.add({ path: `M${plot.right + 1} ${y}l9 -5v10z`, fill: CURSOR, isCursor: true });
        plot.pick = (across, down) => ({
            scan: plot.snapped(across),
            member: members[clamp(Math.floor((down - plot.top) / height * members.length), 0, members.length - 1)],
        });
    }
}
