// Choosing a voice, speaking, and downloading what was made.

import { openCorrection } from "./corrections.js";
import { $, download, onSubmit } from "./dom.js";
import { showImport } from "./legado.js";
import { call, record, useKey } from "./server.js";
import { focusSyllable, follow, showSyllables } from "./syllables.js";
import { movedWeights, resetWeights, showCosts } from "./weights.js";
import { translatePage, words } from "./words.js";
import { keep, work } from "./work.js";

const SENTENCE_BREAK = 4;
const LEXICON = "lexicon.txt"; // as the profile calls it

let opened = null; // the voice that the sliders belong to
let own = null; // the last take with the voice's own weights
let shown = null; // the take whose syllables are on the page
let summary = ""; // what the status says of that take
let pending = new AbortController();

/** Runs one job in place of any that is under way, which the server then stops. */
async function attempt(job) {
  pending.abort();
  const { signal } = (pending = new AbortController());
  $("error").textContent = "";
  try {
    await job(signal);
  } catch (error) {
    if (signal.aborted) return;
    $("status").textContent = "";
    showError(error);
  }
}

function showError(error) {
  $("error").textContent = error.status !== 401 ? error.message : $("key").value ? words.wrongKey : "";
  if (error.status !== 401) return;
  $("unlock").hidden = false;
  $("key").select();
}

const same = (one, other) => JSON.stringify(one) === JSON.stringify(other);
const plainRequest = () => ({ input: work.text, voice: work.voice, speed: work.speed, corrections: work.corrections });
const fullRequest = () => ({ ...plainRequest(), weights: movedWeights() });
const isCurrent = () => shown && same({ ...shown.request, weights: shown.request.weights ?? {} }, fullRequest());
const profileName = () => `my-${work.voice.replace(/[^\p{L}\p{N}.-]/gu, "_")}.yaml`;

function showWork() {
  if ($("text").value !== work.text) $("text").value = work.text;
  $("speed").value = work.speed;
  $("speed-value").value = `${work.speed}×`;
  $("command").textContent = `pinjie say -v ${profileName()} ${words.textArgument}`;
  if (!shown) return;
  $("result").classList.toggle("stale", !isCurrent());
  $("status").textContent = isCurrent() ? summary : words.stale;
}

// Voices

async function listVoices(signal) {
  const { voices } = await (await call("v1/audio/voices", undefined, signal)).json();
  $("voice").replaceChildren(...voices.map(({ id }) => new Option(id, id, false, id === work.voice)));
  if ($("voice").value !== work.voice) keep({ voice: $("voice").value });
  $("unlock").hidden = true;
  await openVoice(signal);
}

async function openVoice(signal) {
  const { voice } = work;
  opened = null;
  showCosts(voice, []);
  $("few").hidden = true;
  $("about").textContent = words.loading;
  showImport(await (await call("page/legado", { voice }, signal)).json());
  const reply = await call("page/about", { voice }, signal).finally(() => signal.aborted || ($("about").textContent = ""));
  const about = await reply.json();
  $("about").textContent = [words.description(about), about.speaker && words.speaker(about.speaker)].filter(Boolean).join(" · ");
  $("few").hidden = !about.few;
  $("candidates").textContent = words.few(Math.round(about.candidates));
  showCosts(voice, about.costs);
  opened = voice;
}

async function ready(signal) {
  if (!$("voice").value) await listVoices(signal);
  if (opened !== work.voice) await openVoice(signal);
}

// Speaking

let timer;

/** An arrow key that is held down makes one request. */
function speakSoon() {
  clearTimeout(timer);
  timer = setTimeout(speak, 200);
}

/** Plays from the sentence that holds this place in the text. */
function speak(place = 0) {
  return attempt(async (signal) => {
    await takeAnew(signal);
    const { syllables } = shown;
    const at = syllables.findIndex(({ end }) => end > place);
    const first = syllables.findLastIndex((s, n) => n < at && s.break === SENTENCE_BREAK) + 1;
    $("now").currentTime = first ? syllables[first].time[0] : 0;
    $("now").play().catch(() => {}); // a browser may insist on a press of the play button
  });
}

async function takeAnew(signal) {
  clearTimeout(timer);
  await ready(signal);
  const [plain, full] = [plainRequest(), fullRequest()];
  const progress = (share) => ($("status").textContent = words.speaking(Math.round(share * 100)));
  progress(0);
  const base = same(own?.request, plain) ? own : await record(plain, signal, progress);
  const take = Object.keys(full.weights).length ? await record(full, signal, progress) : base;
  [own, shown] = [base, take];
  showTake();
}

function showTake() {
  const compared = shown !== own;
  const changed = shown.syllables.map((s, n) => String(s.units) !== String(own.syllables[n].units));
  showSyllables(shown.syllables, changed, choose);
  const count = changed.filter(Boolean).length;
  const difference = count ? words.changed(count, changed.length) : words.unchanged;
  summary = compared ? difference : words.total(changed.length);
  $("warnings").textContent = shown.warnings.map(words.note).join(" ");
  $("now-label").textContent = compared ? words.yourWeights : words.speech;
  $("comparison").hidden = !compared;
  $("result").hidden = false;
  for (const [player, { audio }] of [[$("now"), shown], [$("own"), own]]) {
    URL.revokeObjectURL(player.src);
    player.src = URL.createObjectURL(audio);
  }
  showWork();
}

function choose(index) {
  focusSyllable(index);
  if (isCurrent()) openCorrection(shown, index);
  else speak();
}

// Downloads

async function saveSpeech(signal) {
  while (!isCurrent()) await takeAnew(signal);
  download("pinjie.wav", shown.audio);
}

async function saveFile(kind, name) {
  try {
    if (opened !== work.voice) await attempt(ready);
    if (opened !== work.voice) return; // without its costs, the weights would be left out
    const files = await (await call("page/files", fullRequest())).json();
    download(name, new Blob([files[kind]], { type: "application/octet-stream" }));
  } catch (error) {
    showError(error);
  }
}

// Events

addEventListener("work", showWork);
addEventListener("corrected", ({ detail }) => shown && speak(detail));
onSubmit("compose", speak);
onSubmit("unlock", () => {
  useKey($("key").value);
  attempt(listVoices);
});
$("text").oninput = () => keep({ text: $("text").value });
$("text").onkeydown = (event) => {
  if (event.key === "Enter" && (event.ctrlKey || event.metaKey) && !event.isComposing) $("compose").requestSubmit();
};
$("voice").onchange = () => {
  keep({ voice: $("voice").value });
  if (shown) speak();
  else attempt(openVoice);
};
$("speed").oninput = () => keep({ speed: $("speed").valueAsNumber });
$("speed").onchange = () => shown && speakSoon();
$("weights").onchange = speakSoon;
$("reset").onclick = () => {
  resetWeights();
  speak();
};
$("save").onclick = () => attempt(saveSpeech);
$("get-lexicon").onclick = () => saveFile("lexicon", LEXICON);
$("get-profile").onclick = () => saveFile("profile", profileName());
$("now").onplay = () => {
  $("own").pause();
  follow($("now"), () => shown.syllables);
};
$("own").onplay = () => {
  $("now").pause();
  follow($("own"), () => own.syllables);
};

translatePage();
keep({});
attempt(listVoices);
