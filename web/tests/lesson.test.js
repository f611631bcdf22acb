// Following a page in the lesson panel, and sharing it as a link.

import assert from "node:assert/strict";
import { deflateSync } from "node:zlib";
import { eventually, PAGE, PHONE, pageTest, scriptLink, Tab } from "./support.js";

const HAT = `SADD hat ${Array.from({ length: 5000 }, (_, at) => at).join(" ")}`;
/** Its two picks are from 5,000 members, and its last count is wrong. */
const TUTORIAL = `# Pets 宠物

## Looking

List them with \`SMEMBERS\`.

\`\`\`
redis> SMEMBERS pets
1) "cat"
2) "dog"
redis> SCARD pets
(integer) 2
\`\`\`

## Drawing

\`\`\`
redis> ${HAT}
(integer) 5000
redis> SPOP hat 2
1) "7"
2) "8"
\`\`\`

## Counting

\`\`\`
redis> SADD pets cat cat
(integer) 1
redis> SCARD pets
(integer) 3
\`\`\`
`;
const LAST = ".entry:last-child";

const lessonLink = (page) => `${PAGE}#lesson=${deflateSync(page).toString("base64url")}`;

async function sharedLink(tab) {
  await tab.click("Share");
  await eventually(() => tab.page.inputValue("#link"), /#lesson=/);
  const link = await tab.page.inputValue("#link");
  await tab.click("Close");
  return link;
}

pageTest(
  "a dropped page is followed to its end, with a detour, a step back, a pick and a mistake",
  async (tab) => {
    await tab.follow("pets.md", TUTORIAL);
    await tab.shows("#lesson .label", /Pets 宠物 1 \/ 3/);
    await tab.shows("#step-text", ["List them with SMEMBERS."]);
    await tab.shows("#step-commands li", [
      "SADD pets cat dog assumed",
      "SMEMBERS pets",
      "SCARD pets",
    ]);
    await tab.shows(LAST, /The page assumes this.*\s+SADD pets cat dog/);
    await tab.accept("SMEMBERS pets");

    // What is typed takes the place of the offered line, which then comes again.
    await eventually(() => tab.field.inputValue(), "SCARD pets");
    await tab.page.keyboard.type("SADD pets emu\n");
    await tab.shows(`${LAST} .typed`, ["setsh> SADD pets emu"]);
    await tab.accept("SCARD pets");
    await tab.shows(`${LAST} .advice`, /the page shows \(integer\) 2: you changed the data/);
    await tab.accept(":next");
    await tab.shows("#step-title", ["Drawing"]);
    await tab.click("Previous step");
    await tab.accept("SMEMBERS pets");
    await tab.accept("SCARD pets");
    await tab.shows(LAST, /SCARD pets\(integer\) 2\n$/);

    for (const line of [":next", HAT, "SPOP hat 2"]) await tab.accept(line);
    await tab.shows(`${LAST} .advice`, /the page shows 1\) "7" 2\) "8": the pick is random/);
    await tab.accept(":next");
    await tab.shows(LAST, /DEL pets/);
    await tab.click("Run this step");
    await tab.shows(`${LAST} .advice`, /a mistake in the page.*that was the last\s+example/s);
    assert.equal(await tab.field.inputValue(), "");
  },
);

pageTest("a shared link opens the page at its step in a new profile", async (tab) => {
  await tab.follow("pets.md", TUTORIAL);
  await tab.run(":steps 3");
  const link = await sharedLink(tab);
  const profile = await tab.page.context().browser().newContext({ locale: "en-US" });
  const pupil = new Tab(await profile.newPage());
  await pupil.goto(link);
  await pupil.shows("#step-title", ["Counting"]);
  await pupil.accept("SADD pets cat cat");
  await pupil.shows(`${LAST} .reply`, ["(integer) 1\n"]);
  assert.equal(await pupil.run("SCARD hat"), "(integer) 4998");
  await profile.close();
});

pageTest("a link to the tour names only the step", async (tab) => {
  await tab.click("Next step");
  await tab.idle();
  assert.equal(await sharedLink(tab), `${PAGE}#lesson=tour&step=2`);
  await tab.goto(`${PAGE}#lesson=tour&step=999`);
  await tab.shows("#step-number", ["11 / 11"]);
});

pageTest("the user's own data is set aside for a lesson, and outlasts a reload", async (tab) => {
  await tab.run("SELECT 2", "SADD mine x");
  await tab.follow("pets.md", TUTORIAL);
  await tab.shows(".note", /Yours comes back/);
  await tab.accept("SMEMBERS pets");
  await tab.reload();
  await tab.accept("SCARD pets");
  await tab.shows(LAST, /SCARD pets\(integer\) 2\n$/);
  await tab.click("Leave the lesson");
  await tab.shows("#lesson .label", /Tour 1 \/ 11/);
  await eventually(() => tab.field.inputValue(), "");
  assert.equal(await tab.run("KEYS *"), '1) "mine"');
  await tab.shows("#prompt", ["setsh[2]> "]);
});

