// Bundles the dashboard into dist/dashboard. scripts/build.js runs it, from the package's root.
import { cpSync, readFileSync, writeFileSync } from "node:fs";
import { build } from "esbuild";

const outdir = "dist/dashboard";
await build({
  entryPoints: { app: "packages/dashboard/src/main.tsx" },
  outdir,
  bundle: true,
  minify: true,
  format: "esm",
  target: "es2022",
  conditions: ["millrace-source"],
  logLevel: "warning",
});
cpSync("packages/dashboard/public", outdir, { recursive: true });
const licences = ["preact", "uplot"].map((name) => `${name}\n\n${readFileSync(`node_modules/${name}/LICENSE`)}`);
writeFileSync(`${outdir}/LICENSES.txt`, licences.join("\n\n"));
