// The slider and the play button, which move the drawings of the other replay scripts.
"use strict";

const data = JSON.parse(document.getElementById("replay-data").textContent);
const [slider, button, endTime] = [byId("time"), byId("play"), data.time.at(-1)];

// Each vehicle's front, measured past the point of derailment as it begins.
let coupler = data.vehicles.slice(0, data.ahead).reduce((sum, vehicle) => sum + vehicle.length, 0);
for (const vehicle of data.vehicles) {
  vehicle.front = coupler;
  coupler -= vehicle.length;
}
const derailing = data.vehicles.slice(data.ahead, data.ahead + data.derailed);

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
  moveScenes = [drawTrain(data), drawPile(data)];
  moveCursors = [
    drawCurves("speed-curve", `Speed (${data.units.speed})`, data.time, [{ colour: "#0072b2", dash: "none", values: data.speed }]),
    drawCurves("force-curve", `Forces slowing the train (${data.units.force})`, data.time, data.forces),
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
