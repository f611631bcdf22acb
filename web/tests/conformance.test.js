// The page prints every transcript in tests/conformance as the terminal does.

import assert from "node:assert/strict";
import { readdirSync } from "node:fs";
import { pageTest, projectFile } from "./support.js";

/** In a `.setsh` file these replies are sorted. */
const UNORDERED = /^(SMEMBERS|SINTER|SUNION|SDIFF|SPOP|SRANDMEMBER|SSCAN|SCAN|KEYS) /;

const unordered = (reply) =>
  reply
    .replace(/^[\d )]+/gm, "")
    .split("\n")
    .sort()
    .join("\n");

/** The transcripts were recorded in a pipe. A terminal shows the letters of any script. */
function asInTerminal(reply) {
  return reply.replace(/(\\x[89a-f][\da-f])+/g, (escapes) => {
    const text = Buffer.from(escapes.replaceAll("\\x", ""), "hex").toString();
    return /^\p{L}+$/u.test(text) ? text : escapes;
  });
}

pageTest("each conformance transcript prints as in the terminal", async (tab) => {
  const names = readdirSync(new URL("../../tests/conformance", import.meta.url));
  assert.ok(names.length > 40);
  for (const name of names) {
    const steps = projectFile(`tests/conformance/${name}`).split("redis> ").slice(1);
    const commands = steps.map((step) => step.slice(0, step.indexOf("\n")));
    await tab.click("Start afresh");
    await tab.run(...commands);
    const printed = await tab.texts(".reply");
    assert.equal(printed.length, steps.length, name);
    for (const [index, command] of commands.entries()) {
      const expected = asInTerminal(steps[index].slice(command.length + 1));
      const form = name.endsWith(".setsh") && UNORDERED.test(command) ? unordered : String;
      assert.equal(form(printed[index]), form(expected), `${name}: ${command}`);
    }
  }
});
