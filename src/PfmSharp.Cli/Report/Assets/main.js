// The page's state (a moment, a window of time, a member, a map, a plane), and the views that follow it.

class Page {
    constructor(result) {
        Object.assign(this, { result, member: result.first, map: result.firstMap, scan: 0, turn: 0 });
        Object.assign(this, { period: new TimeWindow(result.scans), backdrop: new Backdrop(result), brain: result.grid && new Brain(result) });

        // A single slice is shown in its own plane.
        this.plane = [2, 1, 0].find(axis => this.brain?.axes[axis].length === 1) ?? 2;
    }

    get removesBaseline() { return byId("remove-baseline").checked && this.result.has("baseline"); }

    /** A height that suits a window of 720 pixels, for the present one. */
    scaled(height) { return Math.round(height * clamp(innerHeight / 720, 0.85, 1.5)); }

    async open() {
        const { result } = this, hasMaps = result.count > 1, hasMoments = Boolean(result.activity || result.probe);
        document.querySelector("main").hidden = false;
        byId("maps").hidden = !hasMaps;
        byId("moment").hidden = !hasMoments;
        byId("histogram").hidden = !hasMaps || result.maps[0].isOneOfMany;
        this.finder = new Finder(this);
        this.moment = hasMaps && hasMoments ? new MomentView(this) : undefined;
        this.timeViews = [new Clock(this), new Overview(this), new MemberView(this), await Carpet.create(this)];
        const panels = await Promise.all(result.panels.map((panel, index) => Panel.create(this, panel, index)));
        this.views = [this.moment, hasMaps && new MapView(this), !byId("histogram").hidden && new Histogram(this), ...panels].filter(Boolean);

        this.links = panels.flatMap(panel => panel.table?.rows ?? []);

        // Where a result has no time series of its own, its panels come before the input's.
        const sections = panels.map(panel => panel.section), hasTime = hasMoments || result.has("data");
        byId("clock").hidden = !hasTime;
        if (hasMoments) byId("member").after(...sections);
        else byId("clock").before(...sections);

        this.listen();
        const { member = this.member, scan = await this.firstScan(member), map } = readAddress(this);
        await this.show({ member, scan, map });
    }

    /** The busiest scan at which a member is active too; for delays, the probe's peak. */
    async firstScan(member) {
        const { result } = this, { activity, scans, tr } = result;
        if (!activity && !result.probe) return 0;
        if (!activity) return indexOfLargest(filled(Float32Array, scans, scan => result.probeAt(scan * tr)));
        const own = result.slots.has(member) ? (await result.seriesOf(member)).activity : [];
        return indexOfLargest(activity.rising.map((count, scan) => count + activity.falling[scan] + (own[scan] ? result.count : 0)));
    }

    /** What the reader asks for. A moment, trial or network brings its time and its peak; whatever else is not named stays. */
    async choose({ scan, member, map, region }) {
        const { result } = this, finding = result.maps[map];
        document.body.dataset.state = "busy";
        if (finding?.isOneOfMany || finding?.onset !== undefined) {
            await result.unpackMap(finding);
            member ??= result.peakOf(finding, region);
            scan ??= finding.onset === undefined ? undefined : result.scanAt(finding.onset);
        } else if (region !== undefined) {
            member ??= result.peakOf(result.maps[map ?? 0], region);
        }
        if (scan !== undefined) this.period.reveal(clamp(scan, 0, result.scans - 1));
        if (await this.show({ scan, member, map })) writeAddress(this);
    }

    /** False if a later choice has overtaken this one. */
    async show({ scan = this.scan, member = this.member, map = this.map }) {
        const { result } = this, turn = ++this.turn;
        document.body.dataset.state = "busy";
        Object.assign(this, { scan: clamp(scan, 0, result.scans - 1), member, map });
        const shown = member === this.followed ? this.shown : result.nearestStored(member);
        const [series] = await Promise.all([
            shown === undefined ? undefined : result.seriesOf(shown), result.unpackMap(result.maps[map]), this.moment?.prepare(),
        ]);
        if (turn !== this.turn) return false;
        Object.assign(this, { shown, series });
        this.finder.follow(member);
        if (member !== this.followed) this.follow(member);
        this.drawInPlace();
        document.body.dataset.state = "ready";
        return true;
    }

    moveWindow(move) {
        const { span } = this.period;
        move();
        this.drawTime();
        if (span !== this.period.span && this.period.nearest(this.scan) !== this.scan) this.choose({ scan: this.period.nearest(this.scan) });
        else writeAddress(this);
    }

    /** The member's section lies above the tables, and must not move the one that was just clicked. */
    drawInPlace() {
        const section = byId("member"), clicked = document.activeElement.closest("[id^=panel]"), top = clicked?.getBoundingClientRect().top;
        section.style.minHeight = clicked ? `${section.getBoundingClientRect().height}px` : "";
        this.draw();
        if (clicked) scrollBy(0, clicked.getBoundingClientRect().top - top);
    }

    drawTime() { this.timeViews.forEach(view => view.draw()); }

    draw() {
        this.drawTime();
        this.views.forEach(view => view.draw());
    }

    /** Moves the slices so that one passes through a member. */
    follow(member) {
        const { brain, plane } = this;
        this.followed = member;
        if (!brain) return;
        this.shift = brain.coordinates(member)[plane] % brain.spacing(plane);
        Object.assign(byId("shift"), { max: brain.spacing(plane) - 1, value: this.shift }).parentElement.hidden = brain.spacing(plane) === 1;
        byId("plane").value = plane;
    }

    listen() {
        byId("plane").onchange = event => {
            this.plane = Number(event.target.value);
            this.follow(this.member);
            this.choose({});
        };
        byId("shift").oninput = event => {
            this.shift = Number(event.target.value);
            this.draw();
        };
        byId("overlay").oninput = () => this.draw();
        addEventListener("hashchange", () => addressHasState() ? this.show(readAddress(this)) : writeAddress(this));
        addEventListener("resize", () => document.body.dataset.state === "ready" && this.draw());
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
    byId("fault").hidden = false;
    byId("fault").textContent = `The plots could not be drawn (${error}). They need a browser from 2023 or later, and the whole file.`;
    document.body.dataset.state = "failed";
    throw error;
}
