// Editing the line: where typing goes, Caps Lock, Tab inside a word, and a phone's buttons.

import assert from "node:assert/strict";
import { eventually, PHONE, pageTest } from "./support.js";

const focused = (tab) => tab.page.evaluate(() => document.activeElement.id);
const hasLine = (tab, line) => eventually(() => tab.field.inputValue(), line);
const tap = (tab, name) => tab.page.getByRole("button", { name, exact: true }).tap();

pageTest("Run this step gives the focus to the prompt", async (tab) => {
  await tab.click("Run this step");
  assert.equal(await focused(tab), "command");
});

for (const [name, options] of [
  ["desktop", {}],
  ["touch screen with keys", PHONE],
]) {
  pageTest(`a line typed after any click goes to the prompt: ${name}`, options, async (tab) => {
    for (const button of ["Run this step", "Next step", "Try Redis sets"]) {
      await tab.click(button);
      await tab.page.keyboard.type("SCARD post:1\n");
      await tab.idle();
    }
    const typed = await tab.texts(".typed");
    const count = "setsh> SCARD post:1";
    assert.deepEqual(typed.slice(4), [count, "setsh> :next", count, count]);
    await tab.page.focus("#next");
    await tab.page.keyboard.press("Space");
    await tab.shows("#step-number", ["3 / 11"]);
    await hasLine(tab, "SADD visitors ann bo ann cy bo");
    await tab.paste("PING");
    await hasLine(tab, "PING");
  });
}

for (const [name, r, c] of [
  ["under Caps Lock", "R", "C"],
  ["on a Russian layout", "к", "с"],
]) {
  pageTest(`Ctrl-R and Ctrl-C work ${name}`, async (tab) => {
    const browser = await tab.page.context().newCDPSession(tab.page);
    const control = (key, code) =>
      browser.send("Input.dispatchKeyEvent", { type: "rawKeyDown", modifiers: 2, key, code });
    await tab.run("SADD a 1");
    await tab.field.fill("draft");
    await control(c, "KeyC");
    await hasLine(tab, "");
    await control(r, "KeyR");
    await tab.shows("#choices [aria-current]", ["SADD a 1"]);
    await tab.field.press("Escape");
    await tab.enter("999999999999 INCR n");
    await tab.shows(".typed", /INCR n$/);
    await control(c, "KeyC");
    await tab.shows(".note", /^Stopped/);
  });
}

pageTest("Tab inside a word completes all of it, and spares the rest", async (tab) => {
  await tab.run("SADD 🐈宠物 cat camel");
  for (const [typed, completed] of [
    ["SME‸MB 🐈宠物", "SMEMBERS‸ 🐈宠物"],
    ["SCARD 🐈‸宠", "SCARD 🐈宠物 ‸"],
    ["SREM 🐈宠物 c‸am cat", "SREM 🐈宠物 camel‸ cat"],
    ["PING\nSCA‸R x\nPING", "PING\nSCARD‸ x\nPING"],
  ]) {
    await tab.field.fill(typed.replace("‸", ""));
    await tab.field.evaluate((field, at) => field.setSelectionRange(at, at), typed.indexOf("‸"));
    await tab.field.press("Tab");
    await hasLine(tab, completed.replace("‸", ""));
    assert.equal(await tab.field.evaluate((field) => field.selectionStart), completed.indexOf("‸"));
  }
});

pageTest("a tap picks a completion, and the keyboard stays open", PHONE, async (tab) => {
  await tab.run('SADD pets cat "cave bear"');
  await tab.field.fill("SREM pets c");
  await tap(tab, "Complete");
  await tap(tab, '"cave bear"');
  await hasLine(tab, 'SREM pets "cave bear" ');
  assert.equal(await focused(tab), "command");
  await tab.shows("#choices button", []);
});

pageTest("a phone's buttons go up and down the history, and search it", PHONE, async (tab) => {
  await tab.run("SADD a 1", "SADD b 2", "SCARD a");
  await tab.field.fill("draft");
  for (const [button, line] of [
    ["Older command", "SCARD a"],
    ["Older command", "SADD b 2"],
    ["Newer command", "SCARD a"],
    ["Newer command", "draft"],
  ]) {
    await tap(tab, button);
    await hasLine(tab, line);
  }
  await tap(tab, "Search");
  await tab.shows("#choices", /no match$/);
  await tab.field.fill("add");
  await tab.shows("#choices button", ["SADD b 2", "SADD a 1"]);
  await tap(tab, "Older command");
  await tab.shows("#choices [aria-current]", ["SADD a 1"]);
  await tap(tab, "SADD b 2");
  await hasLine(tab, "SADD b 2");
  await tab.shows("#choices button", []);
});
