const { readdirSync, readFileSync } = require("node:fs");
const { recommended } = require("@eslint/js").configs;
const { browser } = require("globals");

/** The scripts of such a folder are joined into one, so each sees the top-level names of the others. */
function joined(folder) {
  const texts = readdirSync(folder)
    .filter((name) => name.endsWith(".js"))
    .map((name) => readFileSync(`${folder}/${name}`, "utf8"));
  const declared = [...texts.join("\n").matchAll(/^(const|let|class|function) (\w+)/gm)];
  const globals = Object.fromEntries(
    declared.map(([, kind, name]) => [name, kind === "let" ? "writable" : "readonly"]),
  );
  return {
    files: [`${folder}/*.js`],
    languageOptions: { sourceType: "script", globals },
    rules: { "no-redeclare": ["error", { builtinGlobals: false }], "no-unused-vars": ["error", { vars: "local" }] },
  };
}

module.exports = [
  recommended,
  {
    languageOptions: { globals: browser },
    rules: { eqeqeq: "error", "no-var": "error", "prefer-const": "error", "no-eval": "error" },
  },
  joined("src/weldscan/report/page/templates"),
  joined("src/weldscan/report/scene/browser"),
  {
    files: ["src/weldscan/ui/static/*.js"],
    languageOptions: { globals: { SceneView: "readonly", weldscanSections: "readonly" } },
  },
];
