"use strict";
(() => {
  const data = JSON.parse(document.getElementById("replay-data").textContent);
  const byId = (id) => document.getElementById(id);
  const [slider, button, endTime] = [byId("time"), byId("play"), data.time.at(-1)];
  const clamp = (value, low, high) => Math.max(low, Math.min(high, value));
  const numeral = (value) => value.toLocaleString("en-US", { maximumFractionDigits: 3 }).replace("-", "−");
  const DROP = "M0-6C1.5-3 4-.8 4 2A4 4 0 0 1-4 2C-4-.8-1.5-3 0-6Z";

  // Each vehicle's front, measured past the point of derailment as it begins.
  let coupler = data.vehicles.slice(0, data.ahead).reduce((sum, each) => sum + each.length, 0);
  for (const vehicle of data.vehicles) {
    vehicle.front = coupler;
    coupler -= vehicle.length;
  }
  const residual = data.vehicles.slice(data.ahead);
  const derailing = residual.slice(0, data.derailed);

  function between(xs, ys, x) {
    const next = xs.findIndex((each) => each > x);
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
    const step = [1, 2, 5, 10].find((each) => each * power >= rough) * power;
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

  function drawGround(svg, width, top, bottom) {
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

  // The train stays where it stood, so that all of it can be seen. Only a head end on its own moves.
  function drawTrain() {
    const [svg, width, setHeight] = cleared("train");
    const isLevel = !data.track.surveyed && data.track.elevation[0] === data.track.elevation[1];
    const [top, bottom] = [58, isLevel ? 74 : data.track.surveyed ? 150 : 115];
    setHeight(bottom + 36);
    const [x, railAt] = drawGround(svg, width, top, bottom);
    const band = add(svg, "rect", { class: "band", y: 22, height: bottom - 22 });
    add(svg, "line", { class: "pod", x1: x(0), x2: x(0), y1: 22, y2: bottom });
    const caption = data.derailed ? `${numeral(data.derailed)} derailed` : "Point of derailment";
    const middle = data.derailed ? (derailing.at(-1).front - derailing.at(-1).length) / 2 : 0;
    const count = label(svg, width, x(middle), { class: "alarm", y: 17 }, caption);

    const scale = x(1) - x(0);
    const typical = data.vehicles.at(-1).length * scale;
    const height = clamp(typical / 4, 11, 26);
    const layer = add(svg, "g", { style: `--outline: ${clamp(typical / 9 - 0.2, 0, 1)}` });
    const placed = data.vehicles.map((vehicle, index) => {
      const length = vehicle.length * scale;
      // Too small to show its shape, a tank car or a locomotive stands taller than the rest.
      const tall = height + 3 * (typical < 20 && !vehicle.sort.endsWith("car"));
      const [group, shape] = drawVehicle(layer, vehicle, length > 4 ? length - 1 : length + 0.3, tall);
      if (vehicle.releases) {
        add(group, "path", { class: "drop", d: DROP, transform: `translate(0 ${-tall / 2 - 8}) scale(.7)` });
      }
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
        group.classList.toggle("releases", isOff && !!vehicle.releases);
        reached += isOff;
      }
      count.textContent = `${numeral(reached)} derailed`;
    };
  }

  // The widest place for each vehicle that keeps the pile on one row, or else on a few.
  function pileLayout(width) {
    const layoutAt = (pitch, pod) => {
      const [length, hasTags] = [clamp(2.4 * pitch, 18, 62), pitch >= 22];
      const rowHeight = length + (hasTags ? 32 + 16 * data.hasChances : 6);
      const columns = Math.floor((width - pod - 6) / pitch);
      return { pitch, pod, length, hasTags, rowHeight, columns, rows: Math.ceil(data.derailed / columns) };
    };
    const lead = clamp(width / 8, 44, 130);
    const inOneRow = Math.min((width - lead - 7) / data.derailed, 34);
    if (inOneRow >= 22) return layoutAt(inOneRow, clamp(width - 7 - inOneRow * data.derailed, lead, 0.6 * width));
    const layouts = [22, 14, 10, 7, 5].map((pitch) => layoutAt(pitch, lead));
    const { pitch, rows } = layouts.find((each) => each.rows * each.rowHeight <= 480) ?? layouts.at(-1);
    return layoutAt(Math.min((width - lead - 7) / Math.ceil(data.derailed / rows), 1.3 * pitch), lead);
  }

  // Each vehicle turns across the track as it derails, and those behind push it along.
  function drawPile() {
    if (!data.derailed) return () => {};
    const [svg, width, setHeight] = cleared("pile");
    const { pitch, pod, length, hasTags, rowHeight, columns, rows } = pileLayout(width);
    const rail = 8 + length / 2 + 14 * (hasTags && data.hasChances);
    const height = clamp(0.5 * pitch, 3.5, 14);
    const lean = (Math.asin(Math.min((pitch - height - 1) / length, 0.3)) * 180) / Math.PI;
    setHeight(rows * rowHeight + 4);
    byId("tags").style.display = hasTags ? "" : "none";
    add(svg, "line", { class: "rail", x1: 0, x2: pod, y1: rail + height / 2 + 1.5, y2: rail + height / 2 + 1.5 });
    add(svg, "line", { class: "pod", x1: pod, x2: pod, y1: rail - length / 2, y2: rail + length / 2 });
    if (pod > 120 && hasTags) {
      add(svg, "text", { x: pod - 6, y: rail - length / 2 + 9, "text-anchor": "end" }, "Point of derailment");
    }
    const layer = add(svg, "g", { style: `--outline: ${pitch > 8 ? 1 : 0.5}` });
    const moves = residual.slice(0, data.derailed + Math.ceil(pod / length) + 1).map((vehicle, index) => {
      const [group, shape] = drawVehicle(layer, vehicle, length - 2, height);
      const tags = add(group, "g", {});
      const number = hasTags && add(group, "text", { class: "tag" }, vehicle.number);
      if (hasTags && vehicle.chance !== undefined) {
        const text = vehicle.chance < 0.005 ? "<1" : vehicle.chance >= 0.995 ? ">99" : Math.round(100 * vehicle.chance);
        add(tags, "text", { class: "tag chance", y: -length / 2 - 5 }, text + (pitch >= 29 ? "%" : ""));
        if (vehicle.releases) add(tags, "path", { class: "drop", d: DROP, transform: `translate(0 ${length / 2 + 24})` });
      }
      return (past) => {
        const turned = index < data.derailed ? clamp(past - index, 0, 1) : 0;
        const place = Math.max(past - index - 1, 0);
        const row = Math.floor((place + 0.5) / columns);
        const onTrack = pod + (Math.min(past - index, 0) - 0.5) * length;
        const inPile = pod + 4 + (place - row * columns + 0.5) * pitch;
        set(group, { transform: `translate(${onTrack + turned * (inPile - onTrack)} ${rail + row * rowHeight})` });
        set(shape, { transform: `rotate(${turned * (90 - lean) * (index % 2 ? 1 : -1)})` });
        set(tags, { opacity: turned });
        if (number) set(number, { y: 13 + height / 2 + 3 + (turned * (length - height - 8)) / 2 });
        group.classList.toggle("releases", turned > 0.5 && !!vehicle.releases);
      };
    });
    // The last vehicle to derail is drawn wholly in the pile, though only part of it passes.
    const lastShare = sharePast(derailing.at(-1), data.distance.at(-1)) || 1;
    return (run, past, isOver) => {
      const whole = data.derailed - 1;
      const shown = isOver ? data.derailed : past <= whole ? past : whole + (past - whole) / lastShare;
      moves.forEach((move) => move(shown));
    };
  }

  function drawCurves(id, title, curves) {
    const [svg, width, setHeight] = cleared(id);
    add(svg, "text", { class: "strong", x: 0, y: 14 }, title);
    const line = ({ colour, dash }) => ({ stroke: colour, "stroke-width": 2, "stroke-dasharray": dash, fill: "none" });
    let [keyX, keyY] = [0, 33];
    for (const curve of curves.filter((each) => each.name)) {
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
      const points = curve.values.map((value, i) => `${x(data.time[i])},${y(value)}`).join(" ");
      add(svg, "polyline", { ...line(curve), points });
    }
    const cursor = add(svg, "line", { class: "cursor", y1: top, y2: bottom });
    return (time) => set(cursor, { x1: x(time), x2: x(time) });
  }

  let [moveScenes, moveCursors, now, frame] = [[], [], endTime, null];
  function show(time) {
    now = slider.value = clamp(time, 0, endTime);
    const [run, speed] = [data.distance, data.speed].map((series) => between(data.time, series, now));
    const past = derailing.reduce((sum, vehicle) => sum + sharePast(vehicle, run), 0);
    moveScenes.forEach((move) => move(run, past, now === endTime));
    moveCursors.forEach((move) => move(now));
    const progress = data.derailed ? `${past.toFixed(1)} vehicles past the POD` : `${numeral(Math.round(run))} ${data.units.length} run`;
    const state = `${now.toFixed(1)} s · ${speed.toFixed(1)} ${data.units.speed} · ${progress}`;
    byId("readout").textContent = state;
    slider.setAttribute("aria-valuetext", state);
    button.textContent = frame !== null ? "Pause" : now === endTime ? "Replay" : "Play";
  }

  let drawnWidth = 0;
  function draw() {
    // A phone fires resize as it scrolls, and a hidden page has no width.
    const width = byId("replay").clientWidth;
    if (width === drawnWidth || width < 200) return;
    drawnWidth = width;
    moveScenes = [drawTrain(), drawPile()];
    moveCursors = [
      drawCurves("speed-curve", `Speed (${data.units.speed})`, [{ colour: "#0072b2", dash: "none", values: data.speed }]),
      drawCurves("force-curve", `Forces slowing the train (${data.units.force})`, data.forces),
    ];
    show(now);
  }

  function pauseAt(time) {
    cancelAnimationFrame(frame);
    frame = null;
    show(time);
  }

  // In real time, unless that would take over 15 s. With reduced motion, in a step each second.
  function play() {
    const [from, started, pace] = [now === endTime ? 0 : now, performance.now(), Math.max(1, endTime / 15)];
    const inSteps = matchMedia("(prefers-reduced-motion: reduce)").matches;
    const step = () => {
      const seconds = (performance.now() - started) / 1000;
      const time = from + pace * (inSteps ? Math.floor(seconds) : seconds);
      frame = time < endTime ? requestAnimationFrame(step) : null;
      show(time);
    };
    step();
  }

  slider.max = endTime;
  // The slider keeps fewer digits than the end time has.
  slider.addEventListener("input", () => pauseAt(+slider.value > endTime * (1 - 1e-9) ? endTime : +slider.value));
  button.addEventListener("click", () => (frame === null ? play() : pauseAt(now)));
  addEventListener("resize", draw);
  addEventListener("beforeprint", () => pauseAt(endTime));
  draw();
})();
