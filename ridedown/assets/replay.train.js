// The whole train on its ground. drawTrain returns a function that shows a distance run.
"use strict";

function drawGround(data, svg, width, top, bottom) {
  const { ends, distance, elevation, surveyed, axis } = data.track;
  const left = surveyed ? 40 : 0;
  const x = (along) => left + ((width - left) * (along - ends[0])) / (ends[1] - ends[0]);
  const low = elevation.reduce((a, b) => Math.min(a, b));
  const high = elevation.reduce((a, b) => Math.max(a, b));
  // Nearly level track stays nearly level on the page.
  const rise = Math.max(high - low, 0.004 * (ends[1] - ends[0]));
  const y = (height) => (top + bottom - 12) / 2 - ((bottom - 12 - top) * (height - (low + high) / 2)) / rise;
  const line = distance.map((along, i) => `${x(along)},${y(elevation[i])}`).join(" ");
  add(svg, "polygon", { class: "ground", points: `${x(distance[0])},${bottom} ${line} ${x(distance.at(-1))},${bottom}` });
  if (surveyed) {
    add(svg, "text", { x: left - 6, y: top - 18, "text-anchor": "end" }, data.units.length);
    for (const tick of ticks((low + high - rise) / 2, (low + high + rise) / 2, 4)) {
      add(svg, "line", { class: "grid", x1: left, x2: width, y1: y(tick), y2: y(tick) });
      add(svg, "text", { x: left - 6, y: y(tick) + 4, "text-anchor": "end" }, numeral(tick));
    }
  }
  add(svg, "polyline", { class: "rail", points: line });
  for (const tick of ticks(...ends.map((end) => axis.start + axis.step * end), width / 65)) {
    const at = x((tick - axis.start) / axis.step);
    add(svg, "line", { class: "rail", x1: at, x2: at, y1: bottom, y2: bottom + 4 });
    label(svg, width, at, { y: bottom + 16 }, numeral(tick));
  }
  add(svg, "text", { x: left, y: bottom + 32 }, axis.name);
  add(svg, "text", { x: width, y: bottom + 32, "text-anchor": "end" }, "Travel →");
  return [x, (along) => y(between(distance, elevation, along))];
}

// Above the train: a bracket over the vehicles at which the pile may end, and a mark where it did.
function drawCounts(data, svg, x) {
  const last = (count) => data.vehicles[data.ahead + count - 1];
  if (data.range) {
    const [fewest, most] = data.range.map(last);
    add(svg, "path", { class: "range", d: `M${x(fewest.front)} 33V27H${x(most.front - most.length)}V33` });
  }
  if (data.observed) {
    const { front, length } = last(data.observed);
    add(svg, "path", { class: "observed", d: `M${x(front - length / 2)} 39l-5-9h10Z` });
  }
}

// The train stays where it stood, so that all of it can be seen. Only a head end on its own moves.
function drawTrain(data) {
  const [svg, width, setHeight] = cleared("train");
  const isLevel = !data.track.surveyed && data.track.elevation[0] === data.track.elevation[1];
  const [top, bottom] = [66, isLevel ? 82 : data.track.surveyed ? 158 : 123];
  setHeight(bottom + 36);
  const [x, railAt] = drawGround(data, svg, width, top, bottom);
  const band = add(svg, "rect", { class: "band", y: 22, height: bottom - 22 });
  add(svg, "line", { class: "pod", x1: x(0), x2: x(0), y1: 22, y2: bottom });
  const noun = data.observed ? "derailed in the model" : "derailed";
  const count = label(svg, width, x(0), { class: "alarm", y: 17 }, data.derailed ? `0,000 ${noun}` : "Point of derailment");
  const half = count.getComputedTextLength() / 2;

  drawCounts(data, svg, x);

  const scale = x(1) - x(0);
  const typical = data.vehicles.at(-1).length * scale;
  const height = clamp(typical / 4, 11, 26);
  const layer = add(svg, "g", { style: `--outline: ${clamp(typical / 9 - 0.2, 0, 1)}` });
  const placed = data.vehicles.map((vehicle, index) => {
    const length = vehicle.length * scale;
    // Too small to show its shape, a tank car or a locomotive stands taller than the rest.
    const tall = height + 3 * (typical < 20 && !vehicle.sort.endsWith("car"));
    const [group, shape] = drawVehicle(layer, vehicle, length > 4 ? length - 1 : length + 0.3, tall);
    const moveBy = (run) => {
      const [front, rear] = [railAt(vehicle.front + run), railAt(vehicle.front + run - vehicle.length)];
      const at = x(vehicle.front + run - vehicle.length / 2);
      set(group, { transform: `translate(${at} ${(front + rear - tall) / 2 - 1.5})` });
      set(shape, { transform: `skewY(${clamp((Math.atan2(front - rear, length) * 180) / Math.PI, -50, 50)})` });
    };
    group.classList.toggle("left-behind", !data.derailed && index >= data.ahead);
    moveBy(0);
    return { vehicle, group, moveBy };
  });
  return (run) => {
    if (!data.derailed) return placed.slice(0, data.ahead).forEach(({ moveBy }) => moveBy(run));
    set(band, { x: x(-run), width: run * scale });
    let reached = 0;
    for (const { vehicle, group } of placed.slice(data.ahead, data.ahead + data.derailed)) {
      const isOff = run + vehicle.front >= -1e-3;
      group.classList.toggle("releases", isOff && vehicle.chance !== undefined);
      reached += isOff;
    }
    set(count, { x: clamp(x(-run / 2), half, width - half) });
    count.textContent = `${numeral(reached)} ${noun}`;
  };
}
