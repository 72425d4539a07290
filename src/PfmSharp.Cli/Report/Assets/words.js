// Numbers and names as text. Users' text enters the page only as text.

function formatNumber(value, digits = 3) {
    const rounded = Number(value.toPrecision(digits)), size = Math.abs(value);
    return (size !== 0 && (size < 1e-4 || size >= 1e7) ? rounded.toExponential() : String(rounded)).replace("-", "−");
}

function formatTime(seconds) { return formatNumber(Math.round(seconds * 1e6) / 1e6, 10); }

function formatCount(count) { return count.toLocaleString("en-US"); }

function capitalised(text) { return text[0].toUpperCase() + text.slice(1); }

/** Cuts long names to `longest` letters. Each keeps its end, and as much of its start as tells most of them apart. */
function shortened(names, longest) {
    if (names.every(name => name.length <= longest)) return names;

    // The words with which all start tell nothing.
    let shared = 0;
    while (names.length > 1 && names.every(name => shared < name.length - 1 && name[shared] === names[0][shared])) shared++;
    const skip = names[0].slice(0, shared).search(/[\p{L}\d]*$/u);
    const keeping = head => names.map(name => {
        const rest = name.slice(skip);
        if (rest.length < longest || name.length <= longest) return (skip ? "…" : "") + rest;
        return `${rest.slice(0, head)}…${rest.slice(head + 1 - longest)}`;
    });
    const choices = Array.from({ length: longest - 1 }, (_, head) => keeping(head));
    return choices[indexOfLargest(choices.map(labels => new Set(labels).size))];
}

function byId(id) { return document.getElementById(id); }

function element(tag, properties = {}, ...children) {
    const made = Object.assign(document.createElement(tag), properties);
    made.append(...children);
    return made;
}
