// The session: runs commands in order, and rebuilds the engine after Stop, a failure or a reload.
//
// No command is ever run twice. Each answer brings the changes that its command made, and a new
// engine is given those. So random picks and deadlines stay as they were, and a command that did
// not finish has changed nothing.

import { type Answer, Engine } from "./engine";
import { language, text } from "./language";
import { DATA_BYTES, HISTORY_LINES, TEXT_LENGTH, TRANSCRIPT_ENTRIES } from "./limits";
import type { Bytes, Calls, Command, Failure, Found, Outcome } from "./protocol";
import { emptyState, joined, type Page, type State } from "./storage";
import * as transcript from "./transcript";

/** So many commands are sent ahead, so that a long script does not wait for each answer. */
const PIPELINE = 256;
/** Tutorials begin with such a line, which the shell can only call an unknown command. */
const STARTS_OR_CONNECTS = /^(\$ )?(setsh|redis-cli|redis-server|connect)( |$)/i;

export class Session {
  state = emptyState();
  /** Called when `isBusy` or the state may have changed. */
  onChange = (): void => {};
  #engine: Engine | undefined;
  #isRestoring = false;
  #jobs = Promise.resolve();
  #jobCount = 0;

  get isBusy(): boolean {
    return this.#jobCount > 0;
  }

  /** Replaces the session by `state`. */
  open(state: State): void {
    this.state = state;
    transcript.showEntries(state.transcript);
    this.#restart();
  }

