// The page of one entry. It follows the entry's state on the server, and draws whatever has changed.

import { boxOf } from "./crop.js";
import { alertWith, button, byId, make, showProgress } from "./dom.js";
import { SettingsForm } from "./form.js";
import { ask } from "./server.js";
import { canUse, TOOLS } from "./tools.js";

const POLL_MS = 300;
const STAGES = {
  read: "reading the file",
  "find the weld": "finding the weld",
  "cut sections": "cutting sections",
  "measure sections": "measuring the toes",
  stress: "solving the stress",
  assess: "judging the weld",
};
const PROBLEMS = {
  no_weld: "No weld was found",
  option: "Check the settings",
  input: "This could not be done",
  crash: "The run failed",
  cancelled: "Cancelled",
};

const TOOL_BUTTONS = document.querySelectorAll("[data-tool]");

const sorted = (values = {}) => JSON.stringify(Object.entries(values).sort());

export class Bench {
  state = null;
  #visit = 0; // answers that arrive after the user has moved on are dropped

  constructor(start) {
    this.start = start;
    this.view = new SceneView(byId("view"));
    this.form = new SettingsForm(byId("fields"), start.fields, () => this.#compareSettings());
    byId("settings").onsubmit = (event) => {
      event.preventDefault();
      this.measure();
    };
    byId("reset").onclick = () => (this.form.values = {});
    byId("copy").onclick = () => navigator.clipboard.writeText(byId("command").textContent);
    byId("solve").onclick = () => this.#order("stress", this.place);
    byId("view").addEventListener("pick", ({ detail }) => this.sections?.show(detail));
    byId("sections").addEventListener("section", ({ detail }) => this.#standAt(detail));
    byId("findings").onclick = ({ target }) => {
      const place = target.closest("[data-position]")?.dataset;
      if (place) this.sections.show({ ...place, position_mm: place.position });
    };
    for (const each of TOOL_BUTTONS) {
      each.onclick = () => this.#useTool(this.tool === each.dataset.tool ? null : each.dataset.tool);
    }
  }

  get #address() {
    return `entries/${this.state.number}`;
  }

  async open(number) {
    this.close();
    const visit = this.#visit;
    const state = await ask(`entries/${number}`);
    if (visit !== this.#visit) return;
    this.state = state;
    this.drawn = {};
    this.form.values = state.options;
    byId("fields").parentElement.scrollTop = byId("results").scrollTop = 0;
    this.#useTool(null);
    this.#showFrame();
    const isOutdated = state.batch && sorted(state.options) !== sorted(state.shown?.options);
    const isUnmeasured = !state.shown && !state.problem;
    if (!state.progress && (isOutdated || isUnmeasured || state.is_corrected))
      await this.#order("measure", { options: state.options });
    else await this.#follow();
  }

  close() {
    this.#visit++;
    this.state = byId("bench").ariaBusy = null;
    showProgress();
  }

  async measure() {
    this.#useTool(null);
    const remember = this.state.kind !== "sample" && !this.state.batch;
    await this.#order("measure", { options: this.form.values, remember });
  }

  async #order(job, content) {
    alertWith();
    byId("bench").ariaBusy = true;
    const [visit, answer] = [this.#visit, await ask(`${this.#address}/${job}`, "POST", content)];
    if (job === "measure") this.start.remembered = answer;
    if (visit === this.#visit) await this.#follow();
  }

  async #follow() {
    const [visit, address] = [++this.#visit, this.#address];
    while (visit === this.#visit) {
      const state = await ask(address);
      const fetched = (name, stamp) => stamp && stamp !== this.drawn[name] && ask(`${address}/files/${name}.json`);
      // While a job runs, a file may be replaced between the two questions.
      const files = await Promise.all([fetched("scan", state.scan), fetched("view", state.shown?.stamp)]).catch(
        (error) => {
          if (!state.progress) throw error;
        },
      );
      if (visit !== this.#visit) return;
      if (files) this.#show(state, ...files);
      if (!state.progress) return;
      await new Promise((resolve) => setTimeout(resolve, POLL_MS));
    }
  }

  #showFrame() {
    const { kind, name, batch } = this.state;
    byId("bench").className = { batch: "batch", results: "earlier" }[kind] ?? "";
    byId("title").textContent = name;
    document.title = `${name} · weldscan`;
    Object.assign(byId("up"), { hidden: !batch, href: `#${batch}` });
    this.backdrop = null;
    this.#showResult(null);
    this.#showStatus();
  }

  #show(state, backdrop, view) {
    this.state = state;
    if (backdrop) this.backdrop = backdrop;
    if (view || (!state.shown && (backdrop || this.drawn.view))) this.#showResult(view || null);
    Object.assign(this.drawn, { scan: state.scan, view: state.shown?.stamp });
    this.#showStatus();
  }

  /** With no result, the scan alone. */
  #showResult(result) {
    const scene = (result?.scene ?? this.backdrop) && { ...this.backdrop, ...result?.scene };
    byId("findings").innerHTML = result?.findings ?? "";
    byId("sections").innerHTML = result?.sections ?? "";
    byId("view").hidden = !scene;
    if (this.state.kind !== "results") this.form.linkFlags(byId("findings"));
    if (scene) {
      this.view.kept = boxOf(this.form.values.crop, scene.origin);
      const air = result && String(this.state.shown.air);
      this.view.show(scene, { keepCamera: this.drawn.air === air && Boolean(air) });
      this.drawn.air = air;
    }
    this.sections = result?.sections && weldscanSections.mount(byId("sections"), { oneAtATime: true });
    if (this.sections) this.sections.show(this.state.shown.start);
    this.#useTool(this.tool && canUse(this.tool, this.state) ? this.tool : null);
  }

  #showStatus() {
    const { progress, problem, shown, stress, files, kind } = this.state;
    byId("bench").ariaBusy = Boolean(progress);
    const isCompiling = progress?.includes("compiling");
    const words = isCompiling ? "preparing weldscan for this computer" : (STAGES[progress] ?? progress ?? "");
    const detail = isCompiling
      ? `This happens once, and takes about a minute (${progress.split("compiling, ").at(-1)}).`
      : "";
    showProgress(words && `${words[0].toUpperCase()}${words.slice(1)}…`, detail, () =>
      ask(`${this.#address}/cancel`, "POST"),
    );
    byId("problem").replaceChildren(...(problem ? [this.#problemCard(problem)] : []));
    if (byId("stress").html !== stress?.html) {
      byId("stress").innerHTML = (byId("stress").html = stress?.html) ?? "";
      this.form.linkFlags(byId("stress"));
      byId("results").scrollTop = 0;
    }
    if (problem) byId("results").scrollTop = 0;
    byId("solve").hidden = !canUse("bands", this.state); // a lone profile has no third dimension
    byId("solve").disabled = Boolean(progress);
    byId("repeat").hidden = !shown?.command;
    byId("command").textContent = shown?.command ?? "";
    for (const each of TOOL_BUTTONS) each.disabled = !canUse(each.dataset.tool, this.state);
    this.#showDownloads(progress && kind === "batch" ? [] : files);
    this.#compareSettings();
  }

  #problemCard({ kind, text, task }) {
    const title = task === "solve" && kind !== "cancelled" ? "No 3D stress" : PROBLEMS[kind];
    const tone = { cancelled: "", no_weld: "warn" }[kind] ?? "bad";
    const card = make(
      "section",
      { className: `card ${tone}` },
      make("p", { className: "lead" }, title),
      make("p", {}, text),
    );
    this.form.linkFlags(card, kind === "option");
    if (kind === "no_weld") card.append(button("Crop to the weld", () => this.#useTool("crop")));
    return card;
  }

  #showDownloads(files) {
    const addresses = files.map(({ path }) => `${this.#address}/files/${path}`);
    const page = addresses.find((address) => address.endsWith(".html"));
    if (byId("files").listed === String(addresses)) return;
    const link = (label, href) => make("a", { href, download: "" }, label);
    const links = files.map(({ label }, n) => link(label, `${addresses[n]}?download`));
    byId("files").listed = String(addresses);
    byId("files").replaceChildren(...links, link("Everything (ZIP)", `${this.#address}/everything`));
    byId("report").href = page ?? "";
    for (const each of [byId("report"), byId("download")]) each.classList.toggle("unavailable", (each.inert = !page));
  }

  /** Numbers must not seem to belong to settings that they were not made with. */
  #compareSettings() {
    const shown = this.state?.shown;
    const isStale = Boolean(shown?.options) && sorted(shown.options) !== sorted(this.form.values);
    byId("stale").hidden = !isStale;
    byId("bench").classList.toggle("stale", isStale);
    for (const each of TOOL_BUTTONS) each.classList.toggle("in-use", each.dataset.tool in this.form.values);
    if (!this.view.scene || this.view.tool) return;
    const kept = boxOf(this.form.values.crop, this.view.scene.origin);
    if (String(kept) !== String(this.view.kept)) this.view.redraw();
    this.view.kept = kept;
  }

  #standAt(place) {
    this.place = place;
    byId("solve").textContent = `3D stress at ${place.position_mm} mm`;
  }

  #useTool(name) {
    const [wasCropping, isCropping] = [this.tool === "crop", name === "crop"];
    this.tool = name;
    this.view.tool = null;
    for (const each of TOOL_BUTTONS) each.ariaPressed = each.dataset.tool === name;
    byId("tool").hidden = !name;
    byId("tool").replaceChildren(...(name ? TOOLS[name](this, () => this.#useTool(name)) : []));
    byId("below").hidden = isCropping; // the box needs the room
    this.#compareSettings();
    if (isCropping && !wasCropping) this.view.fit(this.view.tool.corners.flat());
    if (wasCropping && !isCropping) this.view.fit(this.view.keptPoints);
    this.view.redraw();
  }
}
