// The prompt: replies, colours, hints, completion, history, pasting and input methods.

import assert from "node:assert/strict";
import { eventually, pageTest, projectFile } from "./support.js";

pageTest(
  "a reply is in colour, and the prompt shows the database and a transaction",
  async (tab) => {
    assert.equal(await tab.run("SADD pets cat 猫", "SMEMBERS pets"), '1) "cat"\n2) "猫"');
    assert.deepEqual(await tab.texts(".reply .green"), ['"cat"', '"猫"']);
    assert.deepEqual(await tab.texts(".typed .cyan"), ["pets", "pets"]);
    await tab.run("SELECT 2", "MULTI");
    await tab.shows("#prompt", ["setsh[2](TX)> "]);
  },
);

pageTest("the line gets colours and a hint while it is typed", async (tab) => {
  await tab.field.pressSequentially("SADD pets ");
  await tab.shows("#hint", ["member [member ...]"]);
  await tab.shows("#painted .blue", ["SADD"]);
  await tab.field.fill("SADDD x");
  await tab.shows("#hint", /unknown command/);
});

pageTest("Tab completes commands, keys and members, and lists the choices", async (tab) => {
  await tab.run("SADD 宠物 cat camel dog");
  const completes = async (typed, completed) => {
    await tab.field.fill(typed);
    await tab.field.press("Tab");
    await eventually(() => tab.field.inputValue(), completed);
  };
  await completes("smem", "smembers ");
  await completes("SCARD 宠", "SCARD 宠物 ");
  await completes("SREM 宠物 c", "SREM 宠物 ca");
  await tab.shows("#choices button", ["camel", "cat"]);
});

pageTest("Up, Down and Ctrl-R recall the history, which holds no password", async (tab) => {
  await tab.run("SADD a 1", "AUTH hunter2", "SCARD a");
  await tab.field.fill("draft");
  for (const [key, line] of [
    ["ArrowUp", "SCARD a"],
    ["ArrowUp", "SADD a 1"],
    ["ArrowUp", "SADD a 1"],
    ["ArrowDown", "SCARD a"],
    ["ArrowDown", "draft"],
    ["Control+c", ""],
  ]) {
    await tab.field.press(key);
    assert.equal(await tab.field.inputValue(), line);
  }
  await tab.field.press("Control+r");
  await tab.field.pressSequentially("add");
  await tab.field.press("Enter");
  await tab.shows(".reply", /\(integer\) 0\n$/);
  await tab.reload();
  const stored = await tab.page.evaluate(() => JSON.stringify(sessionStorage));
  assert.ok(stored.includes("SCARD a") && !stored.includes("hunter2"));
});

pageTest("HELP, advice, :calc, :venn, CLEAR and QUIT work as in the terminal", async (tab) => {
  assert.match(await tab.run("HELP SINTER"), /^SINTER key \[key \.\.\.\]\n/);
  assert.match(await tab.run("SMEMBRS a"), /^\(error\) ERR unknown command 'SMEMBRS'/);
  assert.deepEqual(await tab.texts(".advice"), ["did you mean SMEMBERS?\n"]);
  assert.equal(await tab.run("SADD a tea jam", "SADD b jam pie", ":calc a - b"), '1) "tea"');
  assert.match(await tab.run(":venn a b"), /^a & b +1 +█+ +jam$/m);
  await tab.run("CLEAR");
  assert.equal(await tab.log.textContent(), "");
  assert.equal(await tab.run("QUIT", "SCARD a"), "(integer) 2");
  await tab.shows(".note", /close this tab/);
});

pageTest("a pasted example runs its commands, and not its replies or prose", async (tab) => {
  await tab.paste(
    "Add two:\r\nredis> SADD s a b # two\r\n(integer) 2\r\nredis> SCARD s\r\n(integer) 7",
  );
  await tab.shows(".typed", ["setsh> SADD s a b", "setsh> SCARD s"]);
  await tab.shows(".reply", ["(integer) 2\n", "(integer) 2\n"]);
});

