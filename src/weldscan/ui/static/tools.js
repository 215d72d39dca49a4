// Put right by mouse what the search got wrong. A tool only fills in settings, so the command repeats it too.

import { bandsOf, ruler, textOf } from "./bands.js";
import { CropBox } from "./crop.js";
import { button, make } from "./dom.js";

const RENUMBERED = { seams: undefined }; // another search may number the seams otherwise
const say = (text) => make("p", {}, text);

/** Each is named after the option that it sets. It takes the bench and a function that draws its panel anew, and returns that panel's content. */
export const TOOLS = {
  crop(bench, redraw) {
    const { view, form } = bench;
    view.tool = new CropBox(view, form.values.crop, (crop) => form.change({ crop, ...RENUMBERED }));
    const undo = () => {
      form.change({ crop: undefined, ...RENUMBERED });
      redraw();
    };
    return [
      say("Drag the round handles until only the weld and its plates are in the box."),
      button("Keep everything", undo),
      button("Crop and measure", () => bench.measure(), "primary"),
    ];
  },

  air(bench) {
    const { view, form, state } = bench;
    const choose = (direction) => () => {
      form.change({ air: direction?.map((part) => Number(part.toFixed(2))).join(","), ...RENUMBERED });
      bench.measure();
    };
    const fromHere = () => choose(view.camera.front)();
    const found = state.shown?.air ?? [];
    return [
      say(
        found.length
          ? "“Reset view” looks at the side that was taken for air. Flip it if that is the inside of the metal."
          : "Turn the scan until you look at its outside, as the scanner did.",
      ),
      ...(form.values.air ? [button("Find it by itself", choose(undefined))] : []),
      found.length
        ? button("Flip the air side", choose(found.map((part) => -part)), "primary")
        : button("I am looking from the air", fromHere, "primary"),
    ];
  },

  seams(bench) {
    const { form, state } = bench;
    const kept = form.values.seams?.split(/[,; ]+/).map(Number);
    const ticks = state.shown.seams.map(({ seam, doubts }) =>
      make("input", { type: "checkbox", value: seam, checked: kept?.includes(seam) ?? !doubts.length }),
    );
    const rows = state.shown.seams.map(({ seam, joint, length_mm, doubts }, n) => {
      const about = ` Seam ${seam}: ${joint} weld${length_mm ? `, ${Math.round(length_mm)} mm` : ""}. `;
      const doubt = doubts.length ? [make("span", { className: "warn" }, `May be no weld. ${doubts.join(" ")}`)] : [];
      return make("label", { className: "wide" }, ticks[n], about, ...doubt);
    });
    const ticked = () => ticks.filter(({ checked }) => checked).map(({ value }) => value);
    const choose = (seams) => {
      form.change({ seams });
      bench.measure();
    };
    const apply = button("Measure these", () => choose(ticked().join(",")), "primary");
    for (const tick of ticks) (tick.onchange = () => (apply.disabled = !ticked().length))();
    return [
      say("Tick the seams that you know to be welds. The others are dropped."),
      ...(kept ? [button("Find them by itself", () => choose(undefined))] : []),
      apply,
      ...rows,
    ];
  },

  bands(bench, redraw) {
    const { form, state } = bench;
    const bands = bandsOf(form.values.bands);
    const choose = (chosen) => {
      form.change({ bands: textOf(chosen) });
      redraw();
    };
    const length = Math.max(...state.shown.seams.map(({ length_mm }) => length_mm));
    const point = (position_mm) => bench.view.select({ ...bench.place, position_mm });
    return [
      say("Drag along the ruler to measure only that stretch."),
      ...bands.map((band) => button(`${band.join(" to ")} mm ✕`, () => choose(bands.filter((each) => each !== band)))),
      button(bands.length ? "Measure these" : "Measure it all", () => bench.measure(), "primary"),
      ruler(length, bands, point, (band) => choose([...bands, band])),
    ];
  },
};

export function canUse(name, { scan, shown }) {
  const isLong = shown?.seams?.some(({ length_mm }) => length_mm > 0);
  return Boolean({ crop: scan, air: scan, seams: shown?.seams, bands: isLong }[name]);
}
