"""Pack CMUdict for the normaliser: python tests/benchmarks/pack_cmudict.py FOLDER.

FOLDER holds `cmudict.dict` and `LICENSE` of github.com/cmusphinx/cmudict. The archive has a member for each first
letter, so that a look-up unpacks little, and each word's first pronunciation.
"""

import re
import string
import sys
import zipfile
from pathlib import Path

source = Path(sys.argv[1])
entries = re.findall(r"(?m)^[a-z][a-z']*(?: [A-Z]+\d?)+", (source / "cmudict.dict").read_text(encoding="utf-8"))
members = {letter: "".join(e + "\n" for e in entries if e[0] == letter) for letter in string.ascii_lowercase}
members["LICENSE"] = (source / "LICENSE").read_text(encoding="utf-8")
with zipfile.ZipFile(Path(__file__).parents[2] / "plugins/pinjie_text/normalise/cmudict.zip", "w") as archive:
    for name, text in members.items():
        archive.writestr(zipfile.ZipInfo(name), text, zipfile.ZIP_DEFLATED, 9)
print(len(entries), "words")
