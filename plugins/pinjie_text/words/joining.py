"""Mends jieba's cut where it parts a word that no dictionary has: a noun with its suffix, or a foreign name."""

from pinjie_text.words.dictionary import Dictionary

# jieba's guesses often take these in, as in 或样|例.
_FUNCTION_WORDS = frozenset("或与及是在把被也就而且又很我你他她它这那从对让但却等和里中时有会要能已")
_AFTER_ANY_WORD = frozenset("层贷器者性式型版费税员剂仪机站权罪案感力值码期区框栏键池库")
_AFTER_PLACES = frozenset("湾港岛县镇村乡市省州街河江湖山峰桥寺路郡")
_AFTER_NOUNS = _AFTER_PLACES | frozenset(
    "化款师族症馆厂园庙殿宫阁宗派局厅科属界圈链栈卡券险法论学史们侠兽丹诀阵符酸素胺酶炎癌瘤菌病网端表图舰队团赛杯奖节线业品物体"
)
_FOREIGN = frozenset(
    "阿埃艾爱安奥澳巴芭拜班邦保鲍贝本比彼毕宾波伯勃博卜布查茨达戴丹道德登邓迪狄蒂丁杜顿多厄恩尔法凡菲费芬佛夫弗福伏盖冈戈哥格葛贡古"
    "圭哈海汉豪赫黑亨胡华霍基吉加贾杰金卡喀凯坎康考柯科克肯库夸奎昆拉腊莱赖兰朗劳勒雷蕾黎里理利莉丽廉列烈林琳琉隆卢鲁路露伦罗萝洛"
    "马玛迈麦曼芒梅美门蒙米密敏摩莫默姆穆纳娜奈南内尼妮涅宁纽努诺欧帕派潘庞培佩彭皮珀普齐奇契恰钱乔切琴丘琼冉瑞若撒萨塞赛桑瑟森沙"
    "莎珊尚什施史士舒丝斯松苏索塔泰坦汤唐特提汀廷图土托陀瓦万旺威薇韦维温文翁沃乌伍西希锡夏肖谢辛欣休修逊雅亚娅扬耶叶伊依易因英尤"
    "约泽扎詹珍芝朱兹祖佐"
)
_LONGEST_NAME = 8

Tagged = tuple[str, str]  # a word, and its part of speech if the dictionary cannot give it


def _pos(word: str, known: Dictionary) -> str:
    entry = known.word(word)
    return entry.pos if entry else "x"


def _without_function_words(words: list[str], known: Dictionary) -> list[str]:
    """Part them from the edges of guessed words. A character that is left over joins a lone one after it."""
    found: list[str] = []
    is_left_over = False
    for word in words:
        if is_left_over and len(word) == 1 and word not in _FUNCTION_WORDS and _pos(word, known)[0] not in "udpcry":
            found[-1] += word
            is_left_over = False
            continue
        starts, ends = word[0] in _FUNCTION_WORDS, word[-1] in _FUNCTION_WORDS
        is_guess = (starts or ends) and len(word) > 1 and not known.word(word) and not _FOREIGN.issuperset(word)
        found += [word] if not is_guess else [word[0], word[1:]] if starts else [word[:-1], word[-1]]
        is_left_over = is_guess and starts and len(word) == 2 and not ends and _pos(word[1], known)[0] not in "vdpcr"
    return found


def _joined_pos(before: str, pos: str, word: str, known: Dictionary) -> str:
    """The part of speech of two words as one, or "" if they are two."""
    if len(before) + len(word) > _LONGEST_NAME:
        return ""
    pos = pos or _pos(before, known)
    is_name = pos[:2] in ("nr", "ns", "nz", "x")
    if is_name and _FOREIGN.issuperset(before + word) and len(before) > 1:
        is_part = len(word) == 1 or _pos(word, known)[:2] in ("nr", "x")
        if is_part and word not in "多比因本里道":  # which follow names as words of their own
            return "nrt"
    if len(before) > 1 and word in _AFTER_PLACES and is_name:
        return "ns"
    if len(before) > 1 and (pos[0] in "nv" if word in _AFTER_ANY_WORD else pos[0] == "n" and word in _AFTER_NOUNS):
        return "n"
    return ""


def joined(words: list[str], known: Dictionary) -> list[Tagged]:
    """The same text in better words."""
    found: list[Tagged] = []
    for word in _without_function_words(words, known):
        may_join = found and (word[0] in _FOREIGN or word in _AFTER_ANY_WORD or word in _AFTER_NOUNS)
        if may_join and (pos := _joined_pos(*found[-1], word, known)):
            found[-1] = found[-1][0] + word, pos
        else:
            found.append((word, ""))
    return found
