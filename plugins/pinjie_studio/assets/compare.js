"use strict";
const ENGLISH = {
  title: "Blind listening test",
  task: (count) =>
    `${count} trial${count === 1 ? "" : "s"}. In each, listen to A and B, and rate how fluent and natural B is ` +
    "beside A. The order and the sides are drawn afresh for each listener. Use headphones.",
  name: "Your name (optional)",
  start: "Start the test",
  count: (at, count) => `Trial ${at} of ${count}. Hear both to the end, then rate.`,
  // Gu and Wang, section 4.2: the second file is rated against the first.
  scale: ["much worse", "worse", "slightly worse", "the same", "slightly better", "better", "much better"].map((w) => `B is ${w}`),
  back: "Back",
  next: "Next",
  stop: "Stop here",
  askStop: (left) => `Stop with ${left} still to rate? You can go on later.`,
  thanks: (rated, count) => `Thank you. You rated ${rated} of ${count} trials.`,
  export: "Export CSV",
  goOn: "Go on",
  review: "Change a rating",
  restart: "Next listener",
  askRestart: "These ratings have not been exported. Discard them?",
  sumUp: "To sum up the listeners' files: ",
};
const CHINESE = {
  title: "盲听测试",
  task: (count) => `共 ${count} 题。每题先听 A 和 B，再评价 B 比 A 更流畅自然，还是更差。题目顺序和 A、B 的位置都是随机的。请戴上耳机。`,
  name: "姓名（可不填）",
  start: "开始测试",
  count: (at, count) => `第 ${at} 题，共 ${count} 题。两段都听完后才能打分。`,
  scale: ["B 差很多", "B 较差", "B 略差", "差不多", "B 略好", "B 较好", "B 好很多"],
  back: "上一题",
  next: "下一题",
  stop: "到此为止",
  askStop: (left) => `还有 ${left} 题没有打分，确定要停下吗？之后还可以继续。`,
  thanks: (rated, count) => `谢谢！共 ${count} 题，已完成 ${rated} 题。`,
  export: "导出 CSV",
  goOn: "继续测试",
  review: "修改评分",
  restart: "换一位听者",
  askRestart: "这些评分还没有导出，确定要丢弃吗？",
  sumUp: "汇总各位听者的文件：",
};
const isChinese = /^zh\b/i.test(navigator.languages.find((tag) => /^(zh|en)\b/i.test(tag)) ?? "");
const words = isChinese ? CHINESE : ENGLISH;

const byId = (id) => document.getElementById(id);
const main = document.querySelector("main");
const around = [...main.children];
const voices = [...document.querySelectorAll("[data-voice]")].map((cell) => cell.dataset.voice);
const sentences = [...document.querySelectorAll("#named tbody tr")].map((row) => ({
  text: row.cells[0].textContent,
  said: row.cells[0].dataset.said,
  clips: [...row.querySelectorAll("audio")].map((audio) => audio.src),
}));
const named = [...document.querySelectorAll("#named audio")];
const scale = [...document.querySelectorAll("[data-score]")];
const player = new Audio(); // outside the page, and with no controls that would show a clip's length
const heard = new Set();

// The listener's progress. Local files share their storage, so the key stands for this page's voices and clips.

const KEY = `pinjie-test-1-${byId("named").dataset.digest}`; // the number is the version of what is stored
let isStored = true;
let test = stored() ?? fresh();

function fresh() {
  const session = crypto.getRandomValues(new Uint32Array(1))[0].toString(36);
  return { session, listener: "", stage: "intro", trials: [], at: 0, blind: true, exported: true };
}

function stored() {
  try {
    return JSON.parse(localStorage.getItem(KEY));
  } catch {
    return null;
  }
}

function keep(changes) {
  Object.assign(test, changes);
  try {
    localStorage.setItem(KEY, JSON.stringify(test));
  } catch {
    isStored = false;
  }
}

// Trials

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
      shuffled([...sentences.keys()]).forEach((sentence, n) => all.push({ sentence, a: pair[n % 2], b: pair[1 - (n % 2)] }));
    }
  }
  return shuffled(all);
}

const isRated = (trial) => "score" in trial;
const rated = () => test.trials.filter(isRated); // always the first ones

