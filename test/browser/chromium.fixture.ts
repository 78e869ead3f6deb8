import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import { type Browser, chromium } from "playwright-core";

const FLAGS = ["gpu", "quic", "background-networking", "component-update", "sync"].map((what) => `--disable-${what}`);

/** The machine's own Chromium, headless. */
export function launchChromium(): Promise<Browser> {
  const folders = process.env.PATH!.split(delimiter);
  const onPath = ["chromium", "chromium-browser", "google-chrome"].flatMap((name) =>
    folders.map((at) => join(at, name)),
  );
  const executablePath = process.env.CHROMIUM_BIN ?? onPath.find(existsSync);
  if (!executablePath) throw new Error("these tests need Chromium; put it on PATH, or name it in CHROMIUM_BIN");
  return chromium.launch({ executablePath, args: FLAGS });
}
