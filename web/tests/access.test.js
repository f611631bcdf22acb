// Screen readers, the keyboard, phones and the two themes.

import assert from "node:assert/strict";
import axe from "axe-core";
import { eventually, PHONE, pageTest } from "./support.js";

const LONG = "一个很长很长的名字".repeat(20);
const SCRIPT = [
  `SADD ${LONG} x ${LONG}`,
  `SADD b x ${"w".repeat(300)}`,
  "SADDD",
  `SINTER ${LONG} b`,
];

async function assertAccessible({ page }) {
  await page.evaluate(axe.source);
  const { violations } = await page.evaluate(() => axe.run({ preload: false }));
  const faults = violations.flatMap(({ id, nodes }) =>
    nodes.map(({ target }) => `${id}: ${target}`),
  );
  assert.deepEqual(faults, []);
}

for (const colorScheme of ["light", "dark"]) {
  pageTest(
    `axe finds no fault of labels, roles or contrast: ${colorScheme}`,
    { colorScheme },
    async (tab) => {
      await tab.run(...SCRIPT);
      await tab.page.getByRole("group", { name: /and b: 1 member, in the result$/ }).waitFor();
      await assertAccessible(tab);
      await tab.click("Check a page");
      await tab.click("Try an example");
      await tab.shows("#verdict", ["The page has mistakes"]);
      await assertAccessible(tab);
    },
  );
}

pageTest(
  "axe finds no fault on a phone, with choices, a caveat and the menu",
  PHONE,
  async (tab) => {
    await tab.run("SADD a x y", "SADD b x y", "SINTERCARD 2 a b LIMIT 1");
    await tab.shows("#caveat", /LIMIT/);
    await tab.click("Search");
    await assertAccessible(tab);
    await tab.click("Keys");
    await tab.click("Menu");
    await assertAccessible(tab);
  },
);

pageTest(
  "the theme follows the system, and a switch overrides it",
  { colorScheme: "dark" },
  async (tab) => {
    const isDark = () =>
      tab.page.evaluate(
        () => getComputedStyle(document.body).backgroundColor.match(/\d+/)[0] < 128,
      );
    assert.equal(await isDark(), true);
    await tab.click("Switch between light and dark");
    await tab.reload();
    assert.equal(await isDark(), false);
  },
);

pageTest(
  "a phone can do without keys, and never scrolls sideways",
  { ...PHONE, locale: "zh-CN" },
  async (tab) => {
    const width = () => tab.page.evaluate(() => document.documentElement.scrollWidth);
    await tab.run(...SCRIPT, "HELP");
    await tab.shows("#result", ["1 个成员"]);
    assert.equal(await width(), 375);
    await tab.field.fill("DBSI");
    await tab.click("补全");
    await eventually(() => tab.field.inputValue(), "DBSIZE ");
    await tab.click("运行");
    await tab.shows(".reply", /\(integer\) 2\n$/);
    await tab.click("上一条");
    assert.equal(await tab.field.inputValue(), "DBSIZE");
    await tab.click("检查文档");
    await tab.click("看个例子");
    await tab.shows("#report", /wrong/);
    assert.equal(await width(), 375);
  },
);

pageTest("the keyboard reaches every control, and the field does not trap it", async (tab) => {
  const { keyboard } = tab.page;
  const focused = () => tab.page.evaluate(() => document.activeElement.id);
  assert.equal(await focused(), "command");
  await keyboard.type("SADD k x");
  await keyboard.press("Escape");
  await keyboard.press("Tab");
  assert.equal(await focused(), "run");
  await keyboard.press("Enter");
  await tab.shows(".reply", ["(integer) 1\n"]);
  const reached = new Set();
  for (let presses = 0; presses < 40; presses++) {
    await keyboard.press("Tab");
    reached.add(await focused());
  }
  const controls = await tab.page
    .locator("button[id]:visible")
    .evaluateAll((all) => all.map(({ id }) => id));
  assert.deepEqual(
    [...controls, "command", "transcript"].filter((id) => !reached.has(id)),
    [],
  );
});
