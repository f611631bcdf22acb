// Runs each test on a fresh page of one shared Chromium.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { after, test } from "node:test";
import { launch, PAGE, PATIENCE_MS, Tab } from "./driver.js";

export { eventually, PAGE, Tab } from "./driver.js";

export const PHONE = { viewport: { width: 375, height: 667 }, isMobile: true, hasTouch: true };

export const projectFile = (path) =>
  readFileSync(new URL(`../../${path}`, import.meta.url), "utf8");

let browser;

after(async () => (await browser)?.close());

export const scriptLink = (...lines) => `${PAGE}#script=${encodeURIComponent(lines.join("\n"))}`;

/**
 * A test on a fresh page. Each also fails on any request, script error or breach of the page's
 * security policy. `options` are Playwright's for a context, with `address` and `beforeLoad`.
 */
export function pageTest(name, options, body = options) {
  test(name, async () => {
    const { address = PAGE, beforeLoad, ...settings } = options;
    browser ??= launch();
    const context = await (await browser).newContext({ locale: "en-US", ...settings });
    context.setDefaultTimeout(PATIENCE_MS);
    const faults = [];
    context.on("request", (request) => {
      const isOwn = request.isNavigationRequest() || /^(blob|data):/.test(request.url());
      if (!isOwn) faults.push(`a request for ${request.url()}`);
    });
    context.on("weberror", (error) => faults.push(String(error.error())));
    context.on("console", (message) => message.type() === "error" && faults.push(message.text()));
    try {
      if (beforeLoad) await context.addInitScript(beforeLoad);
      const tab = new Tab(await context.newPage());
      await tab.goto(address);
      await body(tab, faults);
      assert.deepEqual(faults, []);
    } finally {
      await context.close();
    }
  });
}
