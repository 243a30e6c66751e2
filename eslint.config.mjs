import js from "@eslint/js";
import globals from "globals";

export default [
  { ignores: ["target", "runs"] },
  js.configs.recommended,
  { files: ["crates/**/*.js", "src/**/*.js"], languageOptions: { globals: globals.browser } },
  { files: ["crates/report/**/*.js"], languageOptions: { sourceType: "script" } },
  // These run in Node, and hand functions to the browser.
  { files: ["tests/browser/*.mjs", "benches/*.mjs"], languageOptions: { globals: { ...globals.node, ...globals.browser } } },
];
