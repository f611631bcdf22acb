// Names the keys that are pressed, and sends typing to the prompt from wherever the focus is.

/** Such as `Enter`, `Shift-Enter` or `Ctrl-c`, whatever Caps Lock and the layout's script. */
export function keyName({ key, code, ctrlKey, shiftKey }: KeyboardEvent): string {
  const isOtherScript = /^[^ -~]$/.test(key) && code.startsWith("Key");
  const base = isOtherScript ? code.slice("Key".length) : key;
  const modifiers = `${ctrlKey ? "Ctrl-" : ""}${shiftKey ? "Shift-" : ""}`;
  return modifiers + (base.length === 1 ? base.toLowerCase() : base);
}

/** A space is left out, since it presses the button that has the focus. */
function entersText(event: KeyboardEvent): boolean {
  if (event.ctrlKey || event.metaKey) return /^(Ctrl-)?v$/.test(keyName(event));
  return /^\S$/u.test(event.key);
}

/** Without this, a line typed after a click is lost, and each of its spaces repeats the click. */
export function sendTypingTo(field: HTMLElement): void {
  document.addEventListener("keydown", (event) => {
    const isTaken = document.activeElement?.closest("input, textarea, dialog");
    if (!isTaken && entersText(event)) field.focus();
  });
}
