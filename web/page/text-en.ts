// The page's own words in English. The shell's replies and advice come from Rust.

import { DATA_BYTES, FILE_BYTES, MIB, TEXT_LENGTH, WORKER_BYTES } from "./limits";
import type { Caveat, Failure, Key, Region } from "./protocol";

const UNITS = { set: "member", zset: "member", string: "byte", hash: "field", list: "element" };

const counted = (count: number, unit: string): string =>
  `${count.toLocaleString("en")} ${unit}${count === 1 ? "" : "s"}`;

export const en = {
  title: "setsh: try Redis sets in your browser",
  views: "Views",
  tryView: "Try Redis sets",
  checkView: "Check a page",
  menu: "Menu",
  share: "Share",
  afresh: "Start afresh",
  otherLanguage: "中文",
  theme: "Switch between light and dark",
  privacy: "Everything runs in this tab. Nothing leaves your machine.",
  limit: `Data up to ${DATA_BYTES / MIB} MiB`,

  tour: "Tour",
  lesson: "Lesson",
  leave: "Leave the lesson",
  follow: "Follow it as a lesson",
  assumed: "assumed",
  withheld: "not run",
  dataSetAside: "A lesson has data of its own. Yours comes back when you leave it, with ×.",
  lessonLeft: "You have left the lesson, and the data is your own again.",
  cannotFollow: (refusal: string): string => `The page cannot be followed: ${refusal}.`,
  runStep: "Run this step",
  previous: "Previous step",
  next: "Next step",
  step: (number: number, title: string): string => `Step ${number}: ${title}`,

  shell: "Shell",
  transcript: "Transcript",
  command: "Command",
  placeholder: "SADD pets cat dog",
  welcome: "Type a Redis command, or paste an example from a page. HELP lists the commands.",
  keyHelp: "Tab completes · ↑ recalls · Esc then Tab leaves the field",
  run: "Run",
  stop: "Stop",
  complete: "Complete",
  older: "Older command",
  newer: "Newer command",
  search: "Search",
  searching: "history search:",
  noMatch: "no match",
  showMore: "Show more",
  linesLeft: (count: number): string => `${counted(count, "more line")} not shown`,
  noCommands: "There is no command in that text.",
  textTooLong: `Nothing was run: the text is longer than the limit of ${TEXT_LENGTH / MIB} MiB.`,
  quit: "To leave, close this tab. “Start afresh” empties the session.",
  needsProgram: (option: string): string =>
    `The option ${option} needs the installed program. This page has no command line, disk or server.`,
  noPrograms:
    "Starting or reaching a server needs the installed program. Here, just type Redis commands.",
  failure: (failure: Failure): string => {
    if (failure.cause === "crash") return `setsh failed, which is a bug: ${failure.detail}.`;
    if (failure.cause === "stopped") return "Stopped.";
    return `Out of memory: that needs more than the page's limit of ${WORKER_BYTES / MIB} MiB.`;
  },
  dataKept: " The data is as the last finished command left it.",
  dataLost: "The data could not be restored, so the session starts empty.",
  transactionLost: "The open transaction was discarded, as when a connection closes.",
  cannotStart: "setsh cannot start here. It needs a recent browser, with WebAssembly turned on.",
  notSaved:
    "A reload would lose this session: the browser's storage is blocked, or too small for it.",
  emptied: "The session is empty again. ",
  undo: "Undo",

  picture: "Picture of the data",
  keys: "Keys",
  noKeys: "Your keys appear here, and a Venn diagram when you compare two or three sets.",
  keyCount: (count: number, database: number): string =>
    count.toLocaleString("en") + (database === 0 ? "" : ` in database ${database}`),
  size: (type: Key["type"], size: number): string => counted(size, UNITS[type]),
  more: (count: number): string => `+${count.toLocaleString("en")} more`,
  expires: (seconds: number): string => `expires in ${seconds.toLocaleString("en")} s`,
  overlap: "How the sets overlap",
  counted: (limit: number, size: number): string =>
    `${limit.toLocaleString("en")} of ${size.toLocaleString("en")} counted`,
  caveat: (caveat: Caveat): string => {
    if (caveat.kind === "limited") return `LIMIT stops the count at ${caveat.limit}.`;
    if (caveat.kind === "replaced") return `${caveat.key} is drawn as it was before the command.`;
    return `${caveat.key} was stored earlier, and no longer equals ${caveat.formula}.`;
  },
  region: (names: string[], isOnly: boolean, { count, isInResult }: Region): string =>
    `${names.join(" and ")}${isOnly ? " only" : ""}: ${counted(count, "member")}` +
    (isInResult ? ", in the result" : ""),

  files: "Files",
  filesHelp:
    "Drop a list or a CSV file here, and use it in :calc as @name. Drop a tutorial to follow it.",
  choose: "Choose a file",
  remove: (operand: string): string => `Remove ${operand}`,
  fileAdded: (operand: string): string => `The file is ready. Try  :calc ${operand}`,
  fileTooLarge: (name: string): string =>
    `${name} was not read: more than ${FILE_BYTES / MIB} MiB of files needs the installed program.`,
  unreadable: (name: string): string => `${name} could not be read. Is it a folder?`,

  checkTitle: "Are the Redis examples in your page true?",
  checkHelp:
    "Paste or drop a page in Markdown, HTML, reStructuredText or plain text. setsh runs its " +
    "commands and reports each reply that Redis would not give. You can then follow the page as " +
    "a lesson. It is not uploaded.",
  page: "Text of the page",
  check: "Check",
  example: "Try an example",
  report: "Report",
  reportHelp: "The report appears here.",
  checking: "Checking…",
  passed: "No wrong reply was found",
  failed: "The page has mistakes",
  refused: "The page was not checked",
  reportCut: "[… The whole report needs the installed program: setsh replay FILE]",

  shareTitle: "Share this session",
  link: "Link",
  shareHelp:
    "The link runs your commands again, so random picks may differ. Files are not part of it.",
  shareLessonHelp: "The link opens this lesson at this step. Your own commands are not part of it.",
  lessonTooLong: "The page is too long for a link.",
  badLessonLink:
    "No lesson was opened: the link is cut short or damaged, or its page is too large.",
  copied: "The link is copied.",
  copyByHand: "Copy the link below.",
  nothingToShare: "Run a command first; the link will repeat it.",
  linkTooLong: "The commands are too long for a link.",
  badLink: "Nothing was run: the link's script is cut short, or is not percent-encoded UTF-8.",
  close: "Close",
};

export type Texts = typeof en;
