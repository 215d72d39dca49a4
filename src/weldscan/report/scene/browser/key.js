// The colour key, with a button for each way to colour the scene.

function element(tag, className, ...children) {
  const made = Object.assign(document.createElement(tag), { className });
  made.append(...children);
  return made;
}

function button(label, onclick) {
  return Object.assign(element("button", "", label), { type: "button", onclick });
}

function swatch(className, background) {
  const made = element("i", className);
  made.style.background = background;
  return made;
}

function keyOf({ colourings }, chosen, choose) {
  if (!chosen) return [];
  const choices = colourings.map((each) => {
    const made = button(each.label, () => choose(each.label));
    made.setAttribute("aria-pressed", each === chosen);
    return made;
  });
  const scale = chosen.stops
    ? [chosen.ends[0], swatch("scene-ramp", `linear-gradient(to right, ${chosen.stops})`), chosen.ends[1]]
    : chosen.classes.map(([name, colour]) => element("span", "", swatch("scene-chip", colour), name));
  return [element("div", "scene-choices", ...choices), element("div", "scene-scale", ...scale)];
}
