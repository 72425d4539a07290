// The carpet: a row for each of some members, a column for each scan.

/** Longer runs share columns. */
const CARPET_COLUMNS = 1500;

/** Black and white lie this many standard deviations of the row's data from its mean. */
const CARPET_RANGE = 2.5;

class Carpet {
    static async create(page) {
        const { result } = page, members = result.series.members.slice(0, result.series.carpetRows);
        return new Carpet(page, members, await Promise.all(members.map(member => result.seriesOf(member))));
    }

    constructor(page, members, rows) {
        Object.assign(this, { page, members, rows });
        const { activity, series, count, unit, noun } = page.result;
        this.panels = rows.length < 2 ? [] : [
            series.hasData && this.greyPanel("Data", row => row.data),
            series.hasFit && this.greyPanel("Fit", row => row.fit),
            activity ? this.eventPanel() : series.hasFit && this.greyPanel("Cleaned", cleaned),
        ].filter(Boolean);
        byId("carpet").hidden = this.panels.length === 0;
        byId("carpet-plots").append(...this.panels.map(panel => panel.canvas));

        const which = rows.length < count ? `${formatCount(rows.length)} of the ${formatCount(count)} ${unit}, favouring the strongest` : `All ${unit}`;
        const order = activity ? "by the time of their largest event; those without events come last"
            : page.result.probe ? "from early to late; those without a good fit come last" : "by their value in the first map";
        const greys = series.hasData || series.hasFit ? `Black to white is ±${CARPET_RANGE} s.d. of the row's ${series.hasData ? "data" : "fit"}. ` : "";
        byId("carpet-hint").textContent = `${which}, ${order}. ${greys}Click to choose a ${noun} and a moment.`;
    }

    greyPanel(title, pick) {
        const scaled = this.rows.map(row => {
            const values = pick(row), whole = row.data ?? row.fit, level = mean(values), centre = mean(whole);
            const deviation = Math.sqrt(mean(whole.map(value => (value - centre) ** 2))) || 1;
            return values.map(value => (value - level) / deviation);
        });
        return this.panel(title, scaled, values => Number.isNaN(mean(values)) ? CENSORED : GREY(0.5 + mean(values) / (2 * CARPET_RANGE)));
    }

    eventPanel() {
        const scaled = this.rows.map(({ events }) => {
            const largest = extent(events.map(Math.abs))[1] || 1;
            return events.map(value => value / largest);
        });
        return this.panel("Events", scaled, values => {
            const value = values[indexOfLargest(values.map(Math.abs))];
            return value ? SIGNED(0.5 + value / 2) : [247, 248, 250];
        });
    }

    panel(title, rows, colourOfScans) {
        const { scans } = this.page.result, columns = Math.min(scans, CARPET_COLUMNS), edge = column => Math.floor(column * scans / columns);
        const canvas = Object.assign(document.createElement("canvas"), { tabIndex: 0, role: "img", ariaLabel: `Carpet: ${title}` });
        return { title, canvas, image: raster(columns, rows.length, (column, row) => colourOfScans(rows[row].subarray(edge(column), edge(column + 1)))) };
    }

    draw() {
        const { page, members } = this, { result } = page;
        for (const panel of this.panels) {
            const last = panel === this.panels.at(-1), height = clamp(8 * members.length, 60, 130);
            const plot = new Plot(panel.canvas, height + (last ? 40 : 10), timeAxis(result, last), { low: 0, high: members.length, title: panel.title, plain: true });

            // Where rows or columns outnumber the pixels, plain scaling would drop some.
            plot.pen.imageSmoothingEnabled = members.length > height * devicePixelRatio || panel.image.width > (plot.right - plot.left) * devicePixelRatio;
            plot.pen.imageSmoothingQuality = "high";
            plot.pen.drawImage(panel.image, plot.left, plot.top, plot.right - plot.left, height);
            plot.axes();
            plot.cursor(page.scan * result.tr);
            const chosen = members.indexOf(page.shown);
            if (chosen >= 0) plot.text("◀", plot.right, plot.y(members.length - chosen - 0.5), "left", CURSOR);
            plot.onClick((x, y) => page.choose({
                scan: plot.valueAt(x) / result.tr,
                member: members[clamp(Math.floor((y - plot.top) / height * members.length), 0, members.length - 1)],
            }));
        }
    }
}
