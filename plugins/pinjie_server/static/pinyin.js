const MARKS = ["\u0304", "\u0301", "\u030c", "\u0300", ""];

/** "hao3" as "hǎo". The mark goes on a or e, on the o of ou, and otherwise on the last vowel. */
export function withToneMark(numbered) {
  const letters = numbered.slice(0, -1).replace("v", "ü");
  const vowel = /[aeê]|o(?=u)/.exec(letters) ?? /[iouü](?![iouü])/.exec(letters) ?? /[mn]/.exec(letters);
  const after = vowel ? vowel.index + 1 : letters.length;
  return (letters.slice(0, after) + MARKS[numbered.at(-1) - 1] + letters.slice(after)).normalize();
}
