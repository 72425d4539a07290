// Unpacks what Page/PageData.cs wrote. A member is one analysed voxel, vertex or column. The scripts of this folder form one module.

const NO_VALUE = -32768;

/** Reads the values of a .NET BinaryWriter in turn. */
class Reader {
    static async unpack(base64) {
        const text = atob(base64);
        const packed = new Uint8Array(text.length);
        for (let i = 0; i < text.length; i++) packed[i] = text.charCodeAt(i);
        const stream = new Response(packed).body.pipeThrough(new DecompressionStream("deflate"));
        return new Reader(await new Response(stream).arrayBuffer());
    }

    constructor(buffer) {
        this.view = new DataView(buffer);
        this.at = 0;
    }

    skip(count) { return (this.at += count) - count; }
    int8() { return this.view.getInt8(this.skip(1)); }
    int16() { return this.view.getInt16(this.skip(2), true); }
    float() { return this.view.getFloat32(this.skip(4), true); }
    bytes(count) { return new Uint8Array(this.view.buffer, this.skip(count), count); }

    /** Seven bits a byte, lowest first; the top bit says that more follow. */
    whole() {
        let value = 0;
        for (let shift = 0; ; shift += 7) {
            const byte = this.view.getUint8(this.at++);
            value |= (byte & 127) << shift;
            if (byte < 128) return value;
        }
    }

    /** What Page/Curves.cs wrote; NaN is a gap. */
    curve(scans) {
        const origin = this.float(), step = this.float();
        let level = 0;
        return filled(Float64Array, scans, () => {
            const code = this.whole();
            return code === 0 ? NaN : origin + step * (level += code & 1 ? code >> 1 : -(code >> 1));
        });
    }
}

function filled(Type, count, value) {
    const values = new Type(count);
    for (let i = 0; i < count; i++) values[i] = value(i);
    return values;
}

/** The result: the JSON's fields, with the packed ones unpacked or behind a method. */
class Result {
    static async load(json) {
        const result = Object.assign(new Result(), json);
        const gaps = await Reader.unpack(json.places);
        let place = 0;
        result.places = filled(Int32Array, json.count, () => place += gaps.whole());
        result.background = json.background && (await Reader.unpack(json.background)).bytes(json.count);
        if (json.anatomy) json.anatomy.values = new Uint8Array((await Reader.unpack(json.anatomy.packed)).view.buffer);
        const regions = json.regions && await Reader.unpack(json.regions);
        result.regions = regions && filled(Int32Array, json.count, () => regions.whole() - 1);
        for (const view of json.cortex) {
            const reader = await Reader.unpack(view.packed), pixels = view.columns * view.rows;
            Object.assign(view, { members: filled(Int32Array, pixels, () => reader.whole() + OUTSIDE), light: reader.bytes(pixels) });
        }
        await Promise.all(result.maps.filter((map, index) => index === 0 || !map.isOneOfMany).map(map => result.unpackMap(map)));
        if (json.activity) await result.indexMoments();
        result.slots = new Map(json.series.members.map((member, slot) => [member, slot]));
        result.blocks = [];
        return result;
    }

    /** Gives a map its `values`. */
    async unpackMap(map) {
        if (map.values) return;

        // The page prints no digit that the steps do not hold.
        const reader = await Reader.unpack(map.packed), digit = 10 ** Math.ceil(Math.log10(map.step) - 1e-9);
        map.values = filled(Float32Array, this.count, () => {
            const code = reader.int16();
            return code === NO_VALUE ? NaN : Math.round(code * map.step / digit) * digit;
        });
    }

    /** Whether the stored series have "data", "fit", "baseline" or "neural". */
    has(curve) { return this.series.curves.includes(curve); }

    /** A scan's place on the time axis, which it fills for one TR. */
    axisTime(scan) { return this.start + scan * this.tr; }

    /** Its time as the tables give it, which differs only where scans were skipped. */
    timeOf(scan) { return this.times?.[scan] ?? this.axisTime(scan); }

    /** The scan during which a time of the tables falls. */
    scanAt(seconds) {
        if (this.times) return indexOfLargest(this.times.map(time => -Math.abs(time - seconds)));
        return clamp(Math.floor((seconds - this.start) / this.tr + 1e-3), 0, this.scans - 1);
    }

    /** How long after the start of each scan a member's slice was taken. */
    sliceTime(member) { return this.sliceTimes?.[this.indices(member)[this.sliceAxis]] ?? 0; }

    async indexMoments() {
        const reader = this.moments = await Reader.unpack(this.activity.moments);
        this.momentStarts = filled(Int32Array, this.scans, () => {
            const start = reader.at;
            for (let left = reader.whole(); left > 0; left--) {
                reader.whole();
                reader.skip(1);
            }
            return start;
        });
    }

    /** Each member's amplitude at a scan, or the moving signal as it reaches the member; NaN for none. */
    moment(scan) {
        if (!this.activity) {
            const [delay, strength] = this.maps;
            const arriving = member => strength.values[member] * this.probeAt(scan * this.tr - delay.values[member]);
            return filled(Float32Array, this.count, arriving);
        }

        const values = new Float32Array(this.count).fill(NaN);
        const reader = this.moments;
        reader.at = this.momentStarts[scan];
        for (let left = reader.whole(), member = 0; left > 0; left--) {
            member += reader.whole();
            const code = reader.int8();
            values[member] = Math.sign(code) * this.activity.top * 2 ** ((Math.abs(code) - 127) / this.activity.stepsPerOctave);
        }
        return values;
    }