pageTest("a paste stores no reply or comment, and says what it left out", async (tab) => {
  const flattened = 'redis> SADD c "x" (integer) 1 redis> SMEMBERS c 1) "x"';
  await tab.paste("SADD a x #one\n(integer) 1\nredis> SADD a y //two\n(integer) 1");
  await tab.shows(".note", /^left out 2 lines that are not commands, and the text after 2/);
  // A single line waits for Enter.
  for (const line of ["SADD b x => 1", flattened]) {
    await tab.paste(line);
    await eventually(() => tab.field.inputValue(), line);
    await tab.field.press("Enter");
  }
  await tab.run("SADD d x => 1");
  const commands = [
    "SADD a x",
    "SADD a y",
    "SADD b x",
    'SADD c "x"',
    "SMEMBERS c",
    "SADD d x => 1",
  ];
  await tab.shows(
    ".typed",
    commands.map((command) => `setsh> ${command}`),
  );
});

pageTest("a pasted page of each form runs up to its last command", async (tab) => {
  for (const form of ["blockquote.md", "comments.md", "gui-console.txt", "word-processor.txt"]) {
    await tab.run("FLUSHALL");
    await tab.paste(projectFile(`tests/replay/forms/${form}`));
    await eventually(async () => (await tab.texts(".typed")).at(-1), /scard pets$/i);
    await tab.idle();
    assert.equal((await tab.texts(".reply")).at(-1), "(integer) 2\n");
  }
  assert.doesNotMatch((await tab.texts(".reply")).join(), /error/);
});

pageTest("a long paste runs whole, and Stop shows the command that it ends", async (tab) => {
  const adds = (key) => Array.from({ length: 2000 }, (_, at) => `SADD ${key} ${at}`);
  await tab.paste([...adds("a"), "SCARD a"].join("\n"));
  await tab.shows(".reply", /\(integer\) 2000\n$/);
  const typed = await tab.texts(".typed");
  assert.deepEqual([typed.length, typed[0]], [500, "setsh> SADD a 1501"]);
  await tab.paste([...adds("b"), "999999999999 INCR n", ...adds("c")].join("\n"));
  await tab.shows(".typed", /SADD b 1999\nsetsh> 999999999999 INCR n$/);
  await tab.click("Stop");
  assert.equal(await tab.run("EXISTS b c"), "(integer) 1");
});

pageTest("Enter during composition runs nothing", async (tab) => {
  const browser = await tab.page.context().newCDPSession(tab.page);
  await tab.field.fill("SADD 宠物 ");
  await browser.send("Input.imeSetComposition", {
    text: "mao",
    selectionStart: 3,
    selectionEnd: 3,
  });
  const enter = { type: "rawKeyDown", key: "Enter", code: "Enter" };
  await browser.send("Input.dispatchKeyEvent", { ...enter, windowsVirtualKeyCode: 13 });
  await browser.send("Input.insertText", { text: "猫" });
  // Safari sends the key after the composition has ended.
  await browser.send("Input.dispatchKeyEvent", { ...enter, windowsVirtualKeyCode: 229 });
  assert.equal(await tab.field.inputValue(), "SADD 宠物 猫");
  await tab.field.press("Enter");
  await tab.shows(".entry", ["setsh> SADD 宠物 猫(integer) 1\n"]);
});

pageTest("what needs a disk or a server says that it needs the installed program", async (tab) => {
  for (const line of [
    ":save k out.txt",
    ":load k /etc/hosts",
    "SUBSCRIBE news",
    "BGSAVE",
    "redis-cli -p 6380",
  ]) {
    await tab.run("CLEAR", line);
    assert.match(
      (await tab.log.textContent()).replaceAll("\n", " "),
      /needs the installed program/,
    );
  }
});
