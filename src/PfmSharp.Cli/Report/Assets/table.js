// A table whose rows lead to a moment, a member or a map.

class Table {
    constructor(place, page) { Object.assign(this, { place, page, rows: [] }); }

    /** A row is { cells }, with any of: `scan`, the `scans` that it lasts, `member`, `region` and `map`. */
    fill(names, rows, meanings = []) {
        const line = (tag, cells) => element("tr", {}, ...cells.map((cell, i) => element(tag, tag === "th" ? { title: meanings[i] ?? "" } : {}, cell)));
        this.rows = rows.map(row => ({ ...row, line: line("td", row.cells) }));
        for (const row of this.rows.filter(one => (one.scan ?? one.member ?? one.map ?? one.region) !== undefined)) this.link(row);
        if (this.rows[0]?.line.onclick) this.rows[0].line.tabIndex = 0;
        this.place.hidden = rows.length === 0;
        this.place.replaceChildren(
            element("table", {}, element("thead", {}, line("th", names)), element("tbody", {}, ...this.rows.map(row => row.line))));
    }

    /** Tab stops at the first row only, and the arrow keys go on from there. */
    link({ line, scan, member, map, region }) {
        line.tabIndex = -1;
        line.onclick = () => this.page.choose({ scan, member, map, region });
        line.onkeydown = event => {
            const next = { Enter: line, ArrowDown: line.nextSibling, ArrowUp: line.previousSibling }[event.key];
            if (!next) return;
            event.preventDefault();
            next.focus();
            next.click();
        };
    }

    /** Marks the rows that hold the present moment, or else the present map or member. */
    mark() {
        const { page } = this;
        let rows = this.rows.filter(({ scan, scans = 1, map, member, region }) => scan !== undefined ? scan <= page.scan && page.scan < scan + scans
            : map !== undefined ? map === page.map : region !== undefined ? region === page.result.regions[page.member] : member === page.member);

        // Of several at one time, those that also have the map and the place.
        for (const fits of [row => row.map === page.map, row => row.member === page.member, row => row.region === (page.result.regions?.[page.member] ?? -1)]) {
            if (rows.some(fits)) rows = rows.filter(fits);
        }
        const current = new Set(rows);
        for (const row of this.rows) row.line.classList.toggle("current", current.has(row));
        this.reveal(this.place.querySelector(".current"));
    }

    /** Scrolls the table, and never the page, to a row that has just become current. */
    reveal(line) {
        const { place } = this, heading = place.querySelector("th")?.offsetHeight;
        const isHidden = line && (line.offsetTop < place.scrollTop + heading || line.offsetTop + line.offsetHeight > place.scrollTop + place.clientHeight);
        if (isHidden && line !== this.revealed && !place.matches(":hover, :focus-within")) place.scrollTop = line.offsetTop - place.clientHeight / 2;
        this.revealed = line;
    }
}
