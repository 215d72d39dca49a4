// The crop box in the 3D view: a handle on each face, dragged along its axis.

const AXES = [
  [1, 0, 0],
  [0, 1, 0],
  [0, 0, 1],
];
const HANDLE_COLOURS = ["#c62828", "#2e7d32", "#1565c0"]; // as the view's axes
const EDGE_COLOUR = "#17457a";
const GRIP_PX = 13;
const MARGIN = 0.03; // of the scan's size: an open face lies this far outside it
const LEAST_SIZE = 0.01; // likewise
const LEAST_SLANT = 0.15; // an axis that points more nearly at the eye cannot be dragged along

/** What the option `crop` keeps, about an origin; an open end is `open[axis][end]`. Text that is no box keeps all. */
export function boxOf(text, origin, open = AXES.map(() => [-1e30, 1e30])) {
  const ranges = (text ?? "").split(/[,;]/).map((range) => range.split(":"));
  return open.map((ends, axis) =>
    ends.map((limit, end) => {
      const typed = ranges.length === 3 ? Number.parseFloat(ranges[axis][end]) : NaN;
      return Number.isFinite(typed) ? typed - origin[axis] : limit;
    }),
  );
}

export class CropBox {
  /** `onChange` gets the option's new text, which is undefined if nothing is cut off. */
  constructor(view, text, onChange) {
    Object.assign(this, { view, onChange });
    this.size = Math.max(...view.bounds.map(([low, high]) => high - low));
    this.open = view.bounds.map(([low, high]) => [low - MARGIN * this.size, high + MARGIN * this.size]);
    view.kept = this.box = boxOf(text, view.scene.origin, this.open);
  }

  get corners() {
    return [0, 1, 2, 3, 4, 5, 6, 7].map((bits) => this.box.map((ends, axis) => ends[(bits >> axis) & 1]));
  }

  /** Those that can be dragged from where the eye is, each with its pixel and the pixels of one mm. */
  get handles() {
    const { camera } = this.view;
    const all = AXES.flatMap((direction, axis) =>
      [0, 1].map((end) => {
        const middle = this.box.map((ends, other) => (other === axis ? ends[end] : (ends[0] + ends[1]) / 2));
        return { axis, end, at: camera.project(middle), step: camera.step(direction) };
      }),
    );
    return all.filter(({ step }) => Math.hypot(...step) > LEAST_SLANT * camera.pixelsPerMm);
  }

  get text() {
    const { origin } = this.view.scene;
    const decimals = Math.max(1, Math.ceil(-Math.log10((LEAST_SIZE * this.size) / 2)));
    const limit = (axis, end) => {
      const [value, edge] = [this.box[axis][end], this.view.bounds[axis][end]];
      return (end ? value >= edge : value <= edge) ? "" : (value + origin[axis]).toFixed(Math.min(decimals, 6));
    };
    const text = AXES.map((_, axis) => `${limit(axis, 0)}:${limit(axis, 1)}`).join(",");
    return text === ":,:,:" ? undefined : text;
  }

  draw(pen) {
    const corners = this.corners.map((corner) => this.view.camera.project(corner));
    for (const [bits, corner] of corners.entries()) {
      for (const bit of [1, 2, 4]) if (!(bits & bit)) pen.line([corner, corners[bits | bit]], EDGE_COLOUR, 1);
    }
    for (const { axis, at, step } of this.handles) {
      const [dx, dy] = step.map((part) => (17 * part) / Math.hypot(...step));
      pen.line(
        [
          [at[0] - dx, at[1] - dy],
          [at[0] + dx, at[1] + dy],
        ],
        HANDLE_COLOURS[axis],
        2,
      );
      pen.ring(at, 4, HANDLE_COLOURS[axis], 8);
    }
  }

  grab(x, y) {
    const distance = ({ at }) => Math.hypot(at[0] - x, at[1] - y);
    const [handle] = this.handles.filter((each) => distance(each) < GRIP_PX).sort((a, b) => distance(a) - distance(b));
    if (!handle) return undefined;
    const { axis, end, step } = handle;
    const [ends, least] = [this.box[axis], LEAST_SIZE * this.size];
    const [low, high] = end ? [ends[0] + least, this.open[axis][1]] : [this.open[axis][0], ends[1] - least];
    const before = ends[end];
    return {
      move: (toX, toY) => {
        const along = ((toX - x) * step[0] + (toY - y) * step[1]) / (step[0] ** 2 + step[1] ** 2);
        ends[end] = Math.min(high, Math.max(low, before + along));
      },
      drop: () => this.onChange(this.text),
    };
  }
}
