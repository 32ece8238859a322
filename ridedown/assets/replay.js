"use strict";
(() => {
  const data = JSON.parse(document.getElementById("replay-data").textContent);
  const byId = (id) => document.getElementById(id);
  const endTime = data.time.at(-1);
  const slider = byId("time");
  const button = byId("play");
  // Viridis, which reads in order under every common colour blindness and in grey.
  const SHADES = [[68, 1, 84], [59, 82, 139], [33, 145, 140], [94, 201, 98], [253, 231, 37]];
  const topSpeed = Math.max(...data.speed);

  function shade(speed) {
    const along = Math.min(speed / topSpeed, 0.9999) * (SHADES.length - 1);
    const [from, to] = SHADES.slice(Math.floor(along));
    return `rgb(${from.map((part, i) => Math.round(part + (to[i] - part) * (along % 1)))})`;
  }

  function add(parent, tag, attributes, text) {
    const element = document.createElementNS(parent.namespaceURI, tag);
    for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
    if (text !== undefined) element.textContent = text;
    return parent.appendChild(element);
  }

  function at(series, time) {
    const next = data.time.findIndex((each) => each > time);
    if (next < 1) return series.at(-1);
    const share = (time - data.time[next - 1]) / (data.time[next] - data.time[next - 1]);
    return series[next - 1] + share * (series[next] - series[next - 1]);
  }

  // Drawn in pixels at the element's own width, so that labels stay legible on a phone.
  function cleared(id, height) {
    const svg = byId(id);
    const width = svg.getBoundingClientRect().width;
    svg.replaceChildren();
    svg.setAttribute("viewBox", `0 0 ${width} ${height}`);
    return [svg, width];
  }

  function ticks(low, high) {
    const rough = (high - low || 1) / 5;
    const power = 10 ** Math.floor(Math.log10(rough));
    const step = [1, 2, 5, 10].find((each) => each * power >= rough) * power;
    const first = Math.ceil(low / step);
    const count = Math.floor(high / step) - first + 1;
    return Array.from({ length: count }, (_, i) => +((first + i) * step).toPrecision(6));
  }

  function drawScene() {
    const [svg, width] = cleared("scene", 130);
    const [pod, rail] = [0.7 * width, 78];
    const piled = data.vehicles.filter((vehicle) => vehicle.speed !== null).length;
    const inView = data.vehicles.slice(0, Math.min(piled + 2, Math.max(12, width / 25)));
    const scale = pod / inView.reduce((sum, vehicle) => sum + vehicle.length, 0);
    const pitch = Math.min(12, (width - pod - 30) / piled);
    add(svg, "line", { x1: 0, x2: pod, y1: rail, y2: rail, stroke: "#545b62", "stroke-width": 2 });
    add(svg, "line", { x1: pod, x2: pod, y1: 20, y2: 118, stroke: "#d55e00", "stroke-width": 2 });
    add(svg, "text", { x: pod, y: 14, "text-anchor": "middle" }, "POD");
    add(svg, "text", { x: 0, y: rail + 20 }, "Direction of travel →");
    let ahead = 0;
    const shapes = data.vehicles.map((vehicle) => {
      const shape = add(svg, "rect", { class: "vehicle", rx: vehicle.kind === "tank" ? 5 : 1 });
      add(shape, "title", {}, vehicle.label);
      ahead += vehicle.length;
      return { vehicle, shape, front: ahead - vehicle.length };
    });
    return (time) => {
      const run = at(data.distance, time);
      let past = 0;
      shapes.forEach(({ vehicle, shape, front }, index) => {
        const share = Math.max(0, Math.min(1, (run - front) / vehicle.length));
        const length = vehicle.length * scale;
        const reached = share > 0 && vehicle.speed !== null;
        const inPile = reached && share > 0.999;
        const grey = vehicle.kind === "locomotive" ? "#3a4046" : "#b9bfc5";
        const x = inPile ? width - 12 - index * pitch : pod + (run - front) * scale - length;
        const turn = inPile ? (index % 2 ? 82 : 98) : 0;
        const size = inPile ? [44, Math.max(pitch - 1, 1.5)] : [Math.max(length - 2, 1), 14];
        past += share;
        shape.setAttribute("width", size[0]);
        shape.setAttribute("height", size[1]);
        shape.setAttribute("fill", reached ? shade(vehicle.speed) : grey);
        shape.setAttribute("x", inPile ? x - 22 : x);
        shape.setAttribute("y", rail - 16);
        shape.setAttribute("transform", `rotate(${turn} ${x} ${rail - 16})`);
      });
      return past;
    };
  }

  function drawCurves(id, title, curves) {
    const [svg, width] = cleared(id, 220);
    const [left, right, top, bottom] = [46, width - 8, 44, 182];
    const values = curves.flatMap((curve) => curve.values);
    const low = values.reduce((a, b) => Math.min(a, b), 0);
    const high = 1.05 * values.reduce((a, b) => Math.max(a, b), 1e-9);
    const x = (time) => left + ((right - left) * time) / endTime;
    const y = (value) => bottom - ((bottom - top) * (value - low)) / (high - low);
    add(svg, "text", { x: 0, y: 14, "font-weight": 600 }, title);
    add(svg, "text", { x: (left + right) / 2, y: 216, "text-anchor": "middle" }, "Time (s)");
    for (const tick of ticks(low, high)) {
      add(svg, "line", { x1: left, x2: right, y1: y(tick), y2: y(tick), stroke: "#e4e7ea" });
      add(svg, "text", { x: left - 5, y: y(tick) + 4, "text-anchor": "end" }, tick);
    }
    for (const tick of ticks(0, endTime)) {
      add(svg, "text", { x: x(tick), y: bottom + 16, "text-anchor": "middle" }, tick);
    }
    let keyAt = 0;
    for (const { name, colour, dash, values } of curves) {
      const line = { stroke: colour, "stroke-width": 2, "stroke-dasharray": dash, fill: "none" };
      const points = values.map((value, i) => `${x(data.time[i])},${y(value)}`).join(" ");
      add(svg, "polyline", { ...line, points });
      if (curves.length === 1) continue;
      add(svg, "line", { ...line, x1: keyAt, x2: keyAt + 16, y1: 28, y2: 28 });
      keyAt += 28 + add(svg, "text", { x: keyAt + 19, y: 32 }, name).getComputedTextLength();
    }
    const cursor = add(svg, "line", { class: "cursor", y1: top, y2: bottom, stroke: "#1b1f23" });
    return (time) => ["x1", "x2"].forEach((end) => cursor.setAttribute(end, x(time)));
  }

  let moveScene, moveCursors;
  function show() {
    const time = +slider.value;
    const past = moveScene(time);
    moveCursors.forEach((move) => move(time));
    byId("readout").textContent = `${time.toFixed(1)} s · ${at(data.speed, time).toFixed(1)} ` +
      `${data.speedUnit} · ${past.toFixed(1)} vehicles past the POD`;
  }

  function draw() {
    const speed = [{ name: "Speed", colour: "#0072b2", dash: "none", values: data.speed }];
    moveScene = drawScene();
    moveCursors = [
      drawCurves("speed-curve", `Speed (${data.speedUnit})`, speed),
      drawCurves("force-curve", `Force slowing the train (${data.forceUnit})`, data.forces),
    ];
    show();
  }

  let frame = null;
  function pause() {
    cancelAnimationFrame(frame);
    frame = null;
    button.textContent = "Play";
  }

  function play() {
    const from = +slider.value >= endTime - 1e-6 ? 0 : +slider.value;
    const started = performance.now();
    const pace = Math.max(1, endTime / 15);
    const step = () => {
      const time = from + (pace * (performance.now() - started)) / 1000;
      slider.value = Math.min(time, endTime);
      show();
      if (time < endTime) frame = requestAnimationFrame(step);
      else pause();
    };
    button.textContent = "Pause";
    step();
  }

  slider.max = endTime;
  byId("key").style.background = `linear-gradient(90deg, ${SHADES.map((each) => `rgb(${each})`)})`;
  byId("key-top").textContent = `${topSpeed.toFixed(0)} ${data.speedUnit}`;
  slider.addEventListener("input", () => { pause(); show(); });
  button.addEventListener("click", () => (frame === null ? play() : pause()));
  addEventListener("resize", draw);
  // On paper there is no slider, so print the end of the run.
  addEventListener("beforeprint", () => { pause(); slider.value = endTime; show(); });
  draw();
})();
