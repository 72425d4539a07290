// The box that finds a member by its indices, its place, or any part of its name or its region's.

/** More names than this make the browser's list of suggestions slow. */
const MOST_SUGGESTIONS = 2000;

/** What names a member in the box and in the page's address. */
function searchName(result, member) { return result.grid ? result.indices(member).join(" ") : result.names[member] || String(result.places[member]); }

/** The members that a text may mean, the best first. */
function search(result, text) {
    const { grid, names, places } = result, point = grid && typedMillimetres(text);
    if (point) return membersNear(result, point);
    const wanted = text.trim().toLowerCase(), words = wanted.split(/[\s,]+/), numbers = words.map(word => /^\d+$/.test(word) ? Number(word) : NaN);
    const at = place => places.includes(place) ? [places.indexOf(place)] : [];
    const regions = [...result.regionNames.keys()].filter(region => /\p{L}/u.test(wanted) && result.regionNames[region].toLowerCase().includes(wanted));
    if (regions.length && !names.includes(text)) {
        return regions.sort((a, b) => result.regionNames[a].length - result.regionNames[b].length).map(region => result.peakOf(result.maps[0], region));
    }

    if (grid) {
        const [i, j, k] = numbers, [nx, ny] = grid.size;
        return numbers.length === 3 && i < nx && j < ny ? at(i + nx * (j + ny * k)) : [];
    }

    if (names.includes(text)) return [names.indexOf(text)];

    // "PFC 1" means PFC_1 sooner than PFC_12.
    const lower = names.map(name => name.toLowerCase());
    const rank = name => name === wanted ? 0 : words.every(word => name.split(/[^\p{L}\d]+/u).includes(word)) ? 1 : 2;
    const matches = [...lower.keys()].filter(member => wanted && words.every(word => lower[member].includes(word)));
    if (matches.length) return matches.sort((a, b) => rank(lower[a]) - rank(lower[b]));
    return numbers.length === 1 ? at(numbers[0]) : [];
}

class Finder {
    constructor(page) {
        const { grid, names, noun, count } = page.result, box = byId("finder"), label = grid ? "Go to i j k, or x y z mm" : `Go to ${noun}`;
        Object.assign(this, { page, box, matches: [] });
        Object.assign(box, { hidden: count === 1, title: label, placeholder: label, ariaLabel: label, size: names.length || grid ? 18 : 9 });
        byId("names").append(...[...page.result.regionNames, ...names].slice(0, MOST_SUGGESTIONS).map(name => new Option(name)));
        box.onchange = () => box.value !== this.text && this.find();
        box.addEventListener("keydown", event => event.key === "Enter" && this.find());
    }

    /** The same text again goes to its next match. */
    find() {
        const { box, page } = this;
        this.turn = box.value === this.text ? this.turn + 1 : 0;
        Object.assign(this, { text: box.value, matches: search(page.result, box.value) });
        box.setCustomValidity(this.matches.length ? "" : `No such ${page.result.noun} was analysed.`);
        if (box.reportValidity()) page.choose({ member: this.matches[this.turn %= this.matches.length] });
    }

    /** Shows the chosen member, unless the box holds a search that has further matches. */
    follow(member) {
        const { box, matches } = this, isSearching = matches.length > 1 && matches[this.turn] === member;
        byId("matches").textContent = isSearching ? `Match ${this.turn + 1} of ${formatCount(matches.length)}; Enter shows the next.` : "";
        if (!isSearching) Object.assign(this, { text: box.value = searchName(this.page.result, member), matches: [], turn: 0 });
        box.setCustomValidity("");
    }
}
