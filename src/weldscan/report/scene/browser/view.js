// The 3D view of the report, the workbench and the page of 3D stress. _packed.py says what a scene is.
// A click on a weld sends the event "pick", whose detail is a place: {seam, surface, position_mm}.
// The section viewer's event "section" moves the cursor.

const PICK_PX = 14;
const PICK_MM = 40; // a click on the part further than this from any toe picks nothing
const EVERYWHERE = AXES.map(() => [-1e30, 1e30]);

class SceneView {
  camera = new Camera();
  /** The box, about the scene's origin, outside which the part is pale. */
  kept = EVERYWHERE;
  /** Draws in place of the marks, and may take over drags: {draw(pen), grab(x, y) -> undefined | {move(x, y), drop()}}. */
  tool = null;
  labels = [];

  constructor(host) {
    this.host = Object.assign(host, { view: this });
    this.canvas = Object.assign(element("canvas", ""), { tabIndex: 0, role: "img", ariaLabel: "The part in 3D" });
    this.key = element("div", "scene-key");
    this.remarks = element("div", "");
    const wheel = host.classList.contains("in-page") ? "click, then scroll" : "scroll";
    const help = element("div", "scene-help", `Drag to turn · right-drag to move · ${wheel} to zoom`);
    const foot = element("div", "scene-foot", this.remarks, help);
    const buttons = [button("Whole part", () => this.fit()), button("Reset view", () => this.reset())];
    this.panels = [this.key, element("div", "scene-buttons", ...buttons), foot];
    host.append(this.canvas, ...this.panels);
    this.choosePainter();
    obeyPointerAndKeys(this);
    document.addEventListener("section", ({ detail }) => this.select(detail));
    new ResizeObserver(() => this.draw()).observe(host);
  }

  /** The painter has a canvas of its own. Copied to a plain one, the picture prints and outlives a lost context. */
  choosePainter(mayUseWebGl = true) {
    this.backing = document.createElement("canvas");
    try {
      this.painter = new (mayUseWebGl ? WebGlPainter : FlatPainter)(this.backing);
    } catch {
      this.choosePainter(false);
      return;
    }
    this.backing.addEventListener("webglcontextlost", () => {
      this.choosePainter(false);
      if (this.scene) this.load();
    });
  }

  show(scene, { keepCamera = false } = {}) {
    const before = this.scene;
    this.scene = { colourings: [], marks: [], ...unpacked(scene) };
    this.bounds = boundsOf(this.scene.shape.points);
    this.selected = this.probe = this.sight = null;
    if (keepCamera && before) this.camera.target = plus(plus(this.camera.target, before.origin), scene.origin, -1);
    else this.reset();
    this.load();
  }

  load() {
    this.painter.load(this.scene);
    this.colourBy(this.wanted);
  }

  colourBy(label) {
    const { colourings } = this.scene;
    this.wanted = label;
    this.probe = null;
    this.colouring = colourings.find((each) => each.label === label) ?? colourings[0];
    this.painter.colour(this.scene, this.colouring);
    this.key.replaceChildren(...keyOf(this.scene, this.colouring, (chosen) => this.colourBy(chosen)));
    this.remarks.textContent = this.scene.notes?.join(" ") ?? "";
    this.draw();
  }

  reset() {
    const { front, up, focus, widest } = this.scene.look;
    this.camera.face(front, up);
    this.fit(this.keptPoints);
    if (this.camera.span > widest) Object.assign(this.camera, { span: widest / 2, target: focus });
  }

  get keptPoints() {
    const { points } = this.scene.shape;
    const kept = [];
    for (let vertex = 0; 3 * vertex < points.length; vertex++) {
      if (isInside(pointAt(points, vertex), this.kept)) kept.push(...pointAt(points, vertex));
    }
    return kept.length ? kept : points;
  }

  fit(points = this.scene.shape.points) {
    this.measure();
    this.camera.fit(points);
    this.redraw();
  }

  /** Finding what the part hides takes too long for every frame, so it waits until the turning stops. */
  get hidden() {
    if (!this.isDragged && this.sight?.front !== this.camera.front) {
      const mayHide = this.scene.marks.filter(({ facing }) => facing);
      this.sight = { front: this.camera.front, hidden: hiddenAmong(mayHide, this.scene.shape, this.camera) };
    }
    return this.sight?.hidden ?? new Set();
  }

