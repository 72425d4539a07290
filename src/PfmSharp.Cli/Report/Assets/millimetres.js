// Places in mm: those that a reader types, and those of slices.

/** @typedef {{ affine: number[], size: number[], isOriented: boolean, space?: string }} Grid */

/**
 * Three numbers are mm if they say so, or if one has a sign or a fraction, as no index does.
 * @param {string} text
 * @returns {number[] | undefined}
 */
export function typedMillimetres(text) {
    const plain = text.replaceAll("−", "-");
    const numbers = plain.replace(/mm|[()]/gi, " ").trim().split(/[\s,;]+/).map(Number);
    return /mm|[-+.]/i.test(plain) && numbers.length === 3 && numbers.every(Number.isFinite) ? numbers : undefined;
}

/**
 * @param {Grid} grid
 * @param {number[]} indices They need not be whole.
 * @returns {number[]}
 */
export function positionOf({ affine }, indices) {
    return [0, 4, 8].map(row => indices.reduce((sum, index, axis) => sum + affine[row + axis] * index, affine[row + 3]));
}

/**
 * The member nearest to a point, unless it is more than two voxels away.
 * @param {{ grid: Grid, count: number, position(member: number): number[] }} result
 * @param {number[]} point
 * @returns {number[]}
 */
export function membersNear(result, point) {
    const { affine } = result.grid;
    let reach = 2 * Math.max(...[0, 1, 2].map(axis => Math.hypot(affine[axis], affine[4 + axis], affine[8 + axis])));
    let nearest = -1;
    for (let member = 0; member < result.count; member++) {
        const distance = Math.hypot(...result.position(member).map((mm, axis) => mm - point[axis]));
        if (distance < reach) [reach, nearest] = [distance, member];
    }
    return nearest < 0 ? [] : [nearest];
}

/**
 * An oblique slice has the position of its centre.
 * @param {Grid} grid
 * @param {number} plane The world axis that it lies across.
 * @param {number} axis The stored one.
 * @param {number} index Along that.
 * @returns {string}
 */
export function sliceLabel(grid, plane, axis, index) {
    if (!grid.isOriented) return `${"ijk"[axis]} = ${index}`;
    const mm = positionOf(grid, grid.size.map((length, own) => (own === axis ? index : (length - 1) / 2)))[plane];
    const side = plane > 0 || mm === 0 ? "" : mm < 0 ? " L" : " R";
    return `${"xyz"[plane]} = ${Math.round(10 * mm) / 10}${side}`.replace("-", "−");
}

/**
 * @param {Grid} grid
 * @returns {string}
 */
export function spaceName({ isOriented, space }) {
    return isOriented ? `mm in ${space ? `${space} space` : "an unnamed space"}` : "no orientation";
}