function show() {
  const { stage, trials, at } = test;
  for (const audio of [player, ...named]) audio.pause();
  heard.clear();
  const parts = stage === "trial" ? [byId("test")] : around; // no name stays on the page during a trial
  if (main.children.length !== parts.length) main.replaceChildren(...parts);
  for (const each of ["intro", "trial", "done"]) byId(each).hidden = each !== stage;
  byId("listener").value = test.listener;
  byId("thanks").textContent = words.thanks(rated().length, trials.length);
  byId("resume").textContent = trials.every(isRated) ? words.review : words.goOn;
  if (stage === "done") byId("test").scrollIntoView({ block: "center" });
  if (stage !== "trial") return;
  byId("count").textContent = words.count(at + 1, trials.length);
  byId("progress").value = at;
  byId("sentence").textContent = sentences[trials[at].sentence].said;
  byId("back").disabled = at === 0;
  byId("next").disabled = !isRated(trials[at]);
  byId("stop").disabled = !rated().length;
  showButtons();
}

function showButtons(playing) {
  const trial = test.trials[test.at];
  for (const side of "ab") byId(`play-${side}`).ariaPressed = side === playing;
  for (const button of scale) {
    button.disabled = heard.size < 2 && !isRated(trial);
    button.ariaPressed = Number(button.dataset.score) === trial.score;
  }
}

function goTo(at) {
  keep({ at, stage: at < test.trials.length ? "trial" : "done" });
  show();
}

for (const audio of named) {
  audio.onplay = () => {
    keep({ blind: false });
    for (const other of named) if (other !== audio) other.pause();
  };
}

for (const side of "ab") {
  byId(`play-${side}`).onclick = () => {
    const trial = test.trials[test.at];
    player.src = sentences[trial.sentence].clips[trial[side]];
    player.onended = () => {
      heard.add(side);
      showButtons();
    };
    player.play().catch(() => {}); // a later click may cut it short
    showButtons(side);
  };
}

for (const button of scale) {
  button.onclick = () => {
    const trial = test.trials[test.at];
    const score = Number(button.dataset.score);
    if (score !== trial.score) {
      Object.assign(trial, { score, blind: test.blind, changes: isRated(trial) ? trial.changes + 1 : 0 });
      keep({ exported: false });
    }
    goTo(test.at + 1);
  };
}

byId("listener").oninput = () => keep({ listener: byId("listener").value });
byId("start").onclick = () => {
  keep({ trials: draw() });
  goTo(0);
};
byId("back").onclick = () => goTo(test.at - 1);
byId("next").onclick = () => goTo(test.at + 1);
byId("resume").onclick = () => goTo(test.trials.every(isRated) ? 0 : rated().length);
byId("stop").onclick = () => {
  const left = test.trials.length - rated().length;
  if (!left || confirm(words.askStop(left))) goTo(test.trials.length);
};
byId("restart").onclick = () => {
  if (!test.exported && !confirm(words.askRestart)) return;
  keep(fresh());
  show();
};

// An apostrophe keeps a spreadsheet from running text as a formula. ratings.py takes it off again.
function cell(value) {
  if (typeof value === "number") return value;
  const guard = /^(\s*[=+\-@＝＋－＠]|['\t\r\n])/.test(value) ? "'" : "";
  return `"${guard}${value.replaceAll('"', '""')}"`;
}

byId("export").onclick = () => {
  const who = [test.listener.trim(), `s${test.session}`];
  const rows = rated().map(({ sentence, a, b, score, blind, changes }, n) =>
    [...who, n + 1, sentences[sentence].text, voices[a], voices[b], score, blind ? "yes" : "no", changes].map(cell),
  );
  const text = ["listener,session,trial,sentence,a,b,score,blind,changes", ...rows].join("\r\n");
  const link = document.createElement("a");
  link.href = URL.createObjectURL(new Blob([`\ufeff${text}\r\n`], { type: "text/csv" }));
  link.download = `ratings-${test.session}.csv`;
  link.click();
  keep({ exported: true });
};

addEventListener("beforeunload", (event) => !isStored && !test.exported && event.preventDefault());

byId("test").lang = isChinese ? "zh-Hans" : "en";
if (byId("named").hidden) document.title = words.title;
for (const element of document.querySelectorAll("[data-words]")) element.textContent = words[element.dataset.words];
byId("task").textContent = words.task(byId("progress").max);
byId("listener").placeholder = byId("listener").ariaLabel = words.name;
scale.forEach((button, n) => button.append(words.scale[n]));
show();
