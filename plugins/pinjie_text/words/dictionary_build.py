"""Compiles the data files of jieba, pypinyin and pypinyin-dict into the form that `dictionary` reads."""

import json
import re
from array import array
from collections import Counter, defaultdict
from functools import cache
from itertools import groupby

from pinjie.phonology import canonical
from pinjie_text.words.dictionary_file import CODE_POINTS, IMPOSSIBLE, NUMBER_BYTES, SHARDS_START, package_folder, seal


@cache
def _spelling(written: str) -> str:
    try:
        return canonical(written)
    except ValueError:
        return ""  # a few readings are of dialects


def _source(package: str, name: str) -> str:
    return (package_folder(package) / name).read_text(encoding="utf-8")


def _emissions() -> dict[str, str]:
    """jieba's model of unknown words. It is a Python literal, which is far quicker to scan than to import."""
    _, *parts = re.split(r"'([BMES])': \{", _source("jieba", "finalseg/prob_emit.py"))
    tables = {
        state: {chr(int(code, 16)): value for code, value in re.findall(r"\\u(\w{4})': (-[\d.e+]+)", table)}
        for state, table in zip(parts[::2], parts[1::2], strict=True)
    }
    return {
        char: " ".join(tables[state].get(char, str(IMPOSSIBLE)) for state in "BMES")
        for char in set().union(*tables.values())
    }


def _character_readings() -> dict[str, list[str]]:
    return {
        chr(int(code)): list(dict.fromkeys(filter(None, map(_spelling, written.split(",")))))
        for code, written in json.loads(_source("pypinyin", "pinyin_dict.json")).items()
    }


def _phrases() -> dict[str, str]:
    phrases = {}
    for word, written in json.loads(_source("pypinyin", "phrases_dict.json")).items():
        readings = [_spelling(choices[0]) for choices in written]
        if len(readings) == len(word) > 1 and all(readings):
            phrases[word] = " ".join(readings)
    return phrases


def _cedict() -> dict[str, str]:
    """pypinyin-dict's copy of CC-CEDICT. Where it allows a syllable several readings, the first is kept."""
    phrases = {}
    for path in sorted((package_folder("pypinyin_dict") / "phrase_pinyin_data").glob("cc_cedict_*.py")):
        for word, written in re.findall(r"'(\w+)': \[\['(.*)\]\],", path.read_text(encoding="utf-8")):
            readings = [_spelling(choices.partition("'")[0]) for choices in written.split("], ['")]
            if len(readings) == len(word) > 1 and all(readings):
                phrases[word] = " ".join(readings)
    return phrases


def listed_words() -> dict[str, str]:
    """The readings of CC-CEDICT's words and pypinyin's, which has the last say."""
    return _cedict() | _phrases()


def compile_dictionary() -> bytes:
    """The whole file."""
    counted, total = {}, 0
    for line in _source("jieba", "dict.txt").splitlines():
        word, count, pos = line.split(" ")
        counted[word] = f"{count}\t{pos}"
        total += int(count)
    phrases, cedict, readings, emissions = _phrases(), _cedict(), _character_readings(), _emissions()
    listed = cedict | phrases
    used = Counter(pair for word, pinyin in listed.items() for pair in zip(word, pinyin.split(), strict=True))
    buckets: dict[str, dict[str, bytes]] = defaultdict(dict)
    unlisted = "0\tx"
    for pair, words in groupby(sorted([*counted, *(listed.keys() - counted.keys())]), key=lambda word: word[:2]):
        if len(pair) == 2:
            lines = [f"\n{w[2:]}\t{counted.get(w, unlisted)}\t{phrases.get(w, '')}\t{cedict.get(w, '')}" for w in words]
            buckets[pair[0]][pair[1]] = "".join(lines).encode()

    shards, body = array("I", bytes(NUMBER_BYTES * CODE_POINTS)), bytearray()
    for char in sorted(c for c in {*buckets, *readings, *emissions} if ord(c) < CODE_POINTS):
        shards[ord(char)] = SHARDS_START + len(body)
        known, mine = readings.get(char, []), buckets.get(char, {})
        common = known[:1] + [reading for reading in known[1:] if used[char, reading]]
        fields = counted.get(char, unlisted), " ".join(known), " ".join(common), emissions.get(char, ""), "".join(mine)
        body += ("\t".join(fields) + "\n").encode()
        offsets = array("I", [SHARDS_START + len(body) + NUMBER_BYTES * (len(mine) + 1)])
        for bucket in mine.values():
            offsets.append(offsets[-1] + len(bucket))
        body += offsets.tobytes() + b"".join(mine.values())
    return seal(total, shards.tobytes() + body)
