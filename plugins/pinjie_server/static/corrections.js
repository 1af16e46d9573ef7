// The dialog that corrects a reading, and the list in which a correction is undone.

import { $, element, onSubmit } from "./dom.js";
import { withToneMark } from "./pinyin.js";
import { call } from "./server.js";
import { words } from "./words.js";
import { keep, work } from "./work.js";

const INLINE = /(\p{Script=Han}+)(\{([a-zê]+[1-5](?: [a-zê]+[1-5])*)\})/dgu;

let correcting; // the take and the index of the syllable that the dialog is about

/** `start` is where the change is in the text, in code points. */
function announce(start) {
  dispatchEvent(new CustomEvent("corrected", { detail: start }));
}

export function openCorrection(take, index) {
  const { char, text, word, chinese, end, lexical, alternatives } = take.syllables[index];
  correcting = { take, index };
  $("dialog-title").textContent = words.readAs(char || text);
  $("word").value = word;
  $("here").disabled = !chinese;
  $("narrow").hidden = chinese;
  $(chinese && [...take.request.input][end] === "{" ? "here" : "everywhere").checked = true;
  showScope();
  const choice = (reading) => element("button", { type: "button", onclick: () => correct(reading) }, withToneMark(reading));
  $("choices").replaceChildren(...alternatives.map(choice));
  $("reading").value = lexical;
  $("dialog-error").textContent = "";
  $("dialog").showModal();
  ($("choices").firstChild ?? $("reading")).focus();
  if (!alternatives.length) $("reading").select();
}

function showScope() {
  $("word").disabled = $("here").checked;
}

async function correct(reading) {
  if (!$("word").reportValidity()) return;
  const { take, index } = correcting;
  const request = { ...take.request, reading, syllable: index, word: $("here").checked ? null : $("word").value };
  try {
    const { input, corrections } = await (await call("page/correct", request)).json();
    keep({ text: input, corrections });
  } catch (error) {
    $("dialog-error").textContent = error.message;
    return;
  }
  $("dialog").close();
  announce(take.syllables[index].start);
}

function row(word, pinyin, where, at, without) {
  const undo = () => {
    $("get-profile").focus({ preventScroll: true }); // this button is about to go
    const start = [...work.text.slice(0, Math.max(at, 0))].length;
    keep(without());
    announce(start);
  };
  return element(
    "li",
    {},
    element("span", { lang: "zh-Hans" }, word),
    element("span", { lang: "zh-Latn" }, pinyin.split(" ").map(withToneMark).join(" ")),
    element("span", { className: "hint" }, where),
    element("button", { type: "button", className: "small", ariaLabel: words.undoOf(word), onclick: undo }, words.undo),
  );
}

/** Inline pinyin is found in the text each time, so undoing it keeps whatever was typed since. */
function showCorrections() {
  const { text, corrections } = work;
  const entries = corrections.map(([word, pinyin], n) =>
    row(word, pinyin, words.inLexicon, text.indexOf(word), () => ({ corrections: corrections.filter((_, other) => other !== n) })),
  );
  const inline = [...text.matchAll(INLINE)].map(({ 1: chars, 3: pinyin, indices: { 2: [from, to] } }) => {
    const covered = chars.match(new RegExp(`(.儿?){1,${pinyin.split(" ").length}}$`, "u"))[0];
    return row(covered, pinyin, words.inText, from - 1, () => ({ text: text.slice(0, from) + text.slice(to) }));
  });
  $("corrections").replaceChildren(...entries, ...inline);
}

onSubmit("correct", () => correct($("reading").value));
$("cancel").onclick = () => $("dialog").close();
$("here").onchange = $("everywhere").onchange = showScope;
addEventListener("work", showCorrections);