    probeAt(seconds) {
        const { start, rate, values } = this.probe;
        const at = clamp((seconds - start) * rate, 0, values.length - 1);
        const before = values[Math.floor(at)];
        return before + (at % 1) * (values[Math.ceil(at)] - before);
    }

    /** The curves and events of a member in `slots`. Its `fit` lacks any `baseline`, and `activity` is the sum of its `events`. */
    async seriesOf(member) {
        const slot = this.slots.get(member);
        const block = Math.floor(slot / this.series.perBlock);
        this.blocks[block] ??= this.readBlock(block);
        return (await this.blocks[block])[slot % this.series.perBlock];
    }

    async readBlock(block) {
        const { blocks, members, perBlock, curves } = this.series, sign = this.activity?.sign;
        const reader = await Reader.unpack(blocks[block]);
        return members.slice(block * perBlock, (block + 1) * perBlock).map(() => {
            const series = Object.fromEntries(curves.map(name => [name, reader.curve(this.scans)]));
            if (sign < 0) series.neural = series.neural?.map(value => -value);
            series.events = Array.from({ length: reader.whole() }, () => (
                { scan: reader.whole(), scans: reader.whole(), amplitude: reader.float(), t: reader.float() }));
            series.activity = new Float32Array(this.scans);
            for (const { scan, scans, amplitude } of series.events) {
                for (let at = scan; at < scan + scans; at++) series.activity[at] += sign * amplitude;
            }
            return series;
        });
    }

    /** The neural estimate of every stored member, one array a member; it unpacks the whole page. */
    async allNeural() {
        const curves = new Array(this.count), { members, perBlock, blocks } = this.series;
        for (const block of blocks.keys()) {
            (await this.readBlock(block)).forEach((series, i) => curves[members[block * perBlock + i]] = Float32Array.from(series.neural));
        }
        return curves;
    }

    /** A voxel's i, j and k. */
    indices(member) {
        const [nx, ny] = this.grid.size, place = this.places[member];
        return [place % nx, Math.floor(place / nx) % ny, Math.floor(place / nx / ny)];
    }

    /** In millimetres for a voxel; otherwise just its place in the file. */
    position(member) {
        if (!this.grid) return [this.places[member]];
        return positionOf(this.grid, this.indices(member));
    }

    distance(a, b) {
        const there = this.position(b);
        return Math.hypot(...this.position(a).map((value, axis) => value - there[axis]));
    }

    /** The member itself if its series is stored, else the nearest whose is and that is alike in having events; undefined if none is. */
    nearestStored(member) {
        if (!this.activity && !this.has("data")) return undefined;
        if (this.slots.has(member)) return member;
        const alike = this.series.members.filter(other => this.hasEvents(other) === this.hasEvents(member));
        const candidates = alike.length ? alike : this.series.members;
        return candidates[indexOfLargest(candidates.map(other => -this.distance(member, other)))];
    }

    hasEvents(member) { return Boolean(this.activity) && this.maps[0].values[member] > 0; }

    /** By the atlas; undefined for none. */
    region(member) { return this.regionNames[this.regions?.[member]]; }

    name(member) {
        const own = this.grid ? `voxel ${this.indices(member).join(" ")}` : this.names[member] || `${this.noun} ${this.places[member]}`;
        return this.region(member) ? `${own} (${this.region(member)})` : own;
    }

    /** The member with the largest value in size of an unpacked map, in a region if one is given. */
    peakOf({ values }, region) {
        return indexOfLargest(values.map((value, member) => region !== undefined && this.regions[member] !== region ? -1 : Math.abs(value) || 0));
    }

    /** The first and the last scan of a moment's map. Its voxels' events may lie a scan to either side. */
    scansOf({ onset, duration }) {
        if (duration === undefined) return undefined;
        return [Math.max(0, this.scanAt(onset) - 1), Math.min(this.scans - 1, this.scanAt(onset + duration) + 1)];
    }

    /** Each member's largest amplitude in size over some scans. */
    during([first, last]) {
        const values = this.moment(first);
        for (let scan = first + 1; scan <= last; scan++) {
            this.moment(scan).forEach((value, member) => {
                if (Math.abs(value) > (Math.abs(values[member]) || 0)) values[member] = value;
            });
        }
        return values;
    }
}

function clamp(value, low, high) { return Math.min(high, Math.max(low, value)); }

function indexOfLargest(values) { return values.reduce((best, value, i) => value > values[best] ? i : best, 0); }

/** The least and the greatest of some series, any of which may be null. */
function extent(...series) {
    let low = Infinity, high = -Infinity;
    for (const values of series) {
        for (const value of values ?? []) {
            if (value < low) low = value;
            if (value > high) high = value;
        }
    }
    return low <= high ? [low, high] : [0, 0];
}

/** Of the values that are not NaN. */
function mean(values) {
    let sum = 0, count = 0;
    for (const value of values) {
        if (Number.isNaN(value)) continue;
        sum += value;
        count++;
    }
    return sum / count;
}

function deviation(values) {
    const centre = mean(values);
    return Math.sqrt(mean(values.map(value => (value - centre) ** 2)));
}

/** The series without the moving signal, at its own level. */
function cleaned({ data, fit }) {
    const level = mean(fit);
    return data.map((value, scan) => value - fit[scan] + level);
}

/** A member's data and fit, as measured or less the baseline. */
function signalOf({ data, fit, baseline }, withoutBaseline) {
    if (!baseline) return { data, fit };
    if (withoutBaseline) return { data: data?.map((value, scan) => value - baseline[scan]), fit };
    return { data, fit: fit.map((value, scan) => value + baseline[scan]), baseline };
}
