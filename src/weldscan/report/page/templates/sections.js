// Draws one section as SVG text. Points are [x, z] in mm, with z towards the air.

const SIDES = ["left", "right"];
const ALPHABET = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
const FAR_MM = 300; // beyond the edge of any drawing
const ALERTS = {
  unresolved: "Unresolved: may be sharper",
  gap: "Not measured: hole in the scan",
  obstructed: "Not measured: obstructed",
  no_weld: "No weld toe found",
};

let clipCount = 0; // ids must be unique in the page

/** Reads the text that _packing.py writes, as rows of `width` numbers. */
function unpack(text, width) {
  const rows = [],
    sums = Array(width).fill(0);
  let bits = 0,
    shift = 0,
    column = 0;
  for (const character of text) {
    const digit = ALPHABET.indexOf(character);
    bits |= (digit & 31) << shift;
    shift += 5;
    if (digit & 32) continue;
    sums[column] += bits & 1 ? ~(bits >> 1) : bits >> 1;
    bits = shift = 0;
    column = (column + 1) % width;
    if (column === 0) rows.push(sums.map((sum) => sum / 1000));
  }
  return rows;
}

/** Section `index` of a track's data, turned upright. */
function readSection(data, index) {
  const cos = Math.cos(data.turn[index]),
    sin = Math.sin(data.turn[index]);
  const turn = (p) => p && [p[0] * cos - p[1] * sin, p[0] * sin + p[1] * cos, ...p.slice(2)];
  const toes = SIDES.map((side, offset) => {
    const at = 2 * index + offset;
    const read = (name, width = 2) => unpack(data[name][at], width)[0];
    const toe = { side, status: data.status[at], place: data.place[at], radius: read("radius", 1)?.[0] };
    toe.window = turn(read("window", 3));
    for (const name of ["point", "inflection", "centre", "plate_point"]) toe[name] = turn(read(name));
    for (const name of ["tangent", "plate_direction"]) toe[name] = turn(unit(read(name)));
    const along = toe.plate_direction ?? turn([1, 0]);
    return { ...toe, inwards: [along[1], -along[0]], outline: unpack(data.outline[at], 2).map(turn) };
  });
  const [points, stress] = [unpack(data.points[index], 2).map(turn), unpack(data.stress[index], 4).map(turn)];
  return { toes, points, stress, down: turn([0, -1]), fillet: data.fillet };
}

const move = (from, direction, distance) => [from[0] + direction[0] * distance, from[1] + direction[1] * distance];
const distance = (a, b) => Math.hypot(a[0] - b[0], a[1] - b[1]);
const unit = (vector) => vector?.map((part) => part / Math.hypot(...vector));
const range = (values) => [Math.min(...values), Math.max(...values)];
const indexOfLeast = (values) => values.indexOf(Math.min(...values));
const path = (style, d) => `<path class="${style}" d="${d}"/>`;
const text = (x, y, anchor, words, style = "") =>
  `<text class="${style}" x="${x}" y="${y}" text-anchor="${anchor}">${words}</text>`;

function ticks([low, high], count) {
  const least = (high - low) / count,
    decade = 10 ** Math.floor(Math.log10(least));
  const step = decade * [1, 2, 5, 10, 20].find((factor) => factor * decade >= least),
    found = [];
  for (let n = Math.ceil(low / step); n * step <= high; n++) found.push(Number((n * step).toFixed(6)));
  return found;
}

/** A framed plot of the ranges `xs` and `ys` in a box of pixels. */
class Plot {
  constructor(left, top, width, height, xs, ys) {
    Object.assign(this, { left, top, width, height, xs, ys, scale: width / (xs[1] - xs[0]) });
  }

  x(value) {
    return (value - this.xs[0]) * this.scale;
  }
  y(value) {
    return ((this.ys[1] - value) / (this.ys[1] - this.ys[0])) * this.height;
  }
  at(point) {
    return `${this.x(point[0]).toFixed(1)} ${this.y(point[1]).toFixed(1)}`;
  }
  line(style, points) {
    return points.length ? path(style, "M" + points.map((p) => this.at(p)).join("L")) : "";
  }
  marks(style, points, shape = "h0") {
    return path(style, points.map((p) => `M${this.at(p)}${shape}`).join(""));
  }

