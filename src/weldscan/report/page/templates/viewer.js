// Lets the reader choose a section of each track: by click, slider, buttons or keys.

function fill(svg, { size, markup }) {
  svg.setAttribute("viewBox", `0 0 ${size.join(" ")}`);
  svg.innerHTML = markup;
}

class Viewer {
  constructor(track) {
    this.track = track;
    this.place = { seam: Number(track.dataset.seam), surface: track.dataset.surface };
    this.data = JSON.parse(track.querySelector("script").textContent);
    this.panel = track.querySelector(".viewer");
    this.slider = track.querySelector("input");
    this.arrange(readSection(this.data, this.data.start));
    this.draw(this.data.start);
    this.listen();
  }

  /** One layout for all sections, so that the page stays still while they change. */
  arrange({ points }) {
    const [width, height] = [0, 1].map((axis) => range(points.map((p) => p[axis]))).map(([low, high]) => high - low);
    const isSolved = this.data.stress.some(Boolean),
      isSideBySide = isSolved && height > width / 3;
    this.panel.querySelector(".overview").classList.toggle("side-by-side", isSideBySide);
    this.wholeSize = isSideBySide
      ? [400, 330]
      : [960, Math.round(Math.min(360, Math.max(180, 120 + (850 * height) / width || 0)))];
    this.stressSize = isSolved && (isSideBySide ? [560, 330] : [960, 168]);
  }

  listen() {
    this.slider?.addEventListener("input", () => this.show(Number(this.slider.value)));
    for (const button of this.panel.querySelectorAll("button")) {
      button.onclick = () =>
        this.show(button.dataset.move ? this.index + Number(button.dataset.move) : this.data.start);
    }
    for (const chart of this.track.querySelectorAll("svg.along")) {
      chart.addEventListener("click", (event) => {
        const { x } = new DOMPoint(event.clientX, event.clientY).matrixTransform(chart.getScreenCTM().inverse());
        this.showNearest(this.data.pixel, x);
        this.reveal();
      });
    }
  }

  /** Shows the section whose entry in `values` is nearest to `wanted`. */
  showNearest(values, wanted) {
    this.show(indexOfLeast(values.map((value) => Math.abs(value - wanted))));
  }

  reveal() {
    this.panel.focus({ preventScroll: true });
    this.panel.scrollIntoView({ block: "nearest", behavior: "smooth" });
  }

  show(wanted) {
    this.draw(wanted);
    const detail = { ...this.place, position_mm: this.data.position[this.index] };
    this.track.dispatchEvent(new CustomEvent("section", { bubbles: true, detail }));
  }

  draw(wanted) {
    const { data, panel } = this;
    const index = (this.index = Math.max(0, Math.min(data.position.length - 1, wanted)));
    const section = readSection(data, index);
    fill(panel.querySelector(".whole"), drawWhole(section, this.wholeSize));
    if (this.stressSize) fill(panel.querySelector(".stress"), drawStress(section, this.stressSize));
    panel.querySelectorAll(".close-up").forEach((svg, side) => fill(svg, drawCloseUp(section, section.toes[side])));
    this.fillTable(section);
    panel.querySelector("output")?.replaceChildren(data.position[index]);
    if (this.slider) this.slider.value = index;
    this.slider?.setAttribute("aria-valuetext", `${data.position[index]} mm`);
    for (const cursor of this.track.querySelectorAll(".cursor"))
      cursor.setAttribute("transform", `translate(${data.pixel[index]})`);
  }

  fillTable({ toes }) {
    const { data, panel, index } = this;
    panel.querySelectorAll(".status td").forEach((cell, side) => {
      cell.textContent = toes[side].status || "–";
      cell.classList.toggle("warn", toes[side].status !== "ok");
    });
    const doubts = [...new Set(data.doubt.slice(2 * index, 2 * index + 2))].filter(Boolean);
    panel.querySelector(".doubt").textContent = doubts.length ? `Marked: ${doubts.join("; ")}` : "";
    const outside = data.outside.slice(2 * index, 2 * index + 2);
    panel.querySelectorAll("[data-column]").forEach((row, n) => {
      row.querySelectorAll("td").forEach((cell, side, cells) => {
        cell.textContent =
          data.cells[n][cells.length * index + side] + (row.dataset.column === "kt" && outside[side] ? "*" : "");
      });
    });
    panel.querySelector(".outside").hidden = !outside.includes(1);
  }

  /** How many pixels of this track are on the screen. */
  get exposure() {
    const { top, bottom } = this.track.getBoundingClientRect();
    return Math.min(bottom, innerHeight) - Math.max(top, 0);
  }
}

const mounted = new WeakMap(); // for each element, how to drop the listeners of its earlier content

/** Brings the viewers inside `root` to life. With `oneAtATime`, only the track last asked for is visible. */
function mount(root, { oneAtATime = false } = {}) {
  mounted.get(root)?.abort();
  mounted.set(root, new AbortController());
  const listen = (target, type, handler) => target.addEventListener(type, handler, { signal: mounted.get(root).signal });
  const viewers = [...root.querySelectorAll(".track")].map((track) => new Viewer(track));
  const bringForward = (viewer) => viewers.forEach((each) => (each.track.hidden = oneAtATime && each !== viewer));
  bringForward(viewers.find(({ data }) => data.critical) ?? viewers[0]);

  /** Shows the section nearest to a place. Returns its viewer, if the place's track has one. */
  function show({ seam = 1, surface = "face", position_mm }) {
    const viewer = viewers.find(({ place }) => place.seam === Number(seam) && place.surface === surface);
    if (!viewer) return undefined;
    bringForward(viewer);
    viewer.showNearest(viewer.data.position, Number(position_mm));
    return viewer;
  }

  listen(root, "pick", (event) => show(event.detail)?.reveal());
  listen(root, "click", (event) => {
    const link = event.target.closest("[data-position]");
    if (!link) return;
    event.preventDefault();
    show({ ...link.dataset, position_mm: link.dataset.position })?.reveal();
  });
  listen(document, "keydown", (event) => {
    const way = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
    const isTyping = event.target.matches("input, select, textarea") && !event.target.closest(".viewer");
    const visible = viewers.filter(({ exposure }) => exposure > 0).sort((a, b) => b.exposure - a.exposure);
    const viewer = visible.find(({ track }) => track.contains(document.activeElement)) ?? visible[0];
    if (!way || !viewer || isTyping || event.altKey || event.ctrlKey || event.metaKey) return;
    event.preventDefault();
    viewer.show(viewer.index + way * (event.shiftKey ? 10 : 1));
  });
  return { show };
}
