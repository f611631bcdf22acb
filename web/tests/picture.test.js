// The picture: the keys, the Venn diagram, and large values.

import assert from "node:assert/strict";
import { pageTest } from "./support.js";

const THREE_SETS = ["SADD a a ab ac abc", "SADD b b ab bc abc", "SADD c c ac bc abc"];

pageTest("the keys of every type are shown, and kept current", async (tab) => {
  await tab.run("SET s text", "HSET h f v", "RPUSH l x y", "ZADD z 1.5 m", "SADD pets cat dog");
  await tab.shows(".key", [
    "pets set · 2 memberscatdog",
    "z zset · 1 memberm 1.5",
    "l list · 2 elementsxy",
    "h hash · 1 fieldf v",
    "s string · 4 bytestext",
  ]);
  await tab.run("DEL s h l z", "SREM pets cat");
  await tab.shows(".key", ["pets set · 1 memberdog"]);
  await tab.run("SELECT 3");
  await tab.shows("#key-count", ["0 in database 3"]);
});

pageTest("a key vanishes from the picture when it expires", async (tab) => {
  await tab.run("SADD stays x", "EXPIRE stays 9000", "SET goes x PX 1500");
  await tab.shows(".key", /^stays set · 1 member · expires in [\d,]+ sx$/);
});

pageTest("the diagram lights exactly the members that the command answers", async (tab) => {
  await tab.run(...THREE_SETS);
  for (const [command, formula] of [
    ["SINTER a b", "a ∩ b"],
    ["SUNION a c", "a ∪ c"],
    ["SDIFF b a", "b − a"],
    ["SDIFF a b c", "a − b − c"],
    ["sinter a b c", "a ∩ b ∩ c"],
    [":calc a ^ b ^ c", "a △ b △ c"],
    [":calc (a | b) - (c & a)", "(a ∪ b) − (c ∩ a)"],
    [":calc any([ab]) & c", "(a ∪ b) ∩ c"],
  ]) {
    const answered = (await tab.run(command)).match(/(?<=")\w+(?=")/g);
    await tab.shows("#formula", [formula]);
    assert.deepEqual((await tab.texts(".in-result .member")).sort(), answered.sort(), command);
  }
});

pageTest("each member lies inside the circles of its sets, and outside the others", async (tab) => {
  await tab.run(...THREE_SETS);
  for (const keys of ["ab", "abc"]) {
    await tab.run(`:venn ${[...keys].join(" ")}`);
    await tab.shows(".set-name bdi", [...keys]);
    const placed = await tab.page.evaluate((names) => {
      const boxOf = (shape) => shape.getBoundingClientRect();
      const circles = [...document.querySelectorAll("#venn .outline")].map(boxOf);
      const distance = (a, b) =>
        Math.hypot(a.left + a.right - b.left - b.right, a.top + a.bottom - b.top - b.bottom) / 2;
      return [...document.querySelectorAll(".member")].map((member) => [
        member.textContent,
        [...names].filter((_, at) => distance(boxOf(member), circles[at]) < circles[at].width / 2),
      ]);
    }, keys);
    assert.equal(placed.length, keys.length === 2 ? 6 : 7);
    for (const [member, around] of placed) {
      assert.deepEqual(
        around,
        [...member].filter((key) => keys.includes(key)),
        member,
      );
    }
    assert.equal(await tab.page.locator("#venn .lit").count(), 0);
  }
});

pageTest("the diagram follows its sets, and goes when other keys are used", async (tab) => {
  await tab.run("SADD a x y", "SADD b y", "SINTER a b");
  await tab.shows(".in-result .member", ["y"]);
  await tab.run("SADD b x");
  await tab.shows(".in-result .member", ["x", "y"]);
  await tab.run("SADD other z");
  await tab.shows(".member", []);
});

pageTest("the diagram says where LIMIT has stopped a count", async (tab) => {
  await tab.run(...THREE_SETS);
  for (const [command, result, caveat] of [
    ["SINTERCARD 2 a b LIMIT 1", "1 of 2 counted", "LIMIT stops the count at 1."],
    ["SUNIONCARD 2 a b LIMIT 4", "4 of 6 counted", "LIMIT stops the count at 4."],
    ["SDIFFCARD 2 a b LIMIT 5", "2 members", ""],
  ]) {
    assert.equal(await tab.run(command), `(integer) ${result[0]}`);
    await tab.shows("#result, #caveat", [result, caveat]);
  }
});

pageTest("a stored result is lit only while its key still holds it", async (tab) => {
  for (const change of ["SADD b x", "SADD both z", "DEL both"]) {
    await tab.run("FLUSHALL", "SADD a x y", "SADD b y", "SINTERSTORE both a b");
    await tab.shows(".in-result .member", ["y"]);
    await tab.run(change);
    await tab.shows(".in-result, #result:visible", []);
    await tab.shows("#caveat", ["both was stored earlier, and no longer equals a ∩ b."]);
  }
  await tab.run("SDIFFSTORE a a b");
  await tab.shows("#formula, #caveat", ["a = a − b", "a is drawn as it was before the command."]);
});

pageTest("100,000 members are summarised, paged and kept through a reload", async (tab) => {
  const members = (from) => Array.from({ length: 100_000 }, (_, at) => `user${from + at}`);
  await tab.drop("a.txt", members(0).join("\n"));
  await tab.shows("#files bdi", ["@a.txt"]);
  assert.equal(await tab.run(":load a a.txt"), "(integer) 100000");
  await tab.page.getByRole("button", { name: "Remove @a.txt" }).click();
  await tab.run(":calc b = a", "SREM b user7", "SADD b new", "SINTER a b");
  await tab.shows("#result", ["99,999 members"]);
  await tab.shows(".in-result", /^user0user1user2/);
  const shown = await tab.page.locator(".in-result .member").count();
  await tab.shows(".in-result .more", [`+${(99_999 - shown).toLocaleString("en")}`]);
  await tab.shows(".key .more", ["+99,988 more", "+99,988 more"]);
  await tab.shows(".pager span", ["99,799 more lines not shown"]);
  await tab.click("Show more");
  await tab.shows(".pager span", ["97,799 more lines not shown"]);
  assert.match((await tab.texts(".reply")).at(-1), /\n 2200\) "user\d+"\n$/);
  await tab.run("DEL b");
  await tab.reload();
  assert.equal(await tab.run("SCARD a"), "(integer) 100000");
});
