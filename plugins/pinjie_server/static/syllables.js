// The syllables of a take, as buttons that light up while they are spoken.

import { $, element } from "./dom.js";
import { withToneMark } from "./pinyin.js";
import { words } from "./words.js";

let buttons = [];

/** `changed` says which have new units, and `onChoice` gets the index of one that is pressed. */
export function showSyllables(syllables, changed, onChoice) {
  const focused = buttons.indexOf(document.activeElement);
  const items = syllables.map((syllable, n) => item(syllable, syllables[n + 1], changed[n], () => onChoice(n)));
  buttons = items.map((each) => each.firstChild);
  $("syllables").replaceChildren(...items);
  if (buttons.length) buttons[0].tabIndex = 0;
  if (focused >= 0) focusSyllable(focused);
}

function item(syllable, next, changed, onclick) {
  const { char, text, spoken, lexical, punctuation, break: level } = syllable;
  const headsToken = char && next?.start === syllable.start && !next.char; // as for a word with digits in the lexicon
  const button = element(
    "button",
    { type: "button", className: "syllable", tabIndex: -1, onclick },
    element("span", { className: "pinyin", lang: "zh-Latn" }, withToneMark(spoken)),
    element("span", { className: "char" }, headsToken ? text : char),
  );
  if (spoken !== lexical) button.title = words.beforeSandhi(withToneMark(lexical));
  if (changed) button.ariaDescription = words.newUnit;
  button.classList.toggle("polyphone", syllable.alternatives.length > 0);
  button.classList.toggle("changed", changed);
  const made = element("span", { className: "item" }, button);
  if (level || punctuation) {
    const mark = element("span", { className: "break" }, level ? `#${level}` : "");
    mark.dataset.level = level;
    made.append(element("span", { className: "after" }, mark, element("span", { className: "punctuation" }, punctuation)));
  }
  return made;
}

export function focusSyllable(index) {
  const next = buttons[Math.max(0, Math.min(index, buttons.length - 1))];
  for (const button of buttons) button.tabIndex = button === next ? 0 : -1;
  next?.focus();
}

/** Lights each syllable while a player speaks it. */
export function follow(player, syllables) {
  const time = player.currentTime;
  const current = player.paused ? null : buttons[syllables().findIndex((s) => s.time[0] <= time && time < s.time[1])];
  const lit = $("syllables").querySelector(".playing");
  if (lit !== current) {
    lit?.classList.remove("playing");
    current?.classList.add("playing");
    if (current) reveal(current);
  }
  if (!player.paused) requestAnimationFrame(() => follow(player, syllables));
}

/** Scrolls the box alone: scrollIntoView would also pull the page from under a slider. */
function reveal({ offsetTop, offsetHeight }) {
  const box = $("syllables");
  const isInside = offsetTop >= box.scrollTop && offsetTop + offsetHeight <= box.scrollTop + box.clientHeight;
  if (!isInside) box.scrollTop = offsetTop - offsetHeight;
}

$("syllables").onkeydown = (event) => {
  const at = buttons.indexOf(document.activeElement);
  const to = { ArrowLeft: at - 1, ArrowRight: at + 1, Home: 0, End: buttons.length - 1 }[event.key];
  if (to === undefined) return;
  event.preventDefault();
  focusSyllable(to);
};
