// A ruler along the weld, on which bands are dragged out.

import { make } from "./dom.js";

export const bandsOf = (text = "") =>
  text
    .split(/[,;]/)
    .map((band) => band.split(":").map(Number.parseFloat))
    .filter((band) => band.length === 2 && band.every(Number.isFinite));

/** The option's text, with bands that meet made one. Undefined if there are none. */
export function textOf(bands) {
  const merged = [];
  for (const [from, to] of [...bands].sort((a, b) => a[0] - b[0])) {
    if (from <= merged.at(-1)?.[1]) merged.at(-1)[1] = Math.max(to, merged.at(-1)[1]);
    else merged.push([from, to]);
  }
  return merged.map((band) => band.join(":")).join(",") || undefined;
}

/** `onPoint` gets the position under the pointer while it drags, and `onBand` the band when it lets go. */
export function ruler(length, bands, onPoint, onBand) {
  const node = make("div", { className: "ruler wide", role: "img", ariaLabel: "Positions along the weld" });
  const percent = (mm) => `${(100 * Math.min(mm, length)) / length}%`;
  const lay = (bar, [from, to]) =>
    Object.assign(bar.style, { left: percent(from), right: `calc(100% - ${percent(to)})` });
  for (const band of bands) lay(node.appendChild(make("i")), band);
  const power = 10 ** Math.floor(Math.log10(length / 8));
  const tick = [1, 2, 5, 10].find((digit) => digit * power >= length / 8) * power;
  for (let n = 0; n * tick <= length; n++) {
    node.appendChild(make("span", {}, n ? String(Number((n * tick).toFixed(3))) : "0 mm")).style.left = percent(
      n * tick,
    );
  }
  const positionOf = ({ clientX }) => {
    const { left, width } = node.getBoundingClientRect();
    return Math.round(length * Math.min(1, Math.max(0, (clientX - left) / width)));
  };
  node.onpointerdown = (press) => {
    const bar = node.appendChild(make("i"));
    const bandTo = (event) => [positionOf(press), positionOf(event)].sort((a, b) => a - b);
    node.setPointerCapture(press.pointerId);
    node.onpointermove = (event) => {
      lay(bar, bandTo(event));
      onPoint(positionOf(event));
    };
    node.onpointerup = (event) => onBand(bandTo(event));
    node.onpointermove(press);
  };
  return node;
}
