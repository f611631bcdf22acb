// What stays in view: on a desktop, on a phone, and above a phone's keyboard.

import assert from "node:assert/strict";
import { eventually, PHONE, pageTest } from "./support.js";

const LAST_REPLY = ".entry:last-child .reply";
const ESSENTIALS = ["#next", "#run-step", LAST_REPLY, ".line", "#diagram", "#venn svg"];

const LARGE_STEP = `## A long title ${"W".repeat(120)}

${"Some prose that goes on. ".repeat(80)}

\`\`\`
${`redis> SADD wide ${"members ".repeat(30)}\n`.repeat(40)}\`\`\`

`;

for (const [width, height] of [
  [1280, 800],
  [800, 700],
]) {
  pageTest(
    `the diagram keeps its place and size among many keys: ${width} pixels`,
    { viewport: { width, height } },
    async (tab) => {
      await tab.run("SADD a x", "SADD b x", "SADD c x", "SINTER a b c");
      await tab.sees("#diagram");
      const place = await tab.page.locator("#venn svg").boundingBox();
      await tab.run(...Array.from({ length: 60 }, (_, at) => `SADD k${at} x`), "SINTER a b c");
      await tab.shows("#key-count", ["63"]);
      await tab.page.locator("#try-choose").scrollIntoViewIfNeeded();
      await tab.sees("#try-choose", "#diagram", "#command");
      assert.deepEqual(await tab.page.locator("#venn svg").boundingBox(), place);
    },
  );
}

for (const locale of ["en-US", "zh-CN"]) {
  pageTest(
    `a phone shows Next, the reply, the prompt and the diagram after each step: ${locale}`,
    { ...PHONE, locale },
    async (tab) => {
      for (let step = 1; step <= 11; step++) {
        if (step > 1) await tab.page.tap("#next");
        await tab.page.tap("#run-step");
        await tab.idle();
        const hasDiagram = [4, 5, 6, 7, 11].includes(step);
        await tab.sees("#step-title", "#next", LAST_REPLY, "#command");
        await tab.sees(hasDiagram ? "#diagram" : ".key:first-child");
      }
    },
  );
}

pageTest("a phone's keyboard leaves the essentials in view", PHONE, async (tab) => {
  await tab.run("SADD a x y", "SADD b y", "SINTER a b");
  await tab.page.setViewportSize({ width: 375, height: 360 });
  await tab.sees(...ESSENTIALS, "#run");
  await tab.shows(".member", ["x", "y"]);
  await tab.page.setViewportSize(PHONE.viewport);
  await tab.sees(...ESSENTIALS, "header", "#step-title");
});

pageTest("the layout follows a keyboard that covers the window", PHONE, async (tab) => {
  await tab.run("SADD a x y", "SADD b y", "SINTER a b");
  await tab.page.evaluate(() => {
    Object.defineProperty(visualViewport, "height", { value: 360 });
    visualViewport.dispatchEvent(new Event("resize"));
  });
  const { height } = await tab.page.locator("main").boundingBox();
  assert.equal(height, 360);
});

for (const [name, options] of [
  ["desktop", { viewport: { width: 1280, height: 800 } }],
  ["tablet", { viewport: { width: 768, height: 1024 } }],
  ["phone", PHONE],
]) {
  pageTest(`a large lesson scrolls inside its panel: ${name}`, options, async (tab) => {
    await tab.follow("large.md", LARGE_STEP.repeat(100));
    await tab.run("SADD a x y", "SADD b y", "SINTER a b");
    await tab.sees(...ESSENTIALS, "#steps > :first-child", "#steps > :last-child");
    await tab.page.locator("#step-commands li").last().scrollIntoViewIfNeeded();
    await tab.sees(...ESSENTIALS);
    await tab.click("Next step");
    await tab.sees("#step-title");
  });
}

pageTest("a lesson opens at its top after the report was scrolled", PHONE, async (tab) => {
  await tab.drop("large.md", LARGE_STEP);
  await tab.page.waitForSelector("#follow");
  await tab.page.locator("footer").scrollIntoViewIfNeeded();
  assert.ok((await tab.page.evaluate(() => scrollY)) > 0);
  // A real click would scroll back to the button first.
  await tab.page.dispatchEvent("#follow", "click");
  await tab.idle();
  await tab.sees("header", "#next", "#run-step", ".line");
});

pageTest(
  "a phone cuts no name short, and counts the members that do not fit",
  PHONE,
  async (tab) => {
    const keys = ["newsletter:subscribers", "customers:2024:active"];
    await tab.run(
      `SADD ${keys[0]} ann@example.org christopher alexandra ${"w".repeat(100)}`,
      `SADD ${keys[1]} ann@example.org christopher maximilian`,
      `SINTER ${keys.join(" ")}`,
    );
    await tab.shows(".set-name bdi", keys);
    const cut = await tab.page
      .locator("#formula, .set-name, .set-name bdi, .region, .member")
      .evaluateAll((all) =>
        all
          .filter((it) => it.scrollWidth > it.clientWidth || it.scrollHeight > it.clientHeight + 2)
          .map((it) => it.textContent),
      );
    assert.deepEqual(cut, []);
    await tab.shows(".region", ["alexandra+1", "maximilian", "ann@example.orgchristopher"]);
  },
);

pageTest("on a phone, buttons lead to the keys and to the menu", PHONE, async (tab) => {
  await tab.run("SADD a x y", "SADD b y", "SINTER a b");
  await tab.click("Keys");
  await tab.sees(".key:first-child", "#try-choose");
  await tab.run("SUNION a b");
  await tab.sees("#diagram");
  await tab.click("Menu");
  await tab.click("Start afresh");
  await tab.shows(".key", []);
  await eventually(() => tab.page.locator("#menu").isVisible(), false);
});

for (const [name, options] of [
  ["desktop", { viewport: { width: 1280, height: 600 } }],
  ["phone", PHONE],
]) {
  pageTest(`a long reply opens at its start, if it is the last: ${name}`, options, async (tab) => {
    const members = Array.from({ length: 90 }, (_, at) => `m${at}`).join(" ");
    await tab.run(`SADD a ${members}`, "HELP @set");
    await tab.sees(".entry:last-child .typed");
    await tab.run(`SMISMEMBER a ${members} ${members}`);
    await tab.sees(`${LAST_REPLY} > :first-child`);
    await tab.run("SUNION a b");
    await tab.sees("#diagram", ".entry:last-child .typed");
    await tab.reload();
    await tab.sees(".entry:last-child .typed");
    await tab.run("SMEMBERS a", "PING");
    await tab.sees(LAST_REPLY);
  });
}
