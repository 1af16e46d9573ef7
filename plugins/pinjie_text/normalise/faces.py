"""Rules for faces made of symbols and letters. They are not spoken, and leave a short break."""

from pinjie.han import HAN_RANGES

from .speech import GROUP, Token, rule

_EYES = r"[-=@^TQoOxX*+$;~0╥ㄒ⊙→←><≧≦]"
_PARTS = "ω▽﹏□╯･・´｀ﾟ゜Дд∀≧≦๑•◕ヮ＾￣◡ε⊙╥ㄒ▔∇з﹃✧￢⌒ᴗ눈ಠ"
_NO_PARTS = rf"()（）\da-np-zA-NP-SU-Z{HAN_RANGES}"
_ARMS = "ヽ╰╮┐Σ٩ノﾉ╯╭┌۶づっ✧"


@rule(
    rf"(?<![\w])(?:(?P<eye>{_EYES})(?:_{{1,4}}|[﹏ω▽])(?P=eye)|(?P<small>[=^@T])\.(?P=small)|>[_.﹏ωw]{{1,4}}<|o_O|O_o"
    r"|\^[-oOvw]?\^|-\.-|T[A^vo]T|Q[AwvQ]Q|O[wv]O|[oO]rz|OTZ|[:;]-?[DP](?=$|[^\w.\\/-]))(?:\|{2,3}|[#;b])?(?![\w])",
    needs="_﹏ω▽.^ATQwvrZDP",
)
def plain_face(token: Token) -> str | None:
    """Such as =_= and QAQ."""
    if token[0][0] in ":;" and not token.follows("[了啦哈呀哦吧呢嘛啊]"):
        return None  # a colon before a letter, as in 答案:D
    return None if token[0] in ("0_0", "TAT") and token.follows("[0-9A-Za-z]") else GROUP


@rule(
    rf"[{_ARMS}oO\\]?[(（](?=[^)）]{{0,11}}[{_PARTS}])[^{_NO_PARTS}]{{3,12}}[)）][{_ARMS}oO/~]{{0,3}}(?!\w)",
    needs=_PARTS,
)
def bracketed_face(token: Token) -> str | None:
    """Such as (≧ω≦) and ヽ(•ω•)ノ."""
    return None if any(sign in token[0] for sign in "，,+=") and token.near("[=＝]") else GROUP
