// The page's state in its address, so that a reload, a bookmark or a colleague finds the same view.

function writeAddress(page) {
    const { result, period } = page, seconds = time => Math.round(time * 1000) / 1000;
    const fields = {
        voxel: result.grid ? result.indices(page.member).join() : result.places[page.member],
        t: seconds(result.timeOf(page.scan)),
        zoom: !period.isWhole && [period.from, period.to].map(scan => seconds(result.axisTime(scan))).join(),
        map: page.map !== result.firstMap && page.map,
        plane: Boolean(page.brain) && page.plane !== 2 && page.plane,
        baseline: page.removesBaseline && "removed",
    };
    const address = Object.entries(fields).filter(field => field[1] !== false).map(field => field.join("=")).join("&");
    try {
        history.replaceState(null, "", `#${address}`);
    } catch (error) {
        // Some browsers limit how often the address may change.
        if (error.name !== "SecurityError") throw error;
    }
}

function addressHasState() { return /[#&](voxel|t)=/.test(location.hash); }

/** Sets the window and the switch from the address, and gives the rest for Page.choose. What makes no sense is ignored. */
function readAddress(page) {
    const { result } = page, fields = new URLSearchParams(location.hash.slice(1));
    if (!addressHasState()) return {};
    const numbers = name => fields.get(name)?.split(",").map(parseFloat).filter(Number.isFinite) ?? [];
    const [from, to] = numbers("zoom").map(seconds => (seconds - result.start) / result.tr), [time] = numbers("t"), [map] = numbers("map");
    page.period.set(...to > from ? [from, to] : [0, result.scans]);
    const [plane = 2] = numbers("plane");
    if (PLANES[plane] && !page.brain?.axes.some(axis => axis.length === 1)) Object.assign(page, { plane, followed: undefined });
    byId("remove-baseline").checked = fields.get("baseline") === "removed";
    return {
        member: search(Object.create(result, { names: { value: [] } }), fields.get("voxel") ?? "")[0] ?? search(result, fields.get("voxel") ?? "")[0],
        scan: time === undefined ? undefined : result.scanAt(time),
        map: result.maps[map] ? map : result.firstMap,
    };
}
