// What the replay's drawings share, and its two charts.
"use strict";

const byId = (id) => document.getElementById(id);
const clamp = (value, low, high) => Math.max(low, Math.min(high, value));
const numeral = (value) => value.toLocaleString("en-US", { maximumFractionDigits: 3 }).replace("-", "−");

function between(xs, ys, x) {
  const next = xs.findIndex((value) => value > x);
  if (next < 1) return ys.at(next);
  return ys[next - 1] + ((x - xs[next - 1]) / (xs[next] - xs[next - 1])) * (ys[next] - ys[next - 1]);
}

// How much of a vehicle is past the point of derailment, when the train has run so far.
const sharePast = (vehicle, run) => clamp((run + vehicle.front) / vehicle.length, 0, 1);

function set(element, attributes) {
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  return element;
}

function add(parent, tag, attributes, text) {
  const element = set(document.createElementNS(parent.namespaceURI, tag), attributes);
  if (text !== undefined) element.textContent = text;
  return parent.appendChild(element);
}

// Drawn in pixels at the element's own width, so that labels stay legible on a phone.
function cleared(id) {
  const svg = byId(id);
  const width = svg.getBoundingClientRect().width;
  svg.replaceChildren();
  return [svg, width, (height) => svg.setAttribute("viewBox", `0 0 ${width} ${height}`)];
}

function ticks(from, to, most) {
  const [low, high] = [Math.min(from, to), Math.max(from, to)];
  const rough = (high - low || 1) / most;
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = [1, 2, 5, 10].find((multiple) => multiple * power >= rough) * power;
  const first = Math.ceil(low / step);
  return Array.from({ length: Math.floor(high / step) - first + 1 }, (_, i) => (first + i) * step + 0);
}

// A label that stays inside its drawing.
function label(svg, width, middle, attributes, text) {
  const element = add(svg, "text", { "text-anchor": "middle", ...attributes }, text);
  const half = element.getComputedTextLength() / 2;
  return set(element, { x: clamp(middle, half, width - half) });
}

// A vehicle about its own middle. A tank car has round ends and a dome, a locomotive a nose.
function drawVehicle(parent, vehicle, length, height) {
  const group = add(parent, "g", { class: `vehicle ${vehicle.sort}` });
  if (vehicle.chance !== undefined) set(group, { style: `--chance: ${Math.round(100 * vehicle.chance)}%` });
  const shape = add(group, "g", { class: "body" });
  const [x, y, isTank] = [length / 2, height / 2, vehicle.sort.endsWith("tank")];
  add(group, "title", {}, vehicle.label);
  if (isTank && length > 20 && height > 8) add(shape, "rect", { x: -3, y: -y - 2.5, width: 6, height: 4, rx: 1 });
  if (vehicle.sort === "locomotive" && length > 8) {
    const nose = Math.min(height * 0.6, length / 4);
    add(shape, "path", { d: `M${-x} ${y}V${-y}H${x - nose}L${x} 0V${y}Z` });
  } else {
    add(shape, "rect", { x: -x, y: -y, width: length, height, rx: isTank && length > 4 ? Math.min(length / 3, y) : 0 });
  }
  return [group, shape];
}

function drawCurves(id, title, times, curves) {
  const endTime = times.at(-1);
  const [svg, width, setHeight] = cleared(id);
  add(svg, "text", { class: "strong", x: 0, y: 14 }, title);
  const line = ({ colour, dash }) => ({ stroke: colour, "stroke-width": 2, "stroke-dasharray": dash, fill: "none" });
  let [keyX, keyY] = [0, 33];
  for (const curve of curves.filter(({ name }) => name)) {
    const text = add(svg, "text", {}, curve.name);
    const room = 21 + text.getComputedTextLength();
    if (keyX + room > width) [keyX, keyY] = [0, keyY + 16];
    add(svg, "line", { ...line(curve), x1: keyX, x2: keyX + 17, y1: keyY - 4, y2: keyY - 4 });
    set(text, { x: keyX + 21, y: keyY });
    keyX += room + 10;
  }
  const [left, right, top, bottom] = [50, width - 10, keyY + 12, 190];
  setHeight(bottom + 36);
  const values = curves.flatMap((curve) => curve.values);
  const low = values.reduce((a, b) => Math.min(a, b), 0);
  const high = 1.05 * values.reduce((a, b) => Math.max(a, b), 1e-9);
  const x = (time) => left + ((right - left) * time) / endTime;
  const y = (value) => bottom - ((bottom - top) * (value - low)) / (high - low);
  add(svg, "text", { x: (left + right) / 2, y: bottom + 32, "text-anchor": "middle" }, "Time (s)");
  for (const tick of ticks(low, high, 6)) {
    add(svg, "line", { class: "grid", x1: left, x2: right, y1: y(tick), y2: y(tick) });
    add(svg, "text", { x: left - 5, y: y(tick) + 4, "text-anchor": "end" }, numeral(tick));
  }
  for (const tick of ticks(0, endTime, 6)) label(svg, width, x(tick), { y: bottom + 16 }, numeral(tick));
  for (const curve of curves) {
    const points = curve.values.map((value, i) => `${x(times[i])},${y(value)}`).join(" ");
    add(svg, "polyline", { ...line(curve), points });
  }
  const cursor = add(svg, "line", { class: "cursor", y1: top, y2: bottom });
  return (time) => set(cursor, { x1: x(time), x2: x(time) });
}
