// The user's work, which the browser keeps between visits.

import { $ } from "./dom.js";

const KEY = "pinjie-page-1"; // the number is the version of what is stored

function stored() {
  try {
    return { ...JSON.parse(localStorage.getItem(KEY)) };
  } catch {
    return {};
  }
}

/** `corrections` holds [word, pinyin] for the lexicon, and `weights` the moved ones of each voice. */
export const work = { text: $("text").defaultValue, voice: "default", speed: 1, corrections: [], weights: {}, ...stored() };

export function keep(changes) {
  Object.assign(work, changes);
  try {
    localStorage.setItem(KEY, JSON.stringify({ ...stored(), ...changes }));
  } catch {
    $("forgetful").hidden = false;
  }
  dispatchEvent(new Event("work"));
}

// Tabs share their corrections and weights, so that none overwrites another's.
addEventListener("storage", () => {
  const { corrections = [], weights = {} } = stored();
  Object.assign(work, { corrections, weights });
  dispatchEvent(new Event("work"));
});
