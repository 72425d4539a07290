// A method's own figures and tables, as Page/PanelData.cs wrote them.

/** In the order of CurveStyle. */
const [LINE, REFERENCE, FAINT, POINTS] = [0, 1, 2, 3];

class Panel {
    static async create(page, panel, index) {
        const Kind = { table: TablePanel, chart: ChartPanel, matrix: MatrixPanel, gallery: GalleryPanel }[panel.kind];
        const section = element("section", { id: `panel-${index}` }, element("h2", {}, panel.title));
        const made = Object.assign(new Kind(), { page, panel, section });
        await made.build();
        section.append(element("p", { className: "hint" }, [panel.caption, panel.omission].filter(Boolean).join(" ")));
        if (section.querySelector("canvas")) offerExport(section);
        return made;
    }

    add(tag, properties) { return this.section.appendChild(element(tag, properties)); }

    addCanvas(properties) { return this.add("canvas", { role: "img", ariaLabel: this.panel.title, ...properties }); }

    mapNamed(title) { return this.page.result.maps.findIndex(map => map.title === title); }
}

class TablePanel extends Panel {
    build() {
        const { result } = this.page, found = index => index < 0 ? undefined : index;

        // Times keep their digits, so that they can be looked up in the file.
        const brief = (cell, name) => /^-?\d*\.\d{5,}(e[-+]?\d+)?$/i.test(cell) && name !== "onset" ? formatNumber(Number(cell), 4) : cell;
        this.table = new Table(this.add("div", { className: "table" }), this.page);
        const { names, meanings } = this.panel, cellOf = (cells, name) => cells[names.indexOf(name)];
        const regionOf = cells => [cellOf(cells, "name"), `label_${cellOf(cells, "region") ?? cellOf(cells, "label")}`]
            .map(name => found(result.regionNames.indexOf(name))).find(region => region !== undefined);
        const kept = [...names.keys()].filter(column => !meanings[column] || this.panel.rows.some(row => row.cells[column] !== "n/a"));
        const shown = cells => kept.map(column => cells[column] ?? "");
        this.table.fill(shown(names), this.panel.rows.map(({ cells, time, place, map }) => ({
            cells: shown(cells.map((cell, column) => brief(cell, names[column]))),
            time,
            region: place === undefined ? regionOf(cells) : undefined,
            scan: time === undefined ? undefined : result.scanAt(time),
            member: place === undefined ? undefined : found(result.places.indexOf(place)),
            map: found(this.mapNamed(map)),
        })), shown(meanings));
        const terms = [...new Set(shown(meanings))].filter(Boolean).map(meaning => `${names.filter((_, i) => meanings[i] === meaning).join(", ")}: ${meaning}.`);
        if (this.panel.rows.length === 0) this.add("p", { textContent: "None." });
        else if (terms.length) this.add("details", { className: "hint" }).append(element("summary", {}, "What the columns mean"), ...terms.map(term => element("div", {}, term)));
    }

    draw() { this.table.mark(); }
}

class ChartPanel extends Panel {
    async build() {
        const { curves, own } = this.panel, reader = own && await Reader.unpack(own.packed);
        this.owners = own && filled(Int32Array, this.page.result.count, () => reader.whole() - 1);
        this.ownCurves = Array.from({ length: own?.count }, () => reader.curve(own.x.length));
        this.bands = own?.hasBand ? this.ownCurves.map(() => [0, 1].map(() => reader.curve(own.x.length))) : [];
        this.canvas = this.addCanvas({ className: "still" });
        this.key = this.add("p", { className: "legend" });
        if (!curves.some(curve => curve.y.some(y => y !== null))) {
            this.canvas.replaceWith(element("p", {}, "There is nothing to draw."));
            this.canvas = undefined;
        }

        let next = 0;
        for (const curve of curves) {
            curve.points = curve.x.map((x, i) => [x ?? NaN, curve.y[i] ?? NaN]);

            // A type of trial keeps the colour that it has above the time series.
            curve.colour = { [FAINT]: PALE, [REFERENCE]: INK }[curve.style] ?? this.page.backdrop.colourOf(curve.label)
                ?? CURVE_COLOURS[next++ % CURVE_COLOURS.length];
        }
    }

