"use strict";
const byId = (id) => document.getElementById(id);
const voices = [...document.querySelectorAll("[data-voice]")].map((cell) => cell.dataset.voice);
const sentences = [...document.querySelectorAll("#named tbody tr")].map((row) => ({
  text: row.cells[0].textContent,
  clips: [...row.querySelectorAll("audio")].map((audio) => audio.src),
}));
const named = [...document.querySelectorAll("#named audio")];
const scale = [...document.querySelectorAll("[data-score]")];
const around = [...document.querySelector("main").children];
const player = new Audio(); // outside the page, and with no controls that would show a clip's length
const heard = new Set();
const session = crypto.getRandomValues(new Uint32Array(1))[0].toString(36);
let trials = [];
let at = 0;
let blind = true;
let unsaved = false;

for (const audio of named) {
  audio.onplay = () => {
    blind &&= trials.length > 0;
    for (const other of named) if (other !== audio) other.pause();
  };
}

function shuffled(items) {
  const keys = crypto.getRandomValues(new Uint32Array(items.length));
  return items.map((item, n) => [keys[n], item]).sort((x, y) => x[0] - y[0]).map(([, item]) => item);
}

// Each pair meets on each sentence, and each of the two is A in half of those trials.
function draw() {
  const all = [];
  for (let first = 0; first < voices.length; first++) {
    for (let second = first + 1; second < voices.length; second++) {
      const pair = shuffled([first, second]);
      shuffled(sentences).forEach((sentence, n) => all.push({ sentence, a: pair[n % 2], b: pair[1 - (n % 2)] }));
    }
  }
  return shuffled(all);
}

function stage(name) {
  for (const each of ["intro", "trial", "done"]) byId(each).hidden = each !== name;
}

function refresh(playing) {
  for (const side of "ab") byId(`play-${side}`).ariaPressed = side === playing;
  for (const button of scale) button.disabled = heard.size < 2;
}

function show(number) {
  player.pause();
  heard.clear();
  at = number;
  if (at === trials.length) return finish();
  byId("count").textContent = `Trial ${at + 1} of ${trials.length}. Hear both to the end, then rate.`;
  byId("progress").value = at;
  byId("sentence").textContent = trials[at].sentence.text;
  byId("back").disabled = byId("stop").disabled = at === 0;
  refresh();
}

const rated = () => trials.filter((trial) => "score" in trial);

function finish() {
  player.pause();
  byId("thanks").textContent = `Thank you. You rated ${rated().length} of ${trials.length} trials.`;
  stage("done");
  document.querySelector("main").replaceChildren(...around);
  byId("test").scrollIntoView({ block: "center" });
}

byId("start").onclick = () => {
  for (const audio of named) audio.pause();
  trials = draw();
  document.querySelector("main").replaceChildren(byId("test")); // no name stays on the page
  stage("trial");
  show(0);
};

for (const side of "ab") {
  byId(`play-${side}`).onclick = () => {
    player.src = trials[at].sentence.clips[trials[at][side]];
    player.onended = () => {
      heard.add(side);
      refresh();
    };
    player.play().catch(() => {}); // a later click may cut it short
    refresh(side);
  };
}

for (const button of scale) {
  button.onclick = () => {
    trials[at].score = Number(button.dataset.score);
    unsaved = true;
    show(at + 1);
  };
}
byId("back").onclick = () => show(at - 1);
byId("stop").onclick = finish;

// An apostrophe keeps a spreadsheet from running text as a formula. ratings.py takes it off again.
function cell(value) {
  if (typeof value === "number") return value;
  const guard = /^(\s*[=+\-@＝＋－＠]|['\t\r\n])/.test(value) ? "'" : "";
  return `"${guard}${value.replaceAll('"', '""')}"`;
}

byId("export").onclick = () => {
  const listener = byId("listener").value.trim();
  const rows = rated().map(({ sentence, a, b, score }, n) =>
    [listener, `s${session}`, n + 1, sentence.text, voices[a], voices[b], score, blind ? "yes" : "no"].map(cell),
  );
  const text = ["listener,session,trial,sentence,a,b,score,blind", ...rows].join("\r\n");
  const link = document.createElement("a");
  link.href = URL.createObjectURL(new Blob([`\ufeff${text}\r\n`], { type: "text/csv" }));
  link.download = `ratings-${session}.csv`;
  link.click();
  unsaved = false;
};

addEventListener("beforeunload", (event) => unsaved && event.preventDefault());
