// What outlasts a reload: the session, for this tab only, and the preferences, for all tabs.

import { STORED_BYTES } from "./limits";
import type { Bytes, Output, Progress } from "./protocol";

export type Entry = { prompt: string; echo: string; output?: Output } | { note: string };

/** A page to follow. */
export interface Page<Data = Bytes> {
  name: string;
  contents: Data;
}

/** A lesson runs on data of its own, so the user's is set aside until it is left. */
export interface OpenLesson<Data = Bytes> {
  /** `null` for the tour. */
  page: Page<Data> | null;
  progress: Progress;
  ownBackup: Data[];
  ownPrompt: string;
}

export interface State<Data = Bytes> {
  /** The commands that rebuild the data, as the engine wrote them. */
  backup: Data[];
  files: { name: string; operand: string; contents: Data }[];
  prompt: string;
  transcript: Entry[];
  history: string[];
  /** The commands that have run to their end outside a lesson, for a link. */
  script: string[];
  lesson: OpenLesson<Data> | null;
}

const SESSION = "setsh.session.1";

export function emptyState(): State {
  const lines = { transcript: [], history: [], script: [] };
  return { backup: [], files: [], prompt: "setsh> ", ...lines, lesson: null };
}

/** Whether there is anything in it that a user could miss. */
export function hasContents({ script, files, lesson }: State): boolean {
  return script.length + files.length > 0 || lesson !== null;
}

export function toByteString(bytes: Bytes): string {
  let text = "";
  for (let start = 0; start < bytes.length; start += 8192) {
    text += String.fromCharCode(...bytes.subarray(start, start + 8192));
  }
  return text;
}

export function fromByteString(text: string): Bytes {
  const bytes = new Uint8Array(text.length);
  for (let index = 0; index < text.length; index++) bytes[index] = text.charCodeAt(index);
  return bytes;
}

export function joined(parts: Bytes[]): Bytes {
  const whole = new Uint8Array(parts.reduce((sum, part) => sum + part.length, 0));
  let offset = 0;
  for (const part of parts) {
    whole.set(part, offset);
    offset += part.length;
  }
  return whole;
}

function convert<From, To>(state: State<From>, change: (data: From) => To): State<To> {
  const files = state.files.map((file) => ({ ...file, contents: change(file.contents) }));
  const open = state.lesson;
  const page = open?.page ? { ...open.page, contents: change(open.page.contents) } : null;
  const lesson = open ? { ...open, page, ownBackup: open.ownBackup.map(change) } : null;
  return { ...state, backup: state.backup.map(change), files, lesson };
}

/** Storage may be blocked, full or damaged, and then throws. */
function attempt<T>(work: () => T): T | undefined {
  try {
    return work();
  } catch {
    return undefined;
  }
}

/** Tells whether a reload will find the session. If not, it finds none, and never an older one. */
export function saveState(state: State): boolean {
  let size = 0;
  convert(state, (bytes) => {
    size += bytes.length;
  });
  const isSaved = attempt(() => {
    sessionStorage.removeItem(SESSION);
    if (size > STORED_BYTES) return false;
    const encoded = convert(state, (bytes) => btoa(toByteString(bytes)));
    sessionStorage.setItem(SESSION, JSON.stringify(encoded));
    return true;
  });
  return isSaved ?? false;
}

export function loadState(): State {
  const stored = attempt(() => {
    const encoded: State<string> = JSON.parse(sessionStorage.getItem(SESSION) ?? "");
    return convert(encoded, (text) => fromByteString(atob(text)));
  });
  return { ...emptyState(), ...stored };
}

type Preference = "language" | "theme";

export function preference(name: Preference): string | undefined {
  return attempt(() => localStorage.getItem(`setsh.${name}`)) ?? undefined;
}

export function setPreference(name: Preference, value: string): void {
  attempt(() => localStorage.setItem(`setsh.${name}`, value));
}
