"""Whom SSML's <voice> asks for: a voice of ours by name, or else a gender."""

import re

from pinjie.profile import voices

# The Chinese voices of Azure, Windows, Google, Amazon and Alibaba. Azure's women are 晓 and its men 云.
_GENDERS = {
    "female": r"\bzh-\w\w[-\w, ]*?[- ](?:xiao|hsiao|hiu)|huihui|yaoyao|yating|hanhan"
    r"|cmn-\w\w-(?:standard|wavenet)-[ad]\b|\b(?:zhiyu|xiaoyun|ruoxi|siqi|sijia|aiqi|aijia)\b",
    "male": r"\bzh-\w\w[-\w, ]*?[- ](?:yun|wanlung)|kangkang|zhiwei"
    r"|cmn-\w\w-(?:standard|wavenet)-[bc]\b|\b(?:xiaogang|sicheng|aicheng|aida)\b",
}
_LONGEST = 200  # characters of a list of names


def speaker(attributes: dict[str, str]) -> str | None:
    """For `Marks.voice`. A name is only looked up, and is never taken for a path. None if nothing is known of it."""
    names, known = attributes.get("name", "")[:_LONGEST], voices()
    for name in (names, *names.split()):
        if name in known:
            return name
    by_name = (gender for gender, pattern in _GENDERS.items() if re.search(pattern, names, re.IGNORECASE))
    gender = next(by_name, attributes.get("gender", "").lower())
    return gender if gender in _GENDERS else None
