// What the server says in English, in Chinese. What is not listed, such as a third party's cost, stays as it came.

const table = (entries) => new Map(Object.entries(entries));

export const REFUSALS = table({
  nothing_to_say: "没有可朗读的内容：文本里没有汉字、数字或字母。",
  string_above_max_length: "文本太长，一次最多 4096 个字符。",
  body_too_large: "文本太长或纠正太多，合计不能超过 64 KB。",
  audio_too_long: "音频太长：最长 90 分钟，SSML 停顿合计不能超过 300 秒。",
  not_a_syllable: "这不是普通话的音节，请写成 hang2 或 háng 的形式。",
  not_correctable: "这个音节没法单独纠正。请按词纠正，或直接修改文本。",
  word_not_here: "这个音节所在的位置没有这个词。请照原文填写，数字要写完整。",
  entry_has_no_effect: "这个词条管不到这个音节。请换一个更长的词，或直接修改文本。",
  rate_limit_exceeded: "服务器正忙，请稍后再试。",
  request_timeout: "请求超时，请再试一次。",
  voice_not_found: "找不到这个音色，请刷新页面。",
  voice_failed: "这个音色加载失败，原因见服务器日志。",
  server_error: "服务器出错了，原因见服务器日志。",
  host_not_allowed: "服务器只接受通过 localhost 的访问。要用其他域名访问，请在启动时加上 --api-key。",
});

export const VOICES = table({
  default: "默认音色：各插件实测效果最好的组合",
  fast: "最快而仍然清晰的配置，单元原样拼接",
  gu: "Gu 和 Wang 的系统：按共振峰是否平滑挑选单元，再加上韵律",
  "gu-single": "Gu 和 Wang 的基线：每个音节固定用一个单元",
  guide: "只由引导模型发声，不用任何单元",
  ibm: "IBM 的系统：用决策树和高斯混合模型挑选单元，录音保持原样",
  lan: "女声，合成音库",
  liu: "男声，真人录制的单音节音库",
  mei: "女声，合成音库",
  mokhtari: "Mokhtari 和 Campbell 的单元：只凭声音切分，适用于没有文本的录音",
  shan: "男声，合成音库",
  wu: "随意的口语风格，常用词会连读合音（Wu 等人的方法）",
});

export const COSTS = table({
  "target_costs.clarity": "惩罚声母或韵母听起来像别的音的单元。",
  "target_costs.context": "惩罚录音时前后的音与目标不同的单元。",
  "target_costs.duration": "单元需要拉长或压缩多少，取时长之比的对数。",
  "target_costs.gu-context": "单元录音时的语境类别（共 4 × 6 类）与目标相差多远。",
  "target_costs.gu-single-unit": "论文的基线：不管目标是什么，总选语境最接近 an_yy_ba、对齐最好的单元。",
  "target_costs.guide": "单元与引导模型的预测之间的倒谱距离。音库没有引导模型时为零。",
  "target_costs.ibm-cvuv": "单元的语境向量（CVUV）有几个分量与目标不同。",
  "target_costs.ibm-duration": "单元的时长在目标语境里有多罕见。",
  "target_costs.ibm-phone": "单元录音时两侧的音素，与目标两侧的音素听起来相差多少。",
  "target_costs.ibm-pitch": "单元基频曲线上的四个点在目标语境里有多罕见。",
  "target_costs.mokhtari-contours": "论文中的距离：时长，以及四个共振峰、基频和两种能量的走势，共 36 个值。",
  "target_costs.mokhtari-spectra": "单元及其两侧的频谱、清浊，以及基频和时长与目标的距离。",
  "target_costs.pitch": "单元的基频曲线与目标的平均距离，单位是半音。",
  "target_costs.tone": "惩罚声调不对，或带有多余儿化的单元。",
  "target_costs.trailing": "惩罚录在停顿之前、声调降成嘎裂声而尾音含混的单元。",
  "join_costs.gu-spectral": "Gu 和 Wang 的公式 1：拼接处的倒谱距离，加上两个单元中段之间的倒谱距离。",
  "join_costs.ibm-duration-transition": "相邻单元的时长变化在目标语境里有多罕见。",
  "join_costs.ibm-pitch-transition": "相邻单元的基频跳变在目标语境里有多罕见。",
  "join_costs.ibm-seam": "前一单元结尾与后一单元开头，四个带通滤波器的状态相差多少。",
  "join_costs.mokhtari-cut": "左侧单元在录音里的下一帧频谱，与右侧单元第一帧频谱的距离。",
  "join_costs.spectral": "拼接处两侧的倒谱距离。",
});

