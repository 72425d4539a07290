// No meaning rests on red against green: lines take Okabe and Ito's colours, and each ramp is ordered by lightness or runs from blue to red.

const INK = "#1b2430", MUTED = "#566272", RULE = "#e3e8ef", DATA = "#8792a0", FIT = "#1b2430", RISING = "#d55e00", FALLING = "#0072b2";
const AXIS = "#aab3bf", BASELINE = "#009e73", NEURAL = "#5b2a86", LEFT_OUT = "#f7e1aa", PALE = "#c5ccd6";
const STIMULUS = "#e6eaf0", BRIEF_STIMULUS = "#b9c1cc", CURSOR = "#cc79a7", NIGHT = "#10151c";
const TRIAL_COLOURS = ["#009e73", "#e69f00", "#56b4e9", "#1b2430", "#f0e442", "#cc79a7", "#0072b2", "#d55e00"];
const CURVE_COLOURS = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#5b2a86", "#1b2430"];

/** In the order of LaneColour. */
const LANE_COLOURS = [RISING, FALLING, INK, "#e69f00"];
const CENSORED = [247, 225, 170];

/** Gives a function from a share between 0 and 1 to [red, green, blue]. */
function ramp(...stops) {
    const channels = stops.map(stop => [1, 3, 5].map(at => parseInt(stop.slice(at, at + 2), 16)));
    const table = Array.from({ length: 256 }, (_, i) => {
        const at = i / 255 * (stops.length - 1), from = channels[Math.floor(at)], to = channels[Math.ceil(at)];
        return from.map((value, channel) => Math.round(value + (at % 1) * (to[channel] - value)));
    });
    return share => table[Math.round(255 * clamp(share || 0, 0, 1))];
}

const GREY = ramp("#000000", "#ffffff");
const VIRIDIS = ramp("#440154", "#3b528b", "#21918c", "#5ec962", "#fde725");
const HEAT = ramp("#5b2a86", "#b5367a", "#f1704a", "#fdb52e", "#fcf6a4");
const BLUE_RED = ramp("#084a8c", "#3d95cf", "#ffffff", "#ee8432", "#a32c00");

/** For events, where even the smallest must differ from none: it leaves out the pale middle. */
const SIGNED = share => BLUE_RED(0.5 + Math.sign(share - 0.5) * (0.14 + 0.72 * Math.abs(share - 0.5)));

/** A ramp with its range and title. */
class Scale {
    constructor(title, colours, low, high) {
        Object.assign(this, { title, colours, low, high: high > low ? high : low + 1 });
    }

    colour(value) { return this.colours((value - this.low) / (this.high - this.low)); }

    /** Where 0 means that nothing happened, values near it let the brain show through. */
    opacity(value) { return this.fades ? Math.min(1, 4 * Math.abs(value) / Math.max(-this.low, this.high)) : 1; }

    css(value) { return `rgb(${this.colour(value)})`; }
}
