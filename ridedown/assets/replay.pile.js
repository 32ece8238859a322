// The derailed vehicles, each in a place of its own. drawPile returns a function that moves them.
"use strict";

// The widest place for each vehicle that keeps the pile on one row, or else on a few.
function pileLayout(data, width) {
  const layoutAt = (pitch, pod) => {
    const [length, hasTags] = [clamp(2.4 * pitch, 18, 62), pitch >= 22];
    const rowHeight = length + (hasTags ? 26 + 16 * data.hasChances : 6);
    const columns = Math.floor((width - pod - 6) / pitch);
    return { pitch, pod, length, hasTags, rowHeight, columns, rows: Math.ceil(data.derailed / columns) };
  };
  const lead = clamp(width / 8, 44, 130);
  const inOneRow = Math.min((width - lead - 7) / data.derailed, 34);
  if (inOneRow >= 22) return layoutAt(inOneRow, clamp(width - 7 - inOneRow * data.derailed, lead, 0.6 * width));
  const layouts = [22, 14, 10, 7, 5].map((pitch) => layoutAt(pitch, lead));
  const { pitch, rows } = layouts.find((layout) => layout.rows * layout.rowHeight <= 480) ?? layouts.at(-1);
  return layoutAt(Math.min((width - lead - 7) / Math.ceil(data.derailed / rows), 1.3 * pitch), lead);
}

// Each vehicle turns across the track as it derails, and those behind push it along.
function drawPile(data) {
  if (!data.derailed) return () => {};
  const [svg, width, setHeight] = cleared("pile");
  const { pitch, pod, length, hasTags, rowHeight, columns, rows } = pileLayout(data, width);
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
  const inView = data.vehicles.slice(data.ahead).slice(0, data.derailed + Math.ceil(pod / length) + 1);
  const moves = inView.map((vehicle, index) => {
    const [group, shape] = drawVehicle(layer, vehicle, length - 2, height);
    const tags = add(group, "g", {});
    const number = hasTags && add(group, "text", { class: "tag" }, vehicle.number);
    if (hasTags && vehicle.chance !== undefined) {
      const text = vehicle.chance < 0.005 ? "<1" : vehicle.chance >= 0.995 ? ">99" : Math.round(100 * vehicle.chance);
      add(tags, "text", { class: "tag chance", y: -length / 2 - 5 }, text + (pitch >= 29 && text !== ">99" ? "%" : ""));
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
      group.classList.toggle("releases", turned > 0.5 && vehicle.chance !== undefined);
    };
  });
  // The last vehicle to derail is drawn wholly in the pile, though only part of it passes.
  const lastShare = sharePast(inView[data.derailed - 1], data.distance.at(-1)) || 1;
  return (run, past, isOver) => {
    const whole = data.derailed - 1;
    const shown = isOver ? data.derailed : past <= whole ? past : whole + (past - whole) / lastShare;
    moves.forEach((move) => move(shown));
  };
}
