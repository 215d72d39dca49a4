// Turns what was dropped or chosen into entries: a scan, a batch, or earlier results.

import { showProgress } from "./dom.js";
import { ask, upload } from "./server.js";

const MARK_OF_RESULTS = "sections.npz";
const MARK_OF_BATCH = "bands.csv";

/** Each file of a drop, as {file, folder}; `folder` is empty for a file that was dropped by itself. */
export async function droppedFiles(transfer) {
  const roots = [...transfer.items].map((item) => item.webkitGetAsEntry()).filter(Boolean);
  if (!roots.some((root) => root.isDirectory)) return chosenFiles(transfer.files);
  const found = [];
  const visit = async (item, folder) => {
    if (item.isFile) return found.push({ file: await new Promise((...settle) => item.file(...settle)), folder });
    const reader = item.createReader();
    for (let some; (some = await new Promise((...settle) => reader.readEntries(...settle))).length;) {
      for (const each of some) await visit(each, item.fullPath.slice(1));
    }
  };
  for (const root of roots) await visit(root, "");
  return found;
}

export const chosenFiles = (files) =>
  [...files].map((file) => ({ file, folder: file.webkitRelativePath.split("/").slice(0, -1).join("/") }));

/** The entries to make, each as {kind, name, files}. Scans win over the results that lie beside them. */
function sortOut(found, { suffixes, result_files }) {
  const holding = (name) => new Set(found.filter(({ file }) => file.name === name).map(({ folder }) => folder));
  const [results, batches] = [holding(MARK_OF_RESULTS), holding(MARK_OF_BATCH)];
  const looksLikeScan = ({ name }) =>
    !/^\.|\.truth\.csv$/.test(name) && suffixes.some((end) => name.toLowerCase().endsWith(end));
  const scans = found
    .filter(({ file, folder }) => !results.has(folder) && !batches.has(folder) && (!folder || looksLikeScan(file)))
    .sort((a, b) => a.file.name.localeCompare(b.file.name, undefined, { numeric: true }));
  if (scans.length === 1 && ["summary.json", "toes.csv", "report.html"].includes(scans[0].file.name)) {
    throw new Error(`${scans[0].file.name} is one file of a set of results. Open their whole folder.`);
  }
  if (scans.length) return scans.map(({ file }) => ({ kind: "scan", name: file.name, files: [file] }));
  return [...results].map((place) => ({
    kind: "results",
    name: place.split("/").at(-1) || "Earlier results",
    files: found
      .filter(({ file, folder }) => folder === place && result_files.includes(file.name))
      .map(({ file }) => file),
  }));
}

/** Copies the files to the workbench and starts on them. Returns the number of the entry to show, if there is one. */
export async function openFiles(found, start) {
  const wanted = sortOut(found, start);
  if (!wanted.length) throw new Error("That holds no scan and no results.");
  const huge = wanted.flatMap(({ files }) => files).find(({ size }) => size > start.most_bytes);
  if (huge) throw new Error(`${huge.name}: the workbench takes files of up to ${start.most_bytes / 1e9} GB.`);
  const stop = new AbortController();
  const numbers = [];
  try {
    for (const { kind, name, files } of wanted) {
      numbers.push(await ask("entries", "POST", { kind, name }));
      const count = wanted.length > 1 ? `File ${numbers.length} of ${wanted.length}: ` : "";
      const onShare = (share) =>
        showProgress(`Opening ${name}`, `${count}${Math.round(100 * share)} %`, () => stop.abort());
      for (const file of files) await upload(`entries/${numbers.at(-1)}/input`, file, onShare, stop.signal);
    }
    if (wanted[0].kind === "results") return numbers.length > 1 ? null : numbers[0];
    const name = `${found[0].folder.split("/")[0] || "Batch"}, ${numbers.length} scans`;
    const number =
      numbers.length > 1 ? await ask("entries", "POST", { kind: "batch", name, members: numbers }) : numbers[0];
    await ask(`entries/${number}/measure`, "POST", { options: start.remembered });
    return number;
  } catch (error) {
    await Promise.allSettled(numbers.map((number) => ask(`entries/${number}`, "DELETE")));
    if (!stop.signal.aborted) throw error;
    return null;
  } finally {
    showProgress();
  }
}
