// The page's state (a moment, a member, a plane), and the controls that change it.

/** More names than this make the browser's list of suggestions slow. */
const MOST_SUGGESTIONS = 2000;

class Page {
    constructor(result) {
        this.result = result;
        this.member = result.first;
        this.brain = result.grid && new Brain(result);

        // A single slice is shown in its own plane.
        this.plane = [2, 1, 0].find(axis => this.brain?.axes[axis].length === 1) ?? 2;
    }

    async open() {
        const { result } = this, hasMaps = result.count > 1;
        byId("maps").hidden = !hasMaps;
        byId("map-1").hidden = result.maps.length < 2;
        byId("slice-controls").hidden = !this.brain;
        byId("overlay-controls").hidden = !result.background;

        // Three maps fill their column.
        if (hasMaps && this.brain && result.maps.length > 1) byId("carpet").after(byId("histogram"));
        byId("map-hint").textContent = (result.backgroundName ? `Over ${result.backgroundName}. ` : "") + `Click a ${result.noun} to see its series.`;

        // A result that is only maps has nothing to show of a moment.
        const hasMoments = Boolean(result.activity || result.probe);
        byId("overview").hidden = byId("moment").hidden = !hasMoments;
        this.views = [new MemberView(this), await Carpet.create(this)];
        if (hasMoments) this.views.push(new Overview(this));
        if (hasMaps) this.views.push(...result.maps.map((_, index) => new MapView(this, index)), new Histogram(this));
        if (hasMaps && hasMoments) this.views.push(new MomentView(this));
        this.listen();
        await this.choose({ scan: await this.firstScan(), member: this.member });
    }

    /** The busiest scan at which the first member is active too; for delays, the probe's peak. */
    async firstScan() {
        const { result } = this, { activity, scans, tr } = result;
        if (!activity && !result.probe) return 0;
        if (!activity) return indexOfLargest(filled(Float32Array, scans, scan => result.probeAt(scan * tr)));
        const own = result.slots.has(this.member) ? (await result.seriesOf(this.member)).events : [];
        return indexOfLargest(activity.rising.map((count, scan) => count + activity.falling[scan] + (own[scan] ? result.count : 0)));
    }

    async choose({ scan = this.scan, member }) {
        document.body.dataset.state = "busy";
        this.scan = clamp(Math.round(scan), 0, this.result.scans - 1);
        if (member !== undefined) {
            this.member = member;
            const shown = this.result.nearestStored(member), series = shown === undefined ? undefined : await this.result.seriesOf(shown);

            // A later click may have overtaken this one.
            if (this.member !== member) return;
            Object.assign(this, { shown, series });
            this.follow(member);
        }
        this.draw();
        document.body.dataset.state = "ready";
    }

    draw() { this.views.forEach(view => view.draw()); }

    /** Sets the controls to a member, and moves the slices so that one passes through it. */
    follow(member) {
        const { brain, plane } = this;
        byId("finder").value = this.searchName(member);
        byId("finder").setCustomValidity("");
        if (!brain) return;
        this.shift = brain.coordinates(member)[plane] % brain.spacing(plane);
        Object.assign(byId("shift"), { max: brain.spacing(plane) - 1, value: this.shift }).parentElement.hidden = brain.spacing(plane) === 1;
        byId("plane").value = plane;
    }

    searchName(member) {
        const { result } = this;
        return result.grid ? result.indices(member).join(" ") : result.names[member] || String(result.places[member]);
    }

    find(text) {
        const { grid, names, places } = this.result;
        if (names.includes(text)) return names.indexOf(text);
        const numbers = text.trim().split(/[\s,]+/).map(word => /^\d+$/.test(word) ? Number(word) : NaN);
        if (!grid) return numbers.length === 1 ? places.indexOf(numbers[0]) : -1;
        const [i, j, k] = numbers, [nx, ny] = grid.size;
        return numbers.length === 3 && i < nx && j < ny ? places.indexOf(i + nx * (j + ny * k)) : -1;
    }

    listen() {
        const { grid, names, noun, count } = this.result, finder = byId("finder");
        finder.closest("p").hidden = count === 1;
        byId("finder-label").textContent = grid ? "Go to i j k" : `Go to ${noun}`;
        byId("names").append(...names.slice(0, MOST_SUGGESTIONS).map(name => new Option(name)));
        finder.onchange = () => {
            const member = this.find(finder.value);
            finder.setCustomValidity(member < 0 ? `No such ${noun} was analysed.` : "");
            if (finder.reportValidity()) this.choose({ member });
        };
        byId("plane").onchange = event => {
            this.plane = Number(event.target.value);
            this.choose({ member: this.member });
        };
        byId("shift").oninput = event => {
            this.shift = Number(event.target.value);
            this.draw();
        };
        byId("through").onchange = byId("overlay").oninput = () => this.draw();
        addEventListener("resize", () => this.draw());
        addEventListener("keydown", event => {
            const step = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
            if (step && !event.altKey && !event.target.matches("input, select")) this.choose({ scan: this.scan + step });
        });
    }
}

// The text stays selected, so that it can be copied by hand where the browser refuses.
byId("copy").onclick = async () => {
    getSelection().selectAllChildren(byId("methods"));
    const copied = await navigator.clipboard?.writeText(byId("methods").innerText).then(() => true, () => false);
    byId("copy").textContent = copied ? "Copied" : "Selected: press Ctrl+C";
};

try {
    await new Page(await Result.load(JSON.parse(byId("data").textContent))).open();
    console.info(`Drawn ${Math.round(performance.now())} ms after the page was asked for.`);
} catch (error) {
    Object.assign(byId("fault"), { hidden: false, textContent: `The plots could not be drawn (${error}). They need a browser from 2023 or later, and the whole file.` });
    document.body.dataset.state = "failed";
    throw error;
}