  /** Clips `content` to the box, and adds the axes. */
  framed(title, content) {
    const { left, top, width, height } = this,
      label = (value) => String(value).replace("-", "−");
    const xTicks = ticks(this.xs, width / 50).map(
      (value) =>
        path("frame", `M${this.x(value)} ${height}v3`) + text(this.x(value), height + 15, "middle", label(value)),
    );
    const yTicks = ticks(this.ys, Math.max(5, height / 40)).map(
      (value) => path("frame", `M0 ${this.y(value)}h-3`) + text(-6, this.y(value) + 4, "end", label(value)),
    );
    return `<g transform="translate(${left} ${top})"><svg width="${width}" height="${height}">${content}</svg>
      ${path("frame", `M0 0H${width}V${height}H0z`)}${xTicks.join("")}${yTicks.join("")}${title}</g>`;
  }
}

/** Shades the metal, fading with depth: a scan does not show where it ends. */
function metal(plot, { points, toes, down }, depth) {
  if (!points.length) return "";
  const [left, right] = [0, -1].map((end) => move(points.at(end), toes.at(end).inwards, FAR_MM));
  const id = `metal-${clipCount++}`,
    inside = plot.line("", [...points, right, move([0, 0], down, 2 * FAR_MM), left]);
  const coarse = points.filter((_, n) => n % Math.ceil(points.length / 60) === 0 || n === points.length - 1);
  const layers = [6, 5, 4, 3, 2, 1].map(
    (n) =>
      `<g stroke="hsl(214 20% ${90.5 + 1.4 * n}%)" stroke-width="${(n * depth * plot.scale) / 3}">${plot.line("", coarse)}</g>`,
  );
  return `<clipPath id="${id}">${inside}</clipPath><g clip-path="url(#${id})">${layers.join("")}</g>`;
}

/** The plate line runs from beyond the scan to the middle of a butt weld, or to a fillet's root. */
function plateLine(plot, section, toe) {
  const { plate_point: anchor, plate_direction: along } = toe;
  if (!anchor || !along) return "";
  const other = section.toes.find((each) => each !== toe);
  const cross = (a, b) => a[0] * b[1] - a[1] * b[0];
  const sine = other.plate_point && other.plate_direction ? cross(along, other.plate_direction) : 0;
  const outwards = toe.side === "left" ? -1 : 1;
  let end = other.status ? -(anchor[0] * along[0] + anchor[1] * along[1]) : -outwards * FAR_MM;
  if (section.fillet && Math.abs(sine) > 0.2)
    end = cross(move(other.plate_point, anchor, -1), other.plate_direction) / sine;
  return plot.line(`plate ${toe.side}`, [move(anchor, along, end), move(anchor, along, outwards * FAR_MM)]);
}

function fit(plot, toe, isCloseUp) {
  const parts = [],
    reach = toe.window[2] * (isCloseUp ? 3 : 2);
  if (toe.centre && toe.radius) {
    const style = `circle ${toe.side}${toe.status === "unresolved" ? " is-bound" : ""}`;
    parts.push(
      `<circle class="${style}" cx="${plot.x(toe.centre[0])}" cy="${plot.y(toe.centre[1])}" r="${toe.radius * plot.scale}"/>`,
    );
  }
  if (toe.inflection && toe.tangent) {
    parts.push(
      plot.line(
        "tangent",
        [-reach, reach].map((way) => move(toe.inflection, toe.tangent, way)),
      ),
    );
  }
  if (isCloseUp && toe.point) parts.push(plot.marks(`toe ${toe.side}`, [toe.point]));
  if (isCloseUp && toe.inflection) parts.push(plot.marks("inflection", [toe.inflection], "m0-4l4 4l-4 4l-4-4z"));
  return parts.join("");
}

function overviewPlot([width, height], xs, ys) {
  return new Plot(52, 22, width - 66, height - 58, xs, ys);
}

/** A plot that shows all of a section, at the same scale both ways. */
function wholePlot({ points, toes }, size) {
  const windows = toes
    .filter((toe) => toe.status)
    .flatMap(({ window }) => [-1, 1].map((way) => move(window, [1, 1], way * window[2])));
  const [xs, ys] = [0, 1].map((axis) => range([...points, ...windows].map((p) => p[axis])));
  const { width, height } = overviewPlot(size, xs, ys),
    [sideRoom, topRoom] = [100, 44]; // for the toes' labels
  const scale = Math.min((width - sideRoom) / (xs[1] - xs[0]), (height - topRoom) / (ys[1] - ys[0]));
  const around = ([low, high], pixels) => [-1, 1].map((way) => (low + high + (way * pixels) / scale) / 2);
  return overviewPlot(size, around(xs, width), around(ys, height));
}