  /** Asks something that changes no data. */
  async ask<Name extends keyof Calls>(
    name: Name,
    parameters: Calls[Name][0],
  ): Promise<Calls[Name][1] | undefined> {
    return (await this.#engine?.call(name, parameters))?.answer;
  }

  /** Runs the commands in typed or pasted text, after those that are still running. */
  enter(input: string, isPasted = false): Promise<void> {
    return this.#queue(async (engine) => {
      if (input.length > TEXT_LENGTH) return transcript.showNote(text().textTooLong);
      await this.#runAll(
        engine,
        (await engine.call("commands", { text: input, isPasted }))?.answer,
      );
    });
  }

  /** Runs what is left of the step in the panel, or all of it again. */
  runStep(): void {
    this.#queue(async (engine) =>
      this.#runAll(engine, (await engine.call("restOfStep", {}))?.answer),
    );
  }

  /** Begins a lesson on `page`, or on the tour, at the step with this index. */
  follow(page: Page | null, step = 0): void {
    this.#queue((engine) => this.#follow(engine, page, step));
  }

  /** Ends the lesson, and brings back the user's own data. */
  leaveLesson(): void {
    const { lesson } = this.state;
    if (!lesson) return;
    const { ownBackup: backup, ownPrompt: prompt } = lesson;
    this.state = { ...this.state, backup, prompt, lesson: null };
    transcript.showNote(text().lessonLeft);
    this.#restart();
  }

  /** The tour has other commands in each language, so its step starts again. */
  changeLanguage(): void {
    void this.#engine?.call("setLanguage", { tag: language() });
    // The step is known only once the earlier jobs are done.
    this.#queue(async (engine) => {
      const { lesson } = this.state;
      if (lesson && !lesson.page) await this.#follow(engine, null, lesson.progress.step);
    });
  }

  addFile(name: string, contents: Bytes): Promise<void> {
    return this.#queue(async (engine) => {
      const operand = (await engine.call("addFile", { name }, contents))?.answer.operand;
      if (!operand) return;
      this.#forgetFile(name);
      this.state.files.push({ name, operand, contents });
      transcript.showNote(text().fileAdded(operand));
    });
  }

  removeFile(name: string): void {
    this.#queue(async (engine) => {
      if (await engine.call("removeFile", { name })) this.#forgetFile(name);
    });
  }

  /** Ends the running command, and drops those that wait. */
  stop(): void {
    if (this.isBusy) this.#recover({ cause: "stopped" });
  }

  /** The state with the transcript as it stands. */
  snapshot(): State {
    const history = this.state.history.slice(-HISTORY_LINES);
    return { ...this.state, history, transcript: transcript.shownEntries() };
  }

  #forgetFile(name: string): void {
    this.state.files = this.state.files.filter((file) => file.name !== name);
  }

  /** A job belongs to the engine of the moment, and does nothing once that has ended. */
  #queue(job: (engine: Engine) => Promise<void>): Promise<void> {
    const engine = this.#engine;
    this.#jobCount++;
    this.#jobs = this.#jobs
      .then(() => engine && job(engine))
      .catch(reportError)
      .then(() => {
        this.#jobCount--;
        this.onChange();
      });
    this.onChange();
    return this.#jobs;
  }

  async #follow(engine: Engine, page: Page | null, step: number): Promise<void> {
    if (!(await this.#openLesson(engine, page, step))) return;
    const move = {
      text: `:steps ${(this.state.lesson?.progress.step ?? 0) + 1}`,
      isPasted: false,
    };
    await this.#runAll(engine, (await engine.call("commands", move))?.answer);
  }

  /** Tells whether the page makes a lesson. The data stays as it is until a step is gone to. */
  async #openLesson(engine: Engine, page: Page | null, step: number): Promise<boolean> {
    const parameters = { name: page?.name ?? null, progress: { step, done: 0 } };
    const answer = (await engine.call("openLesson", parameters, page?.contents))?.answer;
    if (!answer) return false;
    if ("refusal" in answer) {
      transcript.showNote(text().cannotFollow(answer.refusal));
      return false;
    }
    const { state } = this;
    if (!state.lesson && state.script.length > 0) transcript.showNote(text().dataSetAside);
    const own = state.lesson ?? { ownBackup: [...state.backup], ownPrompt: state.prompt };
    state.lesson = { ...own, page, progress: answer.progress };
    return true;
  }

  async #runAll(engine: Engine, found: Found | undefined): Promise<void> {
    if (!found) return;
    const { commands, notice, hasMove } = found;
    if (hasMove && !this.state.lesson) {
      // Not every move goes to a step, and the tour must never run on the user's own data.
      if (!(await this.#openLesson(engine, null, 0))) return;
      const begun = await engine.call("run", { line: ":steps 1", columns: transcript.columns() });
      if (!begun) return;
      this.#keep(begun);
    }
    if (commands.length === 0) transcript.showPassingNote(text().noCommands);
    const columns = transcript.columns();
    for (let start = 0; start < commands.length; start += PIPELINE) {
      const batch = commands.slice(start, start + PIPELINE);
      const willScrollAway = start + PIPELINE + TRANSCRIPT_ENTRIES <= commands.length;
      const show = willScrollAway ? transcript.showCommandLater : transcript.showCommand;
      if (!(await this.#run(engine, batch, columns, show))) return;
    }
    if (notice) transcript.showNote(notice);
  }

  /** Tells whether all the commands finished. */
  async #run(
    engine: Engine,
    commands: Command[],
    columns: number,
    show: typeof transcript.showCommandLater,
  ): Promise<boolean> {
    const answers = commands.map(({ line }) => engine.call("run", { line, columns }));
    const { state } = this;
    for (const command of commands) {
      const { line, isSecret } = command;
      const showOutput = show(state.prompt, command);
      if (!isSecret && state.history.at(-1) !== line) state.history.push(line);
      // An answer may be large, so the list lets go of it.
      const result = await answers.shift();
      if (!result) return false;
      if (!isSecret && !state.lesson) state.script.push(line);
      this.#keep(result);
      const { reply, lines, isCut, advice } = result.answer;
      showOutput({ reply, lines, isCut, advice });
      this.#actOn(line, result.answer);
    }
    return true;
  }

  /** Notes what a command has changed, from which a new engine can go on. */
  #keep({ answer, backup }: Answer<"run">): void {
    const { state } = this;
    if (answer.replacesBackup) state.backup = [];
    for (const part of backup) state.backup.push(part);
    state.prompt = answer.prompt;
    if (state.lesson && answer.progress) state.lesson.progress = answer.progress;
  }

  /** Does what a terminal would do for a command, or says why the page cannot. */
  #actOn(line: string, { clears, quits, option }: Outcome): void {
    if (clears) transcript.showEntries([]);
    if (quits) transcript.showNote(text().quit);
    if (option) transcript.showNote(text().needsProgram(option));
    if (STARTS_OR_CONNECTS.test(line)) transcript.showNote(text().noPrograms);
  }

  #restart(): void {
    this.#engine?.end();
    this.#engine = new Engine((failure) => this.#recover(failure));
    this.#isRestoring = true;
    const { state } = this;
    const [seed = 0] = crypto.getRandomValues(new Uint32Array(1));
    const parameters = { seed, dataLimit: DATA_BYTES };
    const restored = this.#engine.call("restore", parameters, joined(state.backup));
    for (const { name, contents } of state.files) {
      void this.#engine.call("addFile", { name }, contents);
    }
    let ready: Promise<unknown> = this.#engine.call("setLanguage", { tag: language() });
    if (state.lesson) {
      const { page, progress } = state.lesson;
      ready = this.#engine.call(
        "openLesson",
        { name: page?.name ?? null, progress },
        page?.contents,
      );
    }
    this.#queue(async () => {
      const answer = (await restored)?.answer;
      if (!answer) return;
      if (!answer.prompt) return this.#recover({ cause: "crash", detail: "damaged backup" });
      if (!(await ready)) return;
      this.#isRestoring = false;
      // Only an open transaction makes the prompt differ.
      if (answer.prompt !== state.prompt) transcript.showNote(text().transactionLost);
      state.prompt = answer.prompt;
    });
  }

  #recover(failure: Failure): void {
    if (!this.#isRestoring || failure.cause === "stopped") {
      transcript.showNote(text().failure(failure) + text().dataKept);
    } else if (this.state.lesson) {
      this.leaveLesson();
      return;
    } else if (this.state.backup.length > 0) {
      transcript.showNote(text().dataLost);
      this.state = { ...emptyState(), history: this.state.history };
    } else {
      transcript.showPassingNote(text().cannotStart);
      return;
    }
    this.#restart();
  }
}
