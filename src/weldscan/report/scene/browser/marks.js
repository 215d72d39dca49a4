// What is drawn over the part: labels, the critical toe's pin, flaws, the chosen section, the axes and a scale.

const INK = "#1b2430";
const MARK_COLOURS = { pin: "#b3261e", doubt: "#8f5a00", flaw: "#8e24aa", left: "#0b63b6", right: "#d9660a" };
const AXIS_COLOURS = ["#c62828", "#2e7d32", "#1565c0"];
const AXES = [
  [1, 0, 0],
  [0, 1, 0],
  [0, 0, 1],
];
const ARROW_PX = 52;
const MOST_FLAW_LABELS = 8;

const labelAt = (labels, x, y) =>
  labels.find(({ box }) => box.left < x && x < box.right && box.top < y && y < box.bottom);

class Pen {
  /** Labels keep clear of the `panels` that lie over the view. */
  constructor(context, camera, panels) {
    const boxOf = (panel) => new DOMRect(panel.offsetLeft, panel.offsetTop, panel.offsetWidth, panel.offsetHeight);
    /** The boxes taken so far, with their marks. */
    this.labels = panels.map((panel) => ({ box: boxOf(panel) }));
    Object.assign(this, { context, camera });
    Object.assign(context, { font: "600 12px system-ui, sans-serif", textAlign: "center", textBaseline: "middle" });
    Object.assign(context, { lineCap: "round", lineJoin: "round" });
  }

  /** With a white rim, to be seen on any ground. */
  stroke(path, colour, width = 2) {
    for (const [strokeStyle, lineWidth] of [
      ["#ffffffcc", width + 2.5],
      [colour, width],
    ]) {
      Object.assign(this.context, { strokeStyle, lineWidth }).stroke(path);
    }
  }

  line(points, colour, width) {
    this.stroke(new Path2D(`M${points.map(([x, y]) => `${x} ${y}`).join("L")}`), colour, width);
  }

  ring([x, y], radius, colour, width) {
    const path = new Path2D();
    path.arc(x, y, radius, 0, 2 * Math.PI);
    this.stroke(path, colour, width);
  }

  text(words, x, y, colour = INK) {
    Object.assign(this.context, { strokeStyle: "white", lineWidth: 3 }).strokeText(words, x, y);
    Object.assign(this.context, { fillStyle: colour }).fillText(words, x, y);
  }

  /** A label beside a point, towards `way` or else wherever there is room. One that is not `isBold` may be left out. */
  label(mark, [x, y], way, gap, isBold) {
    const { context, camera } = this;
    const [width, height] = [context.measureText(mark.text).width + 14, 21];
    const boxes = [0, 0.8, -0.8, 1.6, -1.6, ...(isBold ? [2.4, -2.4] : [])].map((turn) => {
      const angle = Math.atan2(way[1], way[0]) + turn;
      const [left, top] = [x + Math.cos(angle) * (gap + width / 2), y + Math.sin(angle) * (gap + height / 2)];
      return new DOMRect(left - width / 2, top - height / 2, width, height);
    });
    const isFree = (box) =>
      box.left > 0 &&
      box.top > 0 &&
      box.right < camera.width &&
      box.bottom < camera.height &&
      this.labels.every(
        ({ box: b }) => b.right < box.left || box.right < b.left || b.bottom < box.top || box.bottom < b.top,
      );
    const box = boxes.find(isFree) ?? (isBold && boxes[0]);
    if (!box) return;
    const colour = MARK_COLOURS[mark.kind] ?? INK;
    const middle = [box.x + width / 2, box.y + height / 2];
    if (isBold) this.line([[x, y], middle], colour, 1.5);
    context.beginPath();
    context.roundRect(box.x, box.y, width, height, 5);
    Object.assign(context, { fillStyle: isBold ? colour : "#ffffffe6" }).fill();
    Object.assign(context, { fillStyle: isBold ? "white" : colour }).fillText(mark.text, middle[0], middle[1] + 0.5);
    this.labels.push({ box, mark });
  }

  arrow([x, y], [dx, dy]) {
    const tip = [x + dx * ARROW_PX, y + dy * ARROW_PX];
    const barb = (side) => [tip[0] - 9 * dx + 5 * side * dy, tip[1] - 9 * dy - 5 * side * dx];
    this.line([[x, y], tip, barb(1), tip, barb(-1)], INK);
    this.labels.push({ box: new DOMRect(x, y, tip[0] - x, tip[1] - y) });
  }

  marks(marks) {
    const { camera } = this;
    let flaws = 0;
    // The arrows cannot move aside, so they come first.
    for (const mark of [...marks].sort((a, b) => (b.kind === "start") - (a.kind === "start"))) {
      if (mark.facing && dot(mark.facing, camera.front) < 0.05) continue;
      const at = camera.project(mark.at);
      const way = mark.towards ? unit([...camera.step(mark.towards), 0]) : [0.35, -1];
      const colour = MARK_COLOURS[mark.kind] ?? INK;
      if (mark.kind === "flaw") {
        const radius = Math.max(5, (mark.size / 2) * camera.pixelsPerMm + 2);
        this.ring(at, radius, colour);
        if (flaws++ < MOST_FLAW_LABELS) this.label(mark, at, way, radius + 3, false);
      } else if (mark.kind === "start") {
        this.arrow(at, way);
        this.ring(at, 2, INK, 4);
        this.label(mark, at, [-way[0], -way[1]], 8, true);
      } else {
        const isBold = ["pin", "doubt", "value"].includes(mark.kind);
        this.label(mark, at, way, isBold ? 34 : 10, isBold);
        if (isBold || (mark.kind === "end" && !labelAt(this.labels, ...at)))
          this.ring(at, ...(mark.kind === "pin" ? [7, colour, 2.5] : [1.5, colour, 3]));
      }
    }
  }

  /** The section through these toe points. */
  cursor(toes) {
    const ends = toes.map((toe) => this.camera.project(toe));
    this.context.setLineDash([4, 6]);
    if (ends.length > 1) this.line(ends, INK, 1.3);
    this.context.setLineDash([]);
    for (const end of ends) this.ring(end, 3.5, INK, 1.5);
  }

  bearings() {
    const { camera } = this;
    const [x, y] = [44, camera.height - 42];
    AXES.forEach((axis, n) => {
      const [dx, dy] = camera.step(axis).map((part) => part / camera.pixelsPerMm);
      this.line(
        [
          [x, y],
          [x + 24 * dx, y + 24 * dy],
        ],
        AXIS_COLOURS[n],
        1.5,
      );
      this.text("xyz"[n], x + 33 * dx, y + 33 * dy, AXIS_COLOURS[n]);
    });
    const most = 130 / camera.pixelsPerMm;
    const length = [5, 2, 1].map((digit) => digit * 10 ** Math.floor(Math.log10(most))).find((each) => each <= most);
    const [right, low] = [camera.width - 16, camera.height - 14];
    const left = right - length * camera.pixelsPerMm;
    this.line(
      [
        [left, low - 4],
        [left, low],
        [right, low],
        [right, low - 4],
      ],
      INK,
      1.2,
    );
    this.text(`${Number(length.toPrecision(1))} mm`, (left + right) / 2, low - 11);
  }
}