function drawWhole(section, size) {
  const plot = wholePlot(section, size),
    toes = section.toes.filter((toe) => toe.status);
  const windows = toes.map(({ side, inwards, window: [x, z, reach] }) => {
    const edge = 2 * reach * plot.scale,
      label = [0, 1].map((axis) => (edge / 2 + [22, 11][axis]) * inwards[axis]);
    return (
      path(`window ${side}`, `M${plot.at([x - reach, z + reach])}h${edge}v${edge}h${-edge}z`) +
      text(plot.x(x) + label[0], plot.y(z) - label[1] + 4, "middle", side, `side ${side}`)
    );
  });
  const lines = toes.map((toe) => plateLine(plot, section, toe) + fit(plot, toe, false));
  const content = metal(plot, section, 4) + lines.join("") + plot.marks("scan", section.points) + windows.join("");
  const labels =
    text(0, -7, "start", "Whole section", "title") + text(plot.width / 2, plot.height + 31, "middle", "mm, to scale");
  return { size, markup: plot.framed(labels, content) };
}

function drawCloseUp(section, toe) {
  const size = 262,
    page = [316, size + 58],
    [x, z, reach] = toe.window;
  if (!toe.status)
    return { size: page, markup: text(page[0] / 2, size / 3, "middle", `The ${toe.side} toe is not in view`) };
  const plot = new Plot(40, 22, size, size, [x - reach, x + reach], [z - reach, z + reach]);
  let content =
    metal(plot, section, 4 * reach) +
    plot.line(`outline ${toe.side}`, toe.outline) +
    plateLine(plot, section, toe) +
    fit(plot, toe, true) +
    plot.marks(
      "scan",
      section.points.filter((p) => distance(p, toe.window) < 1.5 * reach),
    );
  const alert = ALERTS[toe.status] ?? (toe.radius ? "" : "No concave part, so no radius");
  content += text(size / 2, 18, "middle", alert, "alert");
  const title =
    text(0, -7, "start", `${toe.side === "left" ? "Left" : "Right"} toe`, `side ${toe.side}`) +
    (toe.place ? text(size / 2, size + 31, "middle", `In the scan: ${toe.place}`) : "");
  return { size: page, markup: plot.framed(title, content) };
}

function drawStress({ stress, toes }, size) {
  if (!stress.length)
    return { size, markup: text(size[0] / 2, size[1] / 2, "middle", "The stress in this section was not solved") };
  let travelled = 0;
  const along = stress.map((p, n) => (travelled += n ? distance(p, stress[n - 1]) : 0));
  const placeOf = (point) => along[indexOfLeast(stress.map((p) => distance(p, point)))];
  const marked = toes.filter((toe) => toe.point).map((toe) => ({ side: toe.side, at: placeOf(toe.point) }));
  const origin = marked[0]?.at ?? 0,
    [low, high] = range(stress.flatMap((p) => p.slice(2)));
  const plot = overviewPlot(
    size,
    [-0.02 * travelled - origin, 1.02 * travelled - origin],
    [Math.min(0, low) - 0.1, 1.15 * Math.max(high, 1)],
  );
  const curve = (style, column) =>
    plot.line(
      style,
      stress.map((p, n) => [along[n] - origin, p[column]]),
    );
  const toeLines = marked.map(({ side, at }) => path(`plate ${side}`, `M${plot.x(at - origin)} 0V${plot.height}`));
  const content =
    path("grid", `M0 ${plot.y(1)}H${plot.width}`) + toeLines.join("") + curve("bending", 3) + curve("line both", 2);
  const key = (x, style, words) => path(style, `M${x} -11h20`) + text(x + 25, -7, "start", words);
  const labels =
    text(0, -7, "start", "Surface stress over nominal stress", "title") +
    key(plot.width - 165, "line both", "tension") +
    key(plot.width - 78, "bending", "bending") +
    text(
      plot.width / 2,
      plot.height + 31,
      "middle",
      `Distance along the surface from the ${marked[0]?.side ?? "left"} toe (mm)`,
    );
  return { size, markup: plot.framed(labels, content) };
}
