// The settings, drawn from the fields that _form.py describes. A value is text, true, or a list of texts.

import { button, make } from "./dom.js";
import { upload } from "./server.js";

const USUAL_LABELS = ["part", "weld", "procedure", "inspector", "scanner"];
const CHOOSE_FILE = "\0";

function textControl({ kind, form, unit, default: usual }) {
  const input = make("input", { type: "text", placeholder: usual ?? (kind === "text" ? form : ""), spellcheck: false });
  if (kind === "number") input.inputMode = "decimal";
  // "1,500" could mean either, so it is left for the measurement to refuse.
  const get = () => (kind === "number" ? input.value.trim().replace(/^(\d+),(\d{1,2})$/, "$1.$2") : input.value.trim());
  const node = make("div", { className: "with-unit" }, input, make("span", {}, unit));
  return { node, input, get, set: (value = "") => (input.value = value) };
}

function switchControl() {
  const input = make("input", { type: "checkbox" });
  return { node: input, input, get: () => input.checked, set: (value = false) => (input.checked = value) };
}

function choiceControl({ name, choices, default: usual, takes_file }) {
  const input = make("select");
  const picker = make("input", { type: "file", tabIndex: -1 });
  let chosen = "";
  const set = (value = "") => {
    chosen = value === usual ? "" : value;
    const blank = choices.find(([word]) => word === usual)?.[1] ?? (takes_file ? "None" : "Automatic");
    const listed = [["", blank], ...choices.filter(([word]) => word !== usual)];
    if (!listed.some(([word]) => word === chosen)) listed.push([chosen, chosen.split("/").at(-1)]);
    if (takes_file) listed.push([CHOOSE_FILE, `Choose a ${choices.length ? `${name} ` : ""}file…`]);
    input.replaceChildren(...listed.map(([word, label]) => new Option(label, word, false, word === chosen)));
  };
  input.oninput = () => {
    if (input.value === CHOOSE_FILE) picker.click();
    else chosen = input.value;
    input.value = chosen;
  };
  picker.onchange = async () => {
    set(await upload("attachments", picker.files[0]));
    picker.value = "";
    input.dispatchEvent(new Event("input", { bubbles: true }));
  };
  return { node: make("div", {}, input, ...(takes_file ? [picker] : [])), input, get: () => chosen, set };
}

/** Rows of a name and a text, with always one to spare. */
function pairsControl() {
  const node = make("div", { className: "pairs" });
  const addRow = (name = "", text = "") =>
    node.append(
      make("input", { type: "text", value: name, placeholder: "other", ariaLabel: "Name of a label" }),
      make("input", { type: "text", value: text, ariaLabel: name || "Text of a label" }),
    );
  const rows = () =>
    [...node.children].flatMap((each, n, all) => (n % 2 ? [] : [[each.value.trim(), all[n + 1].value.trim()]]));
  node.oninput = () => void (rows().at(-1).some(Boolean) && addRow());
  const set = (pairs = []) => {
    const given = pairs.map((pair) => pair.split(/=(.*)/s));
    node.replaceChildren();
    for (const [name, text] of new Map([...USUAL_LABELS.map((each) => [each, ""]), ...given, ["", ""]]))
      addRow(name, text);
  };
  const get = () => rows().flatMap(([name, text]) => (text ? [`${name.replaceAll("=", ":")}=${text}`] : []));
  return { node, input: node, get, set };
}

const CONTROLS = {
  text: textControl,
  number: textControl,
  switch: switchControl,
  choice: choiceControl,
  pairs: pairsControl,
};

export class SettingsForm {
  #rows = new Map();

  constructor(host, fields, onChange) {
    this.onChange = onChange;
    const groups = new Map([["", host]]);
    for (const field of fields) {
      const control = CONTROLS[field.kind](field);
      const id = (control.input.id = `option-${field.name}`);
      const label = make("label", { htmlFor: id }, field.label);
      const parts = field.kind === "switch" ? [make("div", {}, control.node, " ", label)] : [label, control.node];
      const row = make("div", { className: "field" }, ...parts, make("span", { className: "small" }, field.hint));
      row.classList.toggle("of-one-scan", field.of_one_scan);
      if (!groups.has(field.group)) {
        const summary = make("summary", {}, field.group, make("span", { className: "count" }));
        groups.set(field.group, host.appendChild(make("details", {}, summary)));
      }
      groups.get(field.group).append(row);
      this.#rows.set(field.name, { field, control, row });
    }
    this.groups = [...groups.values()].slice(1);
    host.addEventListener("input", ({ target }) => {
      target.closest(".field").classList.remove("wrong");
      if (target.id === "option-standard") this.#offerLevels();
      this.#changed();
    });
  }

  /** Only those that were set. */
  get values() {
    const all = [...this.#rows].map(([name, { control }]) => [name, control.get()]);
    return Object.fromEntries(all.filter(([, value]) => value === true || value.length));
  }

  set values(values) {
    for (const [name, { control, row }] of this.#rows) {
      control.set(values[name]);
      row.classList.remove("wrong");
    }
    this.#offerLevels(values.require);
    this.#changed();
  }

  /** An undefined value puts that setting back to its default. */
  change(values) {
    this.values = { ...this.values, ...values };
  }

  /** The levels of a known standard are a list; those of the user's own file are typed. */
  #offerLevels(wanted = this.values.require) {
    const required = this.#rows.get("require");
    const { standard } = this.values;
    const levels = required.field.levels[standard];
    const choices = levels?.map((level) => [level, level]);
    const control = levels ? choiceControl({ choices, default: null }) : textControl(required.field);
    control.input.id = required.control.input.id;
    control.set(standard && (levels?.includes(wanted) ?? true) ? wanted : undefined);
    if (levels) control.input.options[0].text = "None";
    required.control.node.replaceWith(control.node);
    required.control = control;
    required.row.hidden = !standard;
  }

  #changed() {
    const set = Object.keys(this.values).map((name) => this.#rows.get(name).row);
    for (const group of this.groups) {
      const count = set.filter((row) => group.contains(row)).length;
      group.querySelector(".count").textContent = count ? `${count} set` : "";
    }
    this.onChange();
  }

  #reveal({ row, control }) {
    row.closest("details")?.setAttribute("open", "");
    row.scrollIntoView({ block: "nearest" });
    control.input.focus();
  }

  /** Messages name the command line's flags. Here each becomes its field's label, and leads to that field. */
  linkFlags(root, areWrong = false) {
    const walker = document.createTreeWalker(root, NodeFilter.SHOW_TEXT);
    const texts = [];
    while (walker.nextNode()) texts.push(walker.currentNode);
    for (const text of texts) {
      const parts = text.data.split(/((?<![\w-])--[a-z][a-z-]*[a-z])/).map((part) => {
        const found = [...this.#rows.values()].find(({ field }) => field.flag === part);
        if (found && areWrong) found.row.classList.add("wrong");
        return found ? button(found.field.label, () => this.#reveal(found), "link") : part;
      });
      if (parts.length > 1) text.replaceWith(...parts);
    }
  }
}
