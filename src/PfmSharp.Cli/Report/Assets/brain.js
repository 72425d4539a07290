// The geometry of a volume: its slices, its projections, and their places on a canvas.

const MOST_SLICES = 12;

/** For the plane across each world axis: the world axes that run rightward and upward, and the sides at the left and right. */
const PLANES = [{ across: 1, up: 2, sides: "PA" }, { across: 0, up: 2, sides: "LR" }, { across: 0, up: 1, sides: "LR" }];

/** The box around the members, or the whole grid under an anatomy, turned so that its axes grow to the right, the front and the top, however the file stores them. */
class Brain {
    constructor(result) {
        const { size, affine, worldAxes } = result.grid, strides = [1, size[0], size[0] * size[1]];
        Object.assign(this, { result, underlays: {} });
        this.axes = [0, 1, 2].map(world => {
            const stored = worldAxes.indexOf(world), forward = affine[4 * world + stored] > 0;
            const [low, high] = result.anatomy ? [0, size[stored] - 1] : extent(result.places.map(place => Math.floor(place / strides[stored]) % size[stored]));
            const millimetres = Math.hypot(affine[stored], affine[4 + stored], affine[8 + stored]);
            return { stored, length: high - low + 1, first: forward ? low : high, direction: forward ? 1 : -1, millimetres };
        });
        this.strides = this.axes.map(axis => axis.direction * strides[axis.stored]);
        this.origin = this.axes.reduce((sum, axis) => sum + axis.first * strides[axis.stored], 0);
        this.members = new Int32Array(size[0] * size[1] * size[2]).fill(-1);
        result.places.forEach((place, member) => this.members[place] = member);
    }

    coordinates(member) {
        const indices = this.result.indices(member);
        return this.axes.map(axis => (indices[axis.stored] - axis.first) * axis.direction);
    }

    /** The member at a pixel of a slice, with row 0 at the top; -1 for none. */
    memberAt(plane, slice, column, row) {
        const { across, up } = PLANES[plane], { strides } = this;
        return this.members[this.origin + slice * strides[plane] + column * strides[across] + (this.axes[up].length - 1 - row) * strides[up]];
    }

    /** The anatomy behind a slice, or for a projection that behind a slice near the middle. */
    underlay({ plane, columns, rows, slice = Math.floor(0.47 * this.axes[plane].length) }) {
        const { cuts, shades, values } = this.result.anatomy, [nx, ny] = this.result.grid.size, { across, up } = PLANES[plane];
        const offset = (world, sample) => {
            const { stored, direction, length } = this.axes[world];
            return (direction > 0 ? sample : cuts * length - 1 - sample) * [1, cuts * nx, cuts * nx * cuts * ny][stored];
        };
        const start = offset(plane, cuts * slice + (cuts >> 1)), along = filled(Int32Array, cuts * columns, column => offset(across, column));
        const down = filled(Int32Array, cuts * rows, row => offset(up, cuts * rows - 1 - row));
        return this.underlays[`${plane} ${slice}`] ??= raster(
            along.length, down.length, (column, row) => GREY(0.06 + 0.74 * values[start + along[column] + down[row]] / shades));
    }

    /** Of the members behind a pixel, the one with the largest value in size; if none has one, the middle one. */
    memberThrough(plane, column, row, values) {
        const { length } = this.axes[plane];
        let best = -1, largest = -Infinity;
        for (let slice = 0; slice < length; slice++) {
            const member = this.memberAt(plane, slice, column, row);
            if (member < 0) continue;
            const size = Number.isNaN(values[member]) ? -1 - Math.abs(slice - length / 2) : Math.abs(values[member]);
            if (size > largest) [best, largest] = [member, size];
        }
        return best;
    }

    /** The next member from this one along a world axis, across any gap; the member itself at the edge. */
    neighbour(member, axis, step) {
        const at = this.coordinates(member)[axis], place = this.result.places[member];
        for (let moved = step; at + moved >= 0 && at + moved < this.axes[axis].length; moved += step) {
            const found = this.members[place + moved * this.strides[axis]];
            if (found >= 0) return found;
        }
        return member;
    }

    /** Every how many slices one is shown. */
    spacing(plane) { return Math.ceil(this.axes[plane].length / MOST_SLICES); }

    slices(plane, shift) {
        const { length, stored, first, direction } = this.axes[plane], spacing = this.spacing(plane);
        return Array.from({ length: Math.ceil((length - shift) / spacing) }, (_, i) => shift + i * spacing).map(slice => ({
            plane, slice, label: sliceLabel(this.result.grid, plane, stored, first + direction * slice),
            memberAt: (column, row) => this.memberAt(plane, slice, column, row),
        }));
    }

    projections(values) {
        return [0, 1, 2].map(plane => ({ plane, label: "", memberAt: (column, row) => this.memberThrough(plane, column, row, values) }));
    }

    /** A tile's width and height in millimetres. */
    span({ plane }) { return [PLANES[plane].across, PLANES[plane].up].map(axis => this.axes[axis].length * this.axes[axis].millimetres); }
}

/** Places the tiles in the number of columns that draws them largest, and gives the height that they take. */
function arrange(tiles, brain, width, mostHeight) {
    const MARGIN = 4, LABEL = 14, tall = Math.max(...tiles.map(tile => brain.span(tile)[1]));

    // Projections differ in width, and stay in one row.
    const across = columns => tiles.slice(0, columns).reduce((sum, tile) => sum + brain.span(tile)[0], 0);
    const rowsFor = columns => Math.ceil(tiles.length / columns);
    const zoomFor = columns => Math.min((width - (columns + 1) * MARGIN) / across(columns), (mostHeight / rowsFor(columns) - MARGIN - LABEL) / tall);
    const columns = tiles[0].slice === undefined ? tiles.length : 1 + indexOfLargest(tiles.map((_, i) => zoomFor(i + 1)));
    const zoom = zoomFor(columns), rowHeight = tall * zoom + MARGIN + LABEL, gap = (width - zoom * across(columns)) / (columns + 1);
    tiles.forEach((tile, i) => {
        [tile.width, tile.height] = brain.span(tile).map(millimetres => millimetres * zoom);
        tile.x = (i % columns + 1) * gap + zoom * across(i % columns);
        tile.y = MARGIN + Math.floor(i / columns) * rowHeight + (tall * zoom - tile.height) / 2;
        tile.labelY = (Math.floor(i / columns) + 1) * rowHeight - LABEL / 2 + 1;
        [tile.columns, tile.rows] = [PLANES[tile.plane].across, PLANES[tile.plane].up].map(axis => brain.axes[axis].length);
    });
    return Math.ceil(rowsFor(columns) * rowHeight + 2);
}
