import js from "@eslint/js";
import globals from "globals";

const PARSES_HTML = ["innerHTML", "outerHTML", "insertAdjacentHTML"];

export default [
  {
    files: ["web/static/**/*.js"],
    languageOptions: { globals: globals.browser },
    rules: {
      ...js.configs.recommended.rules,
      curly: "error",
      eqeqeq: ["error", "always", { null: "ignore" }],
      "no-eval": "error",
      "no-restricted-properties": ["error", ...PARSES_HTML.map((property) => ({ property }))],
      "prefer-const": "error",
    },
  },
  { files: ["web/static/driver/*.js", "web/static/common/{dom,numbers,reports}.js"], languageOptions: { ecmaVersion: 2019 } },
];
