// Everything that the page says, in English and in Chinese. The browser's list of languages decides which.

import * as chinese from "./chinese.js";

const syllables = (count) => `${count} syllable${count === 1 ? "" : "s"}`;

const ENGLISH = {
  tagline: "Mandarin speech by unit selection",
  needsKey: "This server needs its API key",
  useKey: "Use this key",
  wrongKey: "That key is wrong.",
  noAnswer: "The server does not answer. Is pinjie serve still running?",
  answered: (status) => `The server answered ${status}.`,
  refused: ({ message }) => message,

  text: "Text or SSML",
  voice: "Voice",
  speed: "Speed",
  speak: "Speak",
  loading: "Loading the voice…",
  description: ({ description }) => description,
  speaker: (name) => `Speaker: ${name}`,

  reading: "Reading",
  start: "Press Speak, or Ctrl+Enter in the text.",
  speaking: (percent) => `Speaking… ${percent}%`,
  total: syllables,
  stale: "Changed since this was spoken",
  changed: (count, total) => `New units for ${count} of ${syllables(total)}, shaded`,
  unchanged: "These weights choose the same units",
  syllables: "Syllables. Choose one to correct its reading.",
  legend:
    "Choose a syllable to correct it; dotted ones have other readings. " +
    "Breaks: #1 word, #2 phrase, #3 intonation phrase, #4 sentence.",
  beforeSandhi: (pinyin) => `${pinyin} before sandhi`,
  newUnit: "new unit",
  note: (warning) => `Note: ${warning}.`,
  speech: "Speech",
  yourWeights: "Your weights",
  ownWeights: "Voice’s weights",
  save: "Save",

  weights: "Cost weights",
  reset: "Reset",
  target_costs: "Target costs",
  join_costs: "Join costs",
  few: (count) => `This bank has few candidates, about ${count} for each position, so weights change little.`,
  larger: "For a real choice, pick the voice",
  help: ({ name, help }) => `${name}: ${help}`,

  work: "Your corrections and settings",
  corrections: "Corrections",
  inLexicon: "everywhere",
  inText: "in the text",
  undo: "Undo",
  undoOf: (word) => `Undo the correction of ${word}`,
  getLexicon: "Download lexicon",
  getProfile: "Download profile",
  useFiles: "This browser keeps them. With both files in one folder, this gives the same speech:",
  textArgument: "TEXT",
  forgetful: "This browser lets the page store nothing. Download your work before you leave.",

  readAs: (char) => `Read ${char} as`,
  everywhere: "Everywhere in",
  word: "Word",
  here: "Only here",
  narrow: "Numbers and letters are corrected as words. To reach fewer places, add the characters beside them.",
  pinyin: "Pinyin, such as hang2 or háng",
  correct: "Correct",
  cancel: "Cancel",

  legado: "Listen in Legado (阅读)",
  scan: "Scan this with a phone on the same network, to import the chosen voice.",
  code: "QR code of the import link",
  address: "Server’s address",
  paste: "Or paste this link into Legado’s online import of speech engines:",
  openApp: "Import into Legado",
  unreachable: "A phone cannot reach this server. Join a network, and start it with a key of your choice:",
  afterImport: "Then choose “拼接 Pinjie” as the speech engine, in the settings for reading aloud.",
};

const CHINESE = {
  tagline: "基于单元挑选的普通话语音合成",
  needsKey: "请输入服务器的 API 密钥",
  useKey: "确定",
  wrongKey: "密钥不正确。",
  noAnswer: "连不上服务器，请检查 pinjie serve 是否还在运行。",
  answered: (status) => `服务器返回了 ${status}。`,
  refused: ({ code, message }) => chinese.REFUSALS.get(code) ?? `请求有误：${chinese.translated(message)}`,

  text: "文本或 SSML",
  voice: "音色",
  speed: "语速",
  speak: "朗读",
  loading: "正在加载音色…",
  description: ({ name, description }) => chinese.VOICES.get(name) ?? description,
  speaker: (name) => `发音人：${chinese.translated(name)}`,

  reading: "读音",
  start: "点击“朗读”，或在文本框里按 Ctrl+Enter。",
  speaking: (percent) => `正在合成… ${percent}%`,
  total: (count) => `共 ${count} 个音节`,
  stale: "内容已修改，尚未重新朗读",
  changed: (count, total) => `${total} 个音节中有 ${count} 个换了单元，已用底色标出`,
  unchanged: "这组权重选出的单元没有变化",
  syllables: "音节列表，选中一个即可纠正读音。",
  legend: "点击音节可以纠正读音，带虚线的是多音字。韵律边界：#1 韵律词，#2 韵律短语，#3 语调短语，#4 句末。",
  beforeSandhi: (pinyin) => `变调前读 ${pinyin}`,
  newUnit: "换了单元",
  note: (warning) => `提示：${chinese.translated(warning)}。`,
  speech: "合成结果",
  yourWeights: "调整后",
  ownWeights: "调整前",
  save: "保存",

  weights: "代价权重",
  reset: "重置",
  target_costs: "目标代价",
  join_costs: "拼接代价",
  few: (count) => `这个音库的候选单元很少，每个位置大约 ${count} 个，调权重听不出多少差别。`,
  larger: "想听出差别，可以换用音色",
  help: ({ key, name, help }) => `${name}：${chinese.COSTS.get(key) ?? help}`,

  work: "我的纠正和设置",
  corrections: "已做的纠正",
  inLexicon: "所有位置",
  inText: "写在文本里",
  undo: "撤销",
  undoOf: (word) => `撤销对“${word}”的纠正`,
  getLexicon: "下载词典",
  getProfile: "下载配置",
  useFiles: "这些内容会保存在本浏览器里。把两个文件放进同一个文件夹，用这条命令就能合成同样的语音：",
  textArgument: "文本",
  forgetful: "浏览器不允许本页保存数据，离开前请先下载。",

  readAs: (char) => `把“${char}”读作`,
  everywhere: "所有的",
  word: "词语",
  here: "仅此一处",
  narrow: "数字和字母只能按词纠正。想缩小范围，可以把前后的字也填进去。",
  pinyin: "拼音，如 hang2 或 háng",
  correct: "纠正",
  cancel: "取消",

  legado: "在「阅读」App 里听书",
  scan: "手机连上同一个局域网后扫码，即可导入当前音色。",
  code: "导入链接的二维码",
  address: "服务器地址",
  paste: "也可以把这个链接粘贴到「阅读」的“朗读引擎 → 网络导入”：",
  openApp: "导入到「阅读」",
  unreachable: "手机现在连不上这个服务器。请确认电脑已联网，再自定一个密钥，这样启动：",
  afterImport: "导入后，在朗读设置里把朗读引擎选为“拼接 Pinjie”。",
};

const isChinese = /^zh\b/i.test(navigator.languages.find((tag) => /^(zh|en)\b/i.test(tag)) ?? "");

export const words = isChinese ? CHINESE : ENGLISH;

/** Fills in each element that names its words: `data-words` for its text, `data-label` for its aria-label. */
export function translatePage() {
  document.documentElement.lang = isChinese ? "zh-Hans" : "en";
  for (const element of document.querySelectorAll("[data-words]")) element.textContent = words[element.dataset.words];
  for (const element of document.querySelectorAll("[data-label]")) element.ariaLabel = words[element.dataset.label];
}