// Warnings, mistakes in a text and speakers are made of these parts. Each is replaced in turn.
const PARTS = [
  [/Synthetic: made by a model, and nobody's voice/, "由模型合成，并非真人"],
  [/There is nothing to say: input is empty\./, "文本是空的。"],
  [/This voice cannot take these corrections as a lexicon\./, "这个音色无法把这些纠正用作词典。"],
  [/skipped what Mandarin has no reading for, such as (U\+\w+)[ A-Z\d-]*/, "已跳过普通话读不出的字符，如 $1"],
  [/skipped a rare character that has no known reading/, "已跳过读音不详的生僻字"],
  [/ is read as text, not as inline pinyin: /, " 按普通文本朗读，没有当作行内拼音："],
  [/ is not a Mandarin syllable/, " 不是普通话的音节"],
  [/it has more syllables than there are characters before it/, "音节比前面的汉字多"],
  [/it has no syllable/, "里面没有音节"],
  [/SSML line (\d+), column (\d+): /, "SSML 第 $1 行第 $2 列："],
  [/mismatched tag: (<.*>) must be closed first/, "标签不配对，要先闭合 $1"],
  [/ is never closed/, " 没有闭合"],
  [/the outermost element must be /, "最外层的元素必须是 "],
  [/not well-formed: .*/, "格式有误：& 要写成 &amp;，< 要写成 &lt;，属性值要放在半角引号里"],
  [/unclosed token/, "标签没有写完"],
  [/duplicate attribute/, "属性重复"],
  [/undefined entity/, "未定义的实体"],
  [/a DTD of its own and entities are not allowed; remove /, "不允许自定义 DTD 和实体，请删去 "],
  [/(?:elements are|its markup is) nested more than (\d+) levels deep.*/, "嵌套超过了 $1 层"],
  [/SSML has no such element\./, "SSML 没有这个元素。"],
  [/ Did you mean (".*")\?/, "是不是想写 $1？"],
  [/it has no attribute (".*?")\./, "没有 $1 这个属性。"],
  [/it needs the attribute /, "缺少属性 "],
  [/it may hold only text, not /, "里面只能有文本，不能有 "],
  [/it may hold at most (\d+) characters, unless all are Chinese/, "除非全是汉字，否则最多 $1 个字符"],
  [/ph has (\d+) syllable\(s\) for the (\d+) character\(s\) of (".*")/, "$3 有 $2 个字，ph 却有 $1 个音节"],
  [/ is not one of (.*?)\./, " 不在可选的值里：$1。"],
  [/ is not understood; write it like (.*) or /, " 无法识别，请写成 $1 或 "],
  [/ is out of range: a break lasts from 0 to (\d+) s/, " 超出范围：停顿只能是 0 到 $1 秒"],
  [/ is out of range: it leaves nothing/, " 超出范围：结果必须大于零"],
  [/ignored SSML's (.*?); any text inside is read as usual/, "已忽略 SSML 的 $1，其中的文本照常朗读"],
  [/no voice is called (".*?"), so the voice stays as it is/g, "没有名为 $1 的音色，仍用当前音色"],
  [/in SSML, /g, "SSML 中，"],
  [/ is held at the limit of /g, " 超出范围，已改为 "],
  [/a <phoneme> in the alphabet (".*?") is read as plain text/g, "音标体系为 $1 的 <phoneme> 按普通文本朗读"],
  [/ is not known, so its text is read as usual/g, " 无法识别，其中的文本照常朗读"],
  [/ is not a date.*?, so it is read as plain text/g, " 不是所要求格式的日期，按普通文本朗读"],
  [/the text:(\d+): /, "第 $1 行："],
  [/cannot read these times\. Write them like /, "无法识别字幕的时间，请写成 "],
  [/^left out (.*)/, (_, kinds) => `未朗读：${kinds.split(/, | and (?!controls)/).map(leftOut).join("、")}`],
];

const LEFT_OUT = table({
  "<think> passages": "<think> 段落",
  "all but the page's article (--format html-all reads it)": "网页正文以外的内容",
  code: "代码",
  comments: "注释",
  "embedded media": "嵌入的媒体",
  images: "图片",
  "lines in the other language": "另一种语言的字幕",
  "link addresses": "链接地址",
  "long formulas": "较长的公式",
  "menus and controls": "菜单和控件",
  "note marks": "注释标号",
  notes: "脚注",
});

function leftOut(kind) {
  return LEFT_OUT.get(kind) ?? kind.replace(/all that follows an unclosed tag on line (\d+)/, "第 $1 行未闭合标签之后的内容");
}

export function translated(message) {
  return PARTS.reduce((text, [english, chinese]) => text.replace(english, chinese), message);
}
