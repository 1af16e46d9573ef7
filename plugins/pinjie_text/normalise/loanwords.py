"""English phones (ARPAbet, with stress) as the nearest Mandarin syllables."""

import re

from pinjie.phonology import SYLLABLE_IDS

from .speech import table


def _table(entries: str) -> dict[str, list[str]]:
    return {phone: options.split(",") for phone, options in table(entries).items()}


# Each phone's initials or finals, nearest first.
_INITIALS = _table(
    "B=b P=p M=m F=f V=w D=d T=t N=n L=l G=g K=k HH=h,x JH=zh,j CH=ch,q SH=sh,x ZH=r,j R=r,l S=s,x Z=z,j TH=s,x DH=z,d "
    "W=w Y=y NG=n DZ=z,j TS=c,q DR=zh,j TR=ch,q"
)
_FINALS = _table(
    "AA=a,ia AE=ai,a,ia AH=a,e,ia AX=e,o,u,a AO=ao,o,uo,a AW=ao,a AY=ai,a EH=ai,ei,ie,e ER=e,o,u EY=ei,ui,ie,ai "
    "IH=i,ei,ui IY=i,ei,ui OW=ou,o,uo OY=o,uo,ou UH=u,ou UW=u,ou,iu YU=iu,ou,u"
)
_NASAL_FINALS = _table(
    "AA=ang,an AE=an,ian AH=ang,an AX=en,eng,in,un AO=ang,ong AW=ang EH=en,an,ian ER=en,eng EY=en,an "
    "IH=in,ing,en IY=in,ing,en OW=ong,eng,ang UH=un,en UW=un,ong,en YU=un,ong,en"
)
# A consonant that has no vowel after it.
_ALONE = _table(
    "B=bu P=pu M=mu F=fu V=fu D=de T=te N=en L=le G=ge K=ke HH=he JH=ji CH=qi SH=shi ZH=ri R=er S=si Z=zi TH=si DH=zi "
    "W=wu Y=yi NG=en DZ=zi TS=ci DR=zhu TR=chu"
)
_NO_INITIAL = {"i": "yi", "in": "yin", "ing": "ying", "u": "wu", "un": "wen", "iu": "you", "ong": "weng", "o": "ou"}
_CLUSTERS = {("T", "S"): "TS", ("D", "Z"): "DZ", ("T", "R"): "TR", ("D", "R"): "DR"}

# Spelling to phones, for words that the dictionary lacks. The first pattern that matches is taken.
_SPELLINGS = (
    "tion=SH,AH,N sion=ZH,AH,N igh=AY tch=CH ch=CH sh=SH th=TH ph=F ck=K ng=NG qu=K,W wh=W ee=IY ea=IY oo=UW ou=AW "
    "ow=OW oa=OW ai=EY ay=EY ey=EY oi=OY oy=OY au=AO aw=AO [eiu]r(?![aeiouy])=ER ar(?![aeiouy])=AA,R "
    "a(?=[^aeiou]e$)=EY i(?=[^aeiou]e$)=AY o(?=[^aeiou]e$)=OW u(?=[^aeiou]e$)=UW (?<=..[^aeiou])e$= a$=AA o$=OW "
    "u(?=[^aeiou][aeiou]|$)=UW c(?=[eiy])=S y(?=[aeiou])=Y a=AE e=EH i=IH o=AO u=AH y=IY c=K h=HH j=JH q=K x=K,S"
)


def sound_out(word: str) -> list[str]:
    """Phones for a lower-case word, by the commonest sound of each spelling, with the stress on the first vowel."""
    rules = [entry.rsplit("=", 1) for entry in _SPELLINGS.split()]
    pattern = "|".join(f"({spelling})" for spelling, _ in rules) + "|[a-z]"
    phones: list[str] = []
    stress = "1"
    for match in re.finditer(pattern, re.sub(r"([^aeiou])\1", r"\1", word)):
        for phone in filter(None, (rules[match.lastindex - 1][1] if match.lastindex else match[0].upper()).split(",")):
            phones.append(phone + stress if phone in _FINALS else phone)
            stress = "0" if phone in _FINALS else stress
    return phones


def _join(onset: str, finals: list[str]) -> str:
    """The first legal syllable from this consonant, which may be "", and one of the finals. "" if there is none."""
    for final in finals:
        if not onset:
            options = [_NO_INITIAL.get(final, final)]
        else:  # the i of si, zhi and ri is another vowel
            options = [
                i + final for i in _INITIALS[onset] if final != "i" or i not in ("s", "z", "c", "sh", "zh", "ch", "r")
            ]
        for option in options:
            if option in SYLLABLE_IDS and option not in ("lo", "yo", "fiao"):
                return option
    return ""


def _merge_clusters(phones: list[str]) -> list[str]:
    merged: list[str] = []
    for phone in phones:
        if merged and (merged[-1], phone) in _CLUSTERS:
            merged[-1] = _CLUSTERS[merged[-1], phone]
        elif merged[-2:] in (["N", "Y"], ["M", "Y"], ["L", "Y"], ["D", "Y"]) and phone.startswith("UW"):
            merged[-1] = "YU" + phone[-1]
        elif merged[-1:] == ["Y"] and phone[:2] in ("UW", "UH"):
            merged.append("OW" + phone[-1])  # you, where yu would be ü
        else:
            merged.append("AX0" if phone == "AH0" else phone)
    return merged


def approximate(phones: list[str]) -> list[str]:
    """A syllable for each vowel, and a light one for each consonant that cannot begin or end a Mandarin syllable.

    Tones imitate the stress: high up to the stressed vowel, falling on it if it is the last, and neutral after it.
    """
    phones = [*_merge_clusters(phones), "", ""]
    vowels = [n for n, phone in enumerate(phones) if phone[-1:].isdigit()]
    syllables: list[str] = []
    at = 0
    while phone := phones[at]:
        if at not in vowels and at + 1 not in vowels:
            after_vowel = at - 1 in vowels
            if phone == "L" and after_vowel:
                syllables += [] if syllables[-1][-2] in "ou" else ["ou5"]
            elif not (phone == "R" and after_vowel and phones[at - 1][:2] in ("AA", "AO")):
                syllables.append(_ALONE[phone][0] + ("5" if syllables else "1"))
            at += 1
            continue
        onset, at = ("", at) if at in vowels else (phone, at + 1)
        vowel, stress, last = phones[at][:-1], phones[at][-1], at == vowels[-1]
        coda = phones[at + 1] if at + 2 not in vowels or phones[at + 1] == "NG" else ""
        base = ""
        if coda in ("N", "NG") or (coda == "M" and phones[at + 2] in ("P", "B")):
            finals = _NASAL_FINALS.get(vowel, [])
            base = _join(onset, sorted(finals, key=lambda final: not final.endswith("g")) if coda == "NG" else finals)
        elif vowel == "AX" and coda == "L":
            base = _join(onset, ["ou", "o", "u"])
        at += 2 if base else 1
        base = base or ("er" if vowel == "ER" and not onset else _join(onset, _FINALS[vowel]))
        if not base:
            syllables.append(_ALONE[onset][0] + "1")
            base = _join("", _FINALS[vowel])
        after_stress = any(earlier.endswith("1") for earlier in phones[:at])
        syllables.append(base + ("5" if stress == "0" and after_stress else "4" if last else "1"))
        if vowel == "OY" or (vowel == "AY" and base.endswith("a")):
            syllables.append("yi5")
    return syllables
