// Starts Chromium, and works the built page as a user would.

import assert from "node:assert/strict";
import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import { chromium } from "playwright-core";

export const PAGE = new URL("../../target/web/index.html", import.meta.url);
/** Only a failing test waits this long, so it can allow for a loaded machine. */
export const PATIENCE_MS = 120_000;

export function launch(...flags) {
  const names = ["chromium", "chromium-browser", "google-chrome"];
  const onPath = process.env.PATH.split(delimiter).flatMap((folder) =>
    names.map((name) => join(folder, name)),
  );
  const executablePath = process.env.SETSH_CHROMIUM ?? onPath.find(existsSync);
  assert.ok(executablePath, "Chromium is not on PATH; SETSH_CHROMIUM can name it");
  const args = ["--disable-background-networking", "--disable-component-update", ...flags];
  return chromium.launch({ executablePath, args, timeout: PATIENCE_MS });
}

/** Waits until `read` gives `expected`, or text that matches it. */
export async function eventually(read, expected) {
  const check = expected instanceof RegExp ? assert.match : assert.deepEqual;
  for (const deadline = Date.now() + PATIENCE_MS; ; ) {
    const value = await read();
    try {
      return check(value, expected);
    } catch (error) {
      if (Date.now() > deadline) throw error;
    }
    await new Promise((resolve) => setTimeout(resolve, 25));
  }
}

/** In the page: those of the selectors whose element is absent, or scrolled or cut from view. */
async function outOfView(selectors) {
  const isWhole = (target) =>
    new Promise((resolve) => {
      const observer = new IntersectionObserver(([{ intersectionRatio, boundingClientRect }]) => {
        observer.disconnect();
        resolve(intersectionRatio > 0.98 && boundingClientRect.height > 0);
      });
      observer.observe(target);
    });
  const unseen = [];
  for (const selector of selectors) {
    const target = document.querySelector(selector);
    if (!target || !(await isWhole(target))) unseen.push(selector);
  }
  return unseen;
}

export class Tab {
  constructor(page) {
    this.page = page;
    this.field = page.getByRole("textbox", { name: "Command" });
    this.log = page.getByRole("log");
  }

  idle() {
    return this.page.locator("#shell[data-busy=false]").waitFor({ state: "attached" });
  }

  async goto(address) {
    await this.page.goto(String(address));
    await this.idle();
  }

  async reload() {
    await this.page.reload();
    await this.idle();
  }

  /** Starts a line, and does not wait for it. */
  async enter(line) {
    await this.field.fill(line);
    await this.field.press("Enter");
  }

  /** Runs lines, and returns the reply to the last. */
  async run(...lines) {
    await this.enter(lines.join("\n"));
    await this.idle();
    return (await this.texts(".reply")).at(-1)?.trimEnd();
  }

  async paste(text) {
    await this.page.context().grantPermissions(["clipboard-read", "clipboard-write"]);
    await this.page.evaluate((copied) => navigator.clipboard.writeText(copied), text);
    await this.page.keyboard.press("ControlOrMeta+v");
  }

  async drop(name, contents) {
    const dataTransfer = await this.page.evaluateHandle(
      ([fileName, base64]) => {
        const transfer = new DataTransfer();
        const bytes = Uint8Array.from(atob(base64), (byte) => byte.charCodeAt(0));
        transfer.items.add(new File([bytes], fileName));
        return transfer;
      },
      [name, Buffer.from(contents).toString("base64")],
    );
    await this.page.dispatchEvent("main", "drop", { dataTransfer });
  }

  /** Drops a page, and opens it as a lesson. */
  async follow(name, contents) {
    await this.drop(name, contents);
    await this.page.click("#follow");
    await this.idle();
  }

  /** Waits until the prompt has `line` ready, and presses Enter. */
  async accept(line) {
    await eventually(() => this.field.inputValue(), line);
    await this.field.press("Enter");
    await this.idle();
  }

  click(name) {
    return this.page.getByRole("button", { name, exact: true }).click();
  }

  texts(selector) {
    return this.page.locator(selector).allTextContents();
  }

  /** Waits until the whole of each element is on the screen. */
  sees(...selectors) {
    return eventually(() => this.page.evaluate(outOfView, selectors), []);
  }

  /** Waits until the elements have these texts, or until their joined text matches. */
  shows(selector, expected) {
    const joined = async () => (await this.texts(selector)).join("\n");
    return eventually(Array.isArray(expected) ? () => this.texts(selector) : joined, expected);
  }
}
