// The messages between the page and its worker. `web/src/requests.rs` is the other end.

export type Bytes = Uint8Array<ArrayBuffer>;

/** A command found in typed or pasted text. */
export interface Command {
  line: string;
  /** The line with ANSI colours, and with invisible characters escaped. */
  echo: string;
  /** It may hold a password, so it is neither stored nor shared. */
  isSecret: boolean;
}

/** What was found in typed or pasted text. */
export interface Found {
  commands: Command[];
  notice: string | null;
  /** One of them is `:next`, `:back` or `:steps`, and so needs a lesson. */
  hasMove: boolean;
}

/** The index of a lesson's step, and how many of its commands are done. */
export interface Progress {
  step: number;
  done: number;
}

export interface Passage {
  kind: "heading" | "paragraph" | "code";
  text: string;
}

export interface StepCommand {
  line: string;
  /** The commands that make true what the page assumes here. */
  setup: string[];
  /** It is only shown, since a page may not use files or steer the shell. */
  isWithheld: boolean;
  isDone: boolean;
}

/** One step of the open lesson, or else the first of the tour. */
export interface Panel {
  lessonTitle: string;
  step: number;
  count: number;
  /** The title of each step, unless there are too many. */
  marks: string[];
  title: string;
  text: Passage[];
  commands: StepCommand[];
  /** The line to have ready at the prompt. */
  offer: string | null;
}

/** What one command printed. Text has ANSI colours. */
export interface Output {
  reply: string;
  /** The number of lines in the whole reply, of which `reply` may be only the start. */
  lines: number;
  isCut: boolean;
  /** The messages that followed the reply. */
  advice: string;
}

export interface Outcome extends Output {
  prompt: string;
  clears: boolean;
  quits: boolean;
  /** A command-line option that a message recommends. */
  option: string | null;
  progress: Progress | null;
  /** Whether the bytes that come with this answer replace the backup or are added to it. */
  replacesBackup: boolean;
}

export interface Completion {
  /** The text on either side of the word at the cursor. */
  before: string;
  after: string;
  /** The start that all the choices share. Without any choice, the line stays as it is. */
  replacement: string;
  choices: { label: string; replacement: string }[];
  hasMore: boolean;
}

export interface Key {
  name: string;
  type: "set" | "string" | "hash" | "list" | "zset";
  size: number;
  /** The first elements, each with its value or score if it has one. */
  elements: [string, string | null][];
  secondsLeft: number | null;
}

export interface Region {
  /** Bit N is set if the region lies inside set N. */
  sets: number;
  count: number;
  members: string[];
  isInResult: boolean;
}

/** How a diagram differs from the reply or the data. `Caveat` in Rust describes the kinds. */
export type Caveat =
  | { kind: "limited"; limit: number }
  | { kind: "replaced"; key: string }
  | { kind: "outdated"; key: string; formula: string };

export interface Diagram {
  /** Such as `a ∩ b`; absent if no result is lit, as for `:venn`. */
  formula: string | null;
  names: string[];
  regions: Region[];
  caveat: Caveat | null;
}

export interface Picture {
  database: number;
  keyCount: number;
  keys: Key[];
  diagram: Diagram | null;
}

/**
 * For each request, its arguments and its answer. `restore`, `openLesson`, `addFile` and `check` take
 * bytes too.
 */
export interface Calls {
  restore: [{ seed: number; dataLimit: number }, { prompt: string | null }];
  commands: [{ text: string; isPasted: boolean }, Found];
  run: [{ line: string; columns: number }, Outcome];
  assist: [{ line: string }, { colored: string; hint: string | null }];
  complete: [{ before: string; after: string }, Completion];
  picture: [object, Picture];
  setLanguage: [{ tag: string }, object];
  /** Without a name, the lesson is the tour. */
  openLesson: [
    { name: string | null; progress: Progress },
    { progress: Progress } | { refusal: string },
  ];
  panel: [object, Panel];
  restOfStep: [object, Found];
  addFile: [{ name: string }, { operand: string }];
  removeFile: [{ name: string }, object];
  check: [{ name: string }, { report: string; verdict: "passed" | "failed" | "refused" }];
}

export type ToWorker = { packedWasm: Bytes } | { request: string; bytes: Bytes | undefined };

export type Failure = { cause: "memory" | "stopped" } | { cause: "crash"; detail: string };

export type FromWorker = { answer: unknown; backup: Bytes[] } | { failure: Failure };
