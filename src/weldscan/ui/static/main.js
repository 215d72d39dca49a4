// Starts the workbench, shows its first page, and opens what is dropped on it. The address's #number names the entry.

import { Bench } from "./bench.js";
import { alertWith, button, byId, make, showProgress } from "./dom.js";
import { chosenFiles, droppedFiles, openFiles } from "./opening.js";
import { ask } from "./server.js";

addEventListener("unhandledrejection", (event) => {
  event.preventDefault();
  showProgress();
  alertWith(event.reason.message);
});
byId("alert").querySelector("button").onclick = () => alertWith();

const start = await ask("start");
const bench = new Bench(start);

async function route() {
  const number = Number(location.hash.slice(1));
  byId("home").hidden = Boolean(number);
  byId("bench").hidden = byId("actions").hidden = !number;
  alertWith();
  if (!number) return showHome();
  return bench.open(number).catch(async (error) => {
    if (!bench.state) await goTo(null);
    throw error;
  });
}

function goTo(number) {
  history.pushState(null, "", `#${number ?? ""}`);
  return route();
}

async function showHome() {
  bench.close();
  byId("title").textContent = "";
  byId("up").hidden = true;
  document.title = "weldscan";
  const rows = (await ask("entries")).map(({ number, name, opened, brief }) => {
    const remove = async () => {
      if (!confirm(`Remove ${name} and its results from the workbench? Your own files are not touched.`)) return;
      await ask(`entries/${number}`, "DELETE");
      await showHome();
    };
    const when = new Date(1000 * opened).toLocaleString(undefined, { dateStyle: "medium", timeStyle: "short" });
    return make(
      "tr",
      {},
      make("td", {}, make("a", { href: `#${number}` }, name)),
      make("td", {}, brief),
      make("td", { className: "small num" }, when),
      make("td", { className: "small num" }, button("Remove", remove, "link")),
    );
  });
  byId("earlier").hidden = !rows.length;
  byId("earlier")
    .querySelector("tbody")
    .replaceChildren(...rows);
}

async function openSample(name) {
  const number = await ask("entries", "POST", { kind: "sample", name });
  await ask(`entries/${number}/measure`, "POST", { options: start.sample_settings });
  await goTo(number);
}

const openFound = async (found) => goTo(await openFiles(await found, start));

for (const { name, title, about } of start.samples) {
  const made = button(make("strong", {}, title), () => openSample(name));
  made.append(make("span", { className: "small" }, about));
  byId("samples").append(made);
}
byId("formats").textContent = start.suffixes.map((suffix) => suffix.slice(1).toUpperCase()).join(" · ");
byId("about").textContent =
  `weldscan ${start.version}. Nothing leaves this computer. Copies of your scans and their results are kept in ${start.folder}.`;

for (const picker of [byId("choose-files"), byId("choose-folder")]) {
  picker.onchange = () => {
    const found = chosenFiles(picker.files);
    picker.value = "";
    if (found.length) openFound(found);
  };
}
addEventListener("dragover", (event) => {
  if (!event.dataTransfer.types.includes("Files")) return;
  event.preventDefault();
  byId("veil").hidden = false;
});
addEventListener("dragleave", ({ relatedTarget }) => (byId("veil").hidden ||= !relatedTarget));
addEventListener("drop", (event) => {
  if (!event.dataTransfer.types.includes("Files")) return;
  event.preventDefault();
  byId("veil").hidden = true;
  openFound(droppedFiles(event.dataTransfer));
});
addEventListener("click", ({ target }) => (byId("download").open &&= Boolean(target.closest("#download summary"))));
addEventListener("hashchange", route);
route();