pageTest("a script's link runs on the user's own data, and not on the lesson's", async (tab) => {
  await tab.run("SADD mine x");
  await tab.click("Run this step");
  await tab.shows(`${LAST} .typed`, /SMEMBERS/);
  await tab.goto(scriptLink("KEYS *"));
  await tab.shows(`${LAST} .reply`, ['1) "mine"\n']);
});

pageTest(
  "pasted text is followed too, and Run this step starts a finished step again",
  async (tab) => {
    await tab.click("Check a page");
    await tab.page.focus("#page");
    await tab.paste("redis> INCR n\n(integer) 1\n");
    await tab.click("Follow it as a lesson");
    for (let turn = 0; turn < 3; turn++) await tab.click("Run this step");
    await eventually(
      async () => (await tab.texts(".reply")).join().match(/\(integer\) \d/g),
      ["(integer) 1", "(integer) 1", "(integer) 1"],
    );
  },
);

pageTest("a space extends the offered line, and an empty line brings it back", async (tab) => {
  await tab.follow("pets.md", TUTORIAL);
  await eventually(() => tab.field.inputValue(), "SMEMBERS pets");
  await tab.page.keyboard.type(" x");
  assert.equal(await tab.field.inputValue(), "SMEMBERS pets x");
  await tab.enter("");
  await eventually(() => tab.field.inputValue(), "SMEMBERS pets");
});

pageTest("on a phone, typing after a tap replaces the offered line", PHONE, async (tab) => {
  await tab.page.tap("#next");
  await eventually(() => tab.field.inputValue(), "SADD likes ann bo cy");
  await tab.field.tap();
  await eventually(() => tab.field.evaluate((it) => it.selectionEnd - it.selectionStart), 20);
  await tab.page.keyboard.type("PING");
  assert.equal(await tab.field.inputValue(), "PING");
});

pageTest("a link's page stays text, and reads none of the user's files", async (tab) => {
  await tab.drop("secret.csv", "swordfish\n");
  await tab.shows("#files bdi", ["@secret.csv"]);
  const markup = "<img src=x onerror=alert(1)>";
  const example = 'setsh> :calc @secret.csv\n1) "a"\nsetsh> PING\nPONG\n';
  await tab.goto(lessonLink(`## ${markup}\n\n${markup}\n\n\`\`\`\n${example}\`\`\`\n`));
  await tab.shows("#step-title, #step-text", [markup, markup]);
  await tab.shows("#step-commands li", [":calc @secret.csv not run", "PING"]);
  for (let turn = 0; turn < 2; turn++) await tab.click("Run this step");
  await eventually(
    async () => (await tab.texts(".reply")).filter((it) => it === "PONG\n").length,
    2,
  );
  assert.doesNotMatch(await tab.log.textContent(), /swordfish/);
});

pageTest("a page with no example, or a damaged or huge link, changes nothing", async (tab) => {
  await tab.run("SADD mine x");
  await tab.follow("empty.md", "# Nothing here\n");
  await tab.shows(".note:last-child", /cannot be followed: no Redis transcript/);
  const links = [lessonLink(TUTORIAL).slice(0, -9), lessonLink(Buffer.alloc(65 << 20, "a"))];
  for (const [index, link] of links.entries()) {
    await tab.goto(link);
    await eventually(async () => (await tab.texts(".note")).length, index + 2);
    await tab.shows(".note:last-child", /No lesson was opened/);
  }
  assert.equal(await tab.run("KEYS *"), '1) "mine"');
});

pageTest("listing the steps never runs the tour on the user's own data", async (tab) => {
  await tab.run("SADD mine x", "SADD post:1 own");
  await tab.run(":steps");
  assert.equal(await tab.run("DBSIZE"), "(integer) 0");
  await tab.click("Leave the lesson");
  assert.equal(await tab.run("DBSIZE"), "(integer) 2");
});

pageTest("a chosen page can be followed, and hiding the panel keeps its place", async (tab) => {
  const file = { name: "pets.md", mimeType: "text/markdown", buffer: Buffer.from(TUTORIAL) };
  await tab.page.setInputFiles("#try-picker", file);
  await tab.click("Follow it as a lesson");
  await tab.shows("#step-title", ["Looking"]);
  await tab.click("Tour");
  await tab.accept("SMEMBERS pets");
  assert.equal(await tab.page.isVisible("#lesson"), false);
  await tab.click("Tour");
  await tab.shows("#step-commands .done", ["SMEMBERS pets"]);
});

pageTest("after a click on Next, Enter runs the offered command", async (tab) => {
  await tab.click("Next step");
  await eventually(() => tab.field.inputValue(), "SADD likes ann bo cy");
  await tab.page.keyboard.press("Enter");
  await tab.shows(`${LAST} .typed`, ["setsh> SADD likes ann bo cy"]);
});