    draw() {
        if (!this.canvas) return;
        const { page, panel: { curves, xTitle, yTitle, countsAlongX } } = this, own = this.ownCurves[this.owners?.[page.member]];
        const range = axis => extent(...curves.map(curve => curve.points.map(point => point[axis])));
        const [low, high] = range(0), room = (high - low) / 50 || 1;
        const xAxis = { low: low - room, high: high + room, title: xTitle, finest: countsAlongX ? 1 : 0 };
        const plot = new Plot(this.canvas, 150, xAxis, padded(extent(range(1), [0], own), yTitle));
        plot.axes();
        for (const { points, colour, style } of curves) {
            if (style === POINTS || countsAlongX && style === LINE) plot.dots(points, colour);
            if (style !== POINTS) plot.line(points, colour, style === FAINT ? 1 : 1.6, { dash: style === REFERENCE ? [5, 3] : undefined });
        }
        const band = this.bands[this.owners?.[page.member]], edge = values => this.panel.own.x.map((x, i) => `${tidy(plot.x(x))} ${tidy(plot.y(values[i]))}`);
        if (band) plot.add({ path: `M${[...edge(band[0]), ...edge(band[1]).reverse()].join("L")}z`, fill: RISING, opacity: 0.25, clip: plot.clip });
        if (own) plot.line(this.panel.own.x.map((x, i) => [x, own[i]]), RISING, 2.2);
        const entries = curves.map(({ label, colour, style }) => [label, [label, colour, ["line", "dashed", "line", "dot"][style]]]);
        legend(this.key, [...new Map(entries).values(), own && [page.result.region(page.member) ?? `${page.result.grid ? "around " : ""}${page.result.name(page.member)}`, RISING, "line"]]);
    }
}

class MatrixPanel extends Panel {
    build() { this.canvas = this.addCanvas({ className: "still" }); }

    draw() {
        const { rows, columns, valueTitle, columnTitle } = this.panel, labels = shortened(rows.map(row => row.label), 30);
        const scale = new Scale(valueTitle, VIRIDIS, 0, extent(...rows.map(row => row.values))[1]);
        const left = 12 + Math.max(...labels.map(label => textWidth(label))), top = 30, tall = clamp(240 / rows.length, 13, 26);
        const wide = Math.min(70, (this.canvas.clientWidth - left) / columns.length), bottom = top + tall * rows.length;
        const surface = new Surface(this.canvas, Math.ceil(bottom) + 32);
        surface.text(columnTitle, left + wide * columns.length / 2, 7);
        columns.forEach((name, column) => surface.text(name, left + wide * (column + 0.5), top - 8));
        rows.forEach(({ values }, row) => {
            const y = top + tall * row;
            surface.text(labels[row], left - 6, y + tall / 2, "right");
            values.forEach((value, column) => {
                const x = left + wide * column, ink = value > 0.6 * scale.high ? INK : "#fff";
                surface.box(x, y, wide - 1, tall - 1, value === null ? RULE : scale.css(value));
                if (value !== null && wide > 32) surface.text(formatNumber(value, 2), x + wide / 2, y + tall / 2, "center", ink);
            });
        });
        surface.colourBar(scale, bottom + 8);
    }
}

/** Several maps at once, each seen through the brain. */
class GalleryPanel extends Panel {
    async build() {
        const { result } = this.page, maps = this.panel.maps.map(title => result.maps[this.mapNamed(title)]).filter(Boolean);
        await Promise.all(maps.map(map => result.unpackMap(map)));
        this.items = maps.map(map => ({ ...lookOf(result, map), label: map.title, map: result.maps.indexOf(map), height: 130, canvas: this.addCanvas({ tabIndex: 0 }) }));
    }

    draw() {
        const { page } = this, key = [page.member, this.section.clientWidth, byId("overlay").value].join();
        if (this.key === key) return;
        this.key = key;
        for (const item of this.items) {
            const tiles = brain => brain.axes.some(axis => axis.length === 1) ? brain.slices(page.plane, 0) : brain.projections(item.values);
            drawValues(page, item.canvas, item.values, tiles, item);
        }
    }
}
