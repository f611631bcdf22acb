// Checking a page, and lists as operands of :calc.

import assert from "node:assert/strict";
import { gzipSync } from "node:zlib";
import { pageTest } from "./support.js";

const pageWith = (count) =>
  `redis> SADD 宠物 猫 狗\n(integer) 2\nredis> SCARD 宠物\n(integer) ${count}\n`;

pageTest("a pasted page gets replay's report, and leaves the session alone", async (tab) => {
  await tab.click("Check a page");
  await tab.shows("footer", /Nothing leaves your machine/);
  await tab.page.getByLabel("Text of the page").focus();
  await tab.paste(pageWith(9));
  await tab.shows("#verdict", ["The page has mistakes"]);
  await tab.shows("#report", /page:4:\d+[\s\S]*\(integer\) 9[\s\S]*1 wrong/);
  for (const [page, verdict] of [
    [pageWith(2), "No wrong reply was found"],
    ["Only prose.", "The page was not checked"],
  ]) {
    await tab.page.getByLabel("Text of the page").fill(page);
    await tab.click("Check");
    await tab.shows("#verdict", [verdict]);
  }
  await tab.click("Try Redis sets");
  assert.equal(await tab.run("DBSIZE"), "(integer) 0");
});

pageTest("a dropped page is checked under its name, in any encoding", async (tab) => {
  await tab.drop("宠物.md", Buffer.from(`\ufeff${pageWith(9)}`, "utf16le"));
  await tab.shows("#report", /宠物\.md:4:[\s\S]*SCARD 宠物/);
  assert.ok(await tab.page.locator("#report").isVisible());
});

pageTest("dropped lists and tables are operands of :calc, also after a reload", async (tab) => {
  await tab.drop("users.csv", "name;email\r\nAnn;ann@example.org\r\nBo;bo@example.org\r\n");
  await tab.drop("paid.txt.gz", gzipSync("ann@example.org\n"));
  await tab.shows("#files bdi", /^(?=[\s\S]*@users\.csv)(?=[\s\S]*@paid\.txt\.gz)/);
  await tab.reload();
  assert.equal(await tab.run(":calc @users.csv:email - @paid.txt.gz"), '1) "bo@example.org"');
  await tab.shows("#formula", ["@users.csv:email − @paid.txt.gz"]);
  await tab.shows(".in-result .member", ["bo@example.org"]);
});

pageTest(
  "a chosen file with an awkward name is typed by a click, and can be removed",
  async (tab) => {
    const chooser = tab.page.waitForEvent("filechooser");
    await tab.click("Choose a file");
    const file = { name: "名单 (1).txt", mimeType: "text/plain", buffer: Buffer.from("猫\n") };
    await (await chooser).setFiles(file);
    await tab.click('@"名单 (1).txt"');
    await tab.field.press("Enter");
    await tab.shows(".reply", ['1) "猫"\n']);
    await tab.click('Remove @"名单 (1).txt"');
    await tab.run(':calc @"名单 (1).txt"');
    await tab.shows(".advice", /no\sfile\sof\sthat\sname/);
  },
);

pageTest("a file past the limit is refused", async (tab) => {
  await tab.page.evaluate(() => {
    const dataTransfer = new DataTransfer();
    dataTransfer.items.add(new File([new Uint8Array((64 << 20) + 1)], "huge.csv"));
    document.dispatchEvent(new DragEvent("drop", { dataTransfer }));
  });
  await tab.shows(".note", /huge\.csv was not read: more than 64 MiB/);
});

pageTest("a dropped script can be sourced, and a sleep waits until Stop at most", async (tab) => {
  await tab.drop("seed.redis", `${"INCR n\n".repeat(2000)}SET k v PX 30\n:sleep 0.06\nGET k\n`);
  await tab.shows("#files bdi", ["@seed.redis"]);
  await tab.run(":source seed.redis");
  assert.equal(await tab.run("MGET n k"), '1) "2000"\n2) (nil)');
  await tab.enter(":sleep 1000");
  await tab.click("Stop");
  assert.equal(await tab.run("GET n"), '"2000"');
});