  /** Those in sight. Some belong to one colouring. */
  get marks() {
    const { hidden, colouring: chosen } = this;
    const shown = this.scene.marks.filter(
      (mark) => !hidden.has(mark) && (!mark.colouring || mark.colouring === chosen?.label),
    );
    return this.probe ? [...shown, this.probe] : shown;
  }

  /** Marks the section nearest to a place. */
  select(place) {
    this.selected = place;
    this.redraw();
  }

  /** The toe points of the section nearest to a place. */
  toesAt({ seam, surface, position_mm: position }) {
    const { lines } = this.scene;
    const owners = (lines?.toes ?? []).flatMap((toe, n) => (toe.seam === seam && toe.surface === surface ? [n] : []));
    const gap = (index) => Math.abs(lines.positions[index] - position);
    const found = owners
      .map((owner) => nearestPiece(lines, (index) => (lines.owners[index] === owner ? gap(index) : Infinity)))
      .filter((index) => index >= 0);
    const least = Math.min(...found.map(gap));
    return found.filter((index) => gap(index) <= least + 1).map((index) => middleOf(lines.pieces, index));
  }

  /** The place that a pixel shows, if any. */
  placeAt(x, y) {
    const {
      camera,
      marks,
      scene: { shape, lines },
    } = this;
    const pixelsTo = (point) => Math.hypot(...plus(camera.project(point), [x, y, 0], -1).slice(0, 2));
    const mark =
      labelAt(this.labels, x, y)?.mark ?? marks.find(({ kind, at }) => kind === "pin" && pixelsTo(at) < PICK_PX / 2);
    if (mark?.place || !lines) return mark?.place;
    const hit = hitOf(shape, camera, x, y);
    const index = hit
      ? nearestPiece(lines, (n) => Math.hypot(...plus(middleOf(lines.pieces, n), hit.point, -1)), PICK_MM)
      : nearestPiece(lines, (n) => pixelsTo(middleOf(lines.pieces, n)), PICK_PX);
    if (index < 0) return undefined;
    const { seam, surface } = lines.toes[lines.owners[index]];
    return { seam, surface, position_mm: Number(lines.positions[index].toFixed(3)) };
  }

  click(x, y) {
    if (this.colouring?.values) {
      const hit = hitOf(this.scene.shape, this.camera, x, y);
      this.probe = hit && { kind: "value", at: hit.point, text: this.colouring.values[hit.vertex].toFixed(2) };
      this.redraw();
    }
    const detail = this.placeAt(x, y);
    if (!detail) return;
    this.select(detail);
    this.host.dispatchEvent(new CustomEvent("pick", { detail, bubbles: true }));
  }

  /** Keeps the last size while the view is hidden. */
  measure() {
    const { clientWidth: width, clientHeight: height } = this.host;
    if (width && height) Object.assign(this.camera, { width, height });
  }

  /** Draws at the next frame, however often it is asked. */
  redraw() {
    this.frame ||= requestAnimationFrame(() => this.draw());
  }

  draw() {
    cancelAnimationFrame(this.frame);
    this.frame = 0;
    if (!this.scene) return;
    const { canvas, backing, camera } = this;
    this.measure();
    const [width, height] = [camera.width, camera.height].map((side) =>
      Math.round(side * Math.min(2, devicePixelRatio)),
    );
    for (const each of [canvas, backing])
      if (each.width !== width || each.height !== height) Object.assign(each, { width, height });
    this.depthMm =
      Math.hypot(...this.bounds.map(([low, high]) => Math.max(-low, high))) +
      Math.hypot(...camera.target) +
      camera.span;
    this.painter.paint(this);
    const context = canvas.getContext("2d");
    context.setTransform(width / camera.width, 0, 0, height / camera.height, 0, 0);
    context.clearRect(0, 0, camera.width, camera.height);
    context.drawImage(backing, 0, 0, camera.width, camera.height);
    const pen = new Pen(context, camera, this.panels);
    if (this.tool) this.tool.draw(pen);
    else {
      if (this.selected) pen.cursor(this.toesAt(this.selected));
      pen.marks(this.marks);
    }
    pen.bearings();
    this.labels = pen.labels;
  }
}
