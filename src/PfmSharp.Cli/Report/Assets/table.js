// A table whose rows lead to a moment, a member or a map.

class Table {
    constructor(place, page) { Object.assign(this, { place, page, rows: [] }); }

    /** A row is { cells }, with any of: `scan`, the `scans` that it lasts, `member` and `map`. */
    fill(names, rows) {
        const line = (tag, cells) => element("tr", {}, ...cells.map(cell => element(tag, {}, cell)));
        this.rows = rows.map(row => ({ ...row, line: line("td", row.cells) }));
        for (const row of this.rows.filter(one => (one.scan ?? one.member ?? one.map) !== undefined)) this.link(row);
        if (this.rows[0]?.line.onclick) this.rows[0].line.tabIndex = 0;
        this.place.hidden = rows.length === 0;
        this.place.replaceChildren(
            element("table", {}, element("thead", {}, line("th", names)), element("tbody", {}, ...this.rows.map(row => row.line))));
    }

    /** Tab stops at the first row only, and the arrow keys go on from there. */
    link({ line, scan, member, map }) {
        line.tabIndex = -1;
        line.onclick = () => this.page.choose({ scan, member, map });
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
        for (const { line, scan, scans = 1, map, member } of this.rows) {
            const isCurrent = scan !== undefined ? scan <= page.scan && page.scan < scan + scans
                : map !== undefined ? map === page.map : member === page.member;
            line.classList.toggle("current", isCurrent);
        }
        this.reveal(this.place.querySelector(".current"));
    }

    /** Scrolls the table, and never the page, to a row that has just become current. */
    reveal(line) {
        const { place } = this, heading = place.querySelector("th")?.offsetHeight;
        const isHidden = line && (line.offsetTop < place.scrollTop + heading || line.offsetTop + line.offsetHeight > place.scrollTop + place.clientHeight);
        if (isHidden && line !== this.revealed && !place.contains(document.activeElement)) place.scrollTop = line.offsetTop - place.clientHeight / 2;
        this.revealed = line;
    }
}
