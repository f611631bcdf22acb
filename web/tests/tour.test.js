// The tour in both languages. web/check also replays its files with --strict.

import assert from "node:assert/strict";
import { eventually, pageTest, projectFile } from "./support.js";

const SET_COMMANDS =
  "SADD SCARD SDIFF SDIFFSTORE SINTER SINTERSTORE SISMEMBER SMEMBERS SMOVE SPOP SRANDMEMBER SREM SSCAN SUNION SUNIONSTORE";

for (const [language, locale, run, next] of [
  ["en", "fr-FR", "Run this step", "Next step"],
  ["zh", "zh-CN", "运行这一步", "下一步"],
]) {
  pageTest(
    `the tour for ${locale} covers each set command, a click a step`,
    { locale },
    async (tab) => {
      const source = projectFile(`src/lesson/tour/${language}.md`);
      for (const [index, title] of source.match(/(?<=^## ).*/gm).entries()) {
        if (index > 0) await tab.click(next);
        await tab.shows("#step-title", [title]);
        await tab.click(run);
        await tab.idle();
      }
      const [lines, printed] = [await tab.texts(".typed"), await tab.texts(".reply")];
      const isCommand = (_, index) => !lines[index].startsWith("setsh> :");
      const [typed, replies] = [lines.filter(isCommand), printed.filter(isCommand)];
      const withoutPicks = (step) =>
        /^\S+ (SPOP|SRAND)/.test(step) ? step.replace(/".*"/g, "") : step;
      assert.deepEqual(
        typed.map((line, index) => withoutPicks(`${line}\n${replies[index]}`)),
        source.match(/^setsh> .*\n([^s`].*\n)+/gm).map(withoutPicks),
      );
      const used = typed.map((line) => line.split(" ")[1]);
      assert.deepEqual(
        SET_COMMANDS.split(" ").filter((name) => !used.includes(name)),
        [],
      );
    },
  );
}

for (const locale of ["en-US", "zh-CN"]) {
  pageTest(
    `in the prize draw nobody wins twice, as its text says: ${locale}`,
    { locale },
    async (tab) => {
      await tab.page.locator("#steps button").nth(7).click();
      await tab.page.click("#run-step");
      await tab.idle();
      const winners = (await tab.texts(".reply")).at(-2);
      const draw = (await tab.texts("#step-text code")).find((code) => code.startsWith("SPOP "));
      assert.ok(draw, "the text gives a command for another draw");
      const later = [await tab.run(draw), await tab.run(draw), await tab.run(draw)];
      assert.equal(new Set([winners, ...later].join().match(/"[^"]+"/g)).size, 5);
    },
  );
}

pageTest("a switch of language keeps a move that has not yet run", async (tab) => {
  await tab.click("Next step");
  await tab.shows("#step-number", ["2 / 11"]);
  await tab.page.evaluate(() => {
    for (const id of ["next", "language"]) document.getElementById(id).click();
  });
  await tab.idle();
  await tab.shows("#step-title", ["统计独立访客"]);
});

pageTest("the switch changes the language, and a reload keeps it and the step", async (tab) => {
  await tab.click("Next step");
  await tab.click("中文");
  await tab.idle();
  await tab.reload();
  await tab.shows("#step-title", ["她点过赞吗？"]);
  assert.equal(await tab.page.getAttribute("html", "lang"), "zh-Hans");
  await tab.click("English");
  await tab.shows("#step-title", ["Has she liked it?"]);
  await eventually(() => tab.field.inputValue(), "SADD likes ann bo cy");
});

pageTest("help, advice and a lesson's lines follow the switch, and replies do not", async (tab) => {
  await tab.click("中文");
  assert.match(await tab.run("HELP SADD"), /把成员放进集合/);
  assert.match(await tab.run("SDEL k a"), /^\(error\) ERR unknown command/);
  await tab.shows(".entry:last-child .advice", /你是不是想用 SREM/);
  await tab.reload();
  assert.match(await tab.run(":next"), /第 2 步（共 11 步）/);
  await tab.click("English");
  assert.match(await tab.run("HELP SADD"), /Complexity/);
});
