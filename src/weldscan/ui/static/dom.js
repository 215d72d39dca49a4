export const byId = (id) => document.getElementById(id);

/** Children that are strings stay text. */
export function make(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

export const button = (label, onclick, className = "") => make("button", { type: "button", onclick, className }, label);

/** Says what went wrong above the page. With no text, takes that away. */
export function alertWith(text = "") {
  byId("alert").hidden = !text;
  byId("alert").querySelector("p").textContent = text;
}

/** With no text, hides the progress. */
export function showProgress(text = "", detail = "", cancel = null) {
  const panel = byId("progress");
  panel.hidden = !text;
  panel.querySelector("strong").textContent = text;
  panel.querySelector("p").textContent = detail;
  panel.querySelector("button").onclick = cancel;
}
