import pytest
from hypothesis import given
from hypothesis import strategies as st

import pinjie
from pinjie.profile import load_profile, yamlfile


def write(folder, text, name="voice.yaml", encoding="utf-8"):
    path = folder / name
    path.parent.mkdir(exist_ok=True)
    path.write_text(text, encoding=encoding)
    return path


def test_mappings_merge_and_null_removes(tmp_path):
    write(
        tmp_path, "extends: default\ntarget_costs: {inherit: false, tone: 3, context: {weight: 2, left: 0}}", "a.yaml"
    )
    profile = load_profile(write(tmp_path, "extends: a.yaml\ntarget_costs: {tone: null, context: 5}"))
    assert profile.data["target_costs"] == {"context": {"weight": 5, "left": 0}}


def test_another_component_does_not_inherit_options():
    profile = load_profile(overrides=["vocoder.pitch=0.5", "vocoder=concat"])
    assert profile.data["vocoder"] == {"use": "concat"}


def test_set_keeps_the_other_options():
    profile = load_profile(overrides=["search={beam: 3, candidates: 9}", "search.beam=null", "target_costs.tone=1e-3"])
    search = profile.component("search")
    assert (search.beam, search.candidates, profile.weight("target_costs", "tone")) == (None, 9, 0.001)


def test_paths_start_from_the_file_that_gives_them(tmp_path):
    write(tmp_path, "银行\tyin2 xing2\n", "sub/names.tsv")
    write(tmp_path, "extends: default\nfrontend: {g2p: {lexicon: names.tsv}}", "sub/base.yaml")
    [sentence] = pinjie.load_voice(write(tmp_path, "extends: sub/base.yaml")).read("银行")
    assert sentence.syllables[1].spoken == "xing2"


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "gb18030"])
def test_profiles_as_people_save_them(tmp_path, encoding):
    path = write(tmp_path, "extends: default\r\ndescription: 我自己的声音\r\n", encoding=encoding)
    assert load_profile(path).data["description"] == "我自己的声音"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("join_costs:\n  spectrl: 1", 'voice.yaml:3: no join cost is called "spectrl". Did you mean "spectral"?'),
        ("vocodr: hnm", 'voice.yaml:2: a profile has no key "vocodr". Did you mean "vocoder"?'),
        ("frontend:\n  g2pp: tbl", 'voice.yaml:3: a profile has no key "frontend.g2pp". Did you mean "g2p"?'),
        ("search:\n  baem: 3", 'voice.yaml:3: "viterbi" has no option "baem". Did you mean "beam"?'),
        ("search:\n  beam: wide", "voice.yaml:3: search.beam must be a whole number, not 'wide'"),
        ("search: {beam: 0}", "voice.yaml:2: .*at least 1"),
        ("target_costs: {tone: -1}", "voice.yaml:2: .*must not be negative"),
        ("target_costs: {tone: .nan}", "voice.yaml:2: .*must be a number"),
        ("target_costs: [tone]", "voice.yaml:2: target_costs must be a mapping"),
        ("bank: nowhere/else", "voice.yaml:2: there is no bank at"),
        ("vocoder: null", "names no vocoder"),
        ("vocoder: hnm\nvocoder: psola", 'voice.yaml:3: "vocoder" is given twice'),
        ("vocoder: [hnm", "voice.yaml:2: this is not valid YAML"),
        ("version: 2", "voice.yaml:2: .*version 2"),
        ("bank: !!python/object/apply:os.getcwd {}", "voice.yaml:2"),
        ("transforms: {wu-contraction: {}}\nvocoder: psola", "voice.yaml:3: .*cannot take the transform.*hnm"),
    ],
)
def test_a_mistake_gets_its_line(tmp_path, text, message):
    with pytest.raises(pinjie.PinjieError, match=message):
        pinjie.load_voice(write(tmp_path, f"extends: default\n{text}"))


def test_limits(tmp_path):
    bomb = "a0: &a0 [x, x]\n" + "".join(f"a{n}: &a{n} [*a{n - 1}, *a{n - 1}, *a{n - 1}]\n" for n in range(1, 25))
    cases = {bomb: "aliases", "a: &a [*a]": "aliases", "#" * 1_000_001: "1 MB", "extends: voice.yaml": "itself"}
    for text, message in cases.items():
        with pytest.raises(pinjie.PinjieError, match=message):
            load_profile(write(tmp_path, text))
    for n in range(17):
        last = write(tmp_path, f"extends: {f'{n - 1}.yaml' if n else 'default'}", f"{n}.yaml")
    assert "vocoder" in load_profile(tmp_path / "15.yaml").data
    with pytest.raises(pinjie.PinjieError, match="16 levels"):
        load_profile(last)


@given(st.lists(st.sampled_from([*"{}[]:,-&*!?|'\"\n ", "a", "<<", "1", "!!int ", "2020-13-45", "\x00"]), max_size=14))
def test_any_yaml_parses_or_is_refused(pieces):
    try:
        _, lines = yamlfile.parse("".join(pieces), "x.yaml")
    except pinjie.PinjieError as error:
        assert str(error).startswith("x.yaml")
    else:
        assert all(line >= 1 for line in lines.values())


def test_with_guide_applies_between_a_file_and_those_that_extend_it(tmp_path):
    (tmp_path / "base.yaml").write_text(
        "extends: default\ntarget_costs: {tone: 2, pitch: 2}\nwith_guide:\n  target_costs: {tone: 3, pitch: 3}"
    )
    (tmp_path / "mine.yaml").write_text("extends: base.yaml\ntarget_costs: {pitch: 4}")

    def weights(profile):
        return [profile.weight("target_costs", name) for name in ("tone", "pitch")]

    guided, plain = load_profile(tmp_path / "mine.yaml"), load_profile(tmp_path / "mine.yaml", bank="liu")
    assert (weights(guided), weights(plain)) == ([3, 4], [2, 4])
    assert guided.with_overrides({"bank": "liu"}).data == plain.data
    assert weights(guided.with_overrides(["guide=false"])) == [2, 4]


def test_a_mistake_under_with_guide_names_its_line(tmp_path):
    (tmp_path / "v.yaml").write_text("extends: default\nwith_guide:\n  search: viterbi\n  vocodr: hnm")
    with pytest.raises(pinjie.PinjieError, match=r'v\.yaml:4: a profile has no key "vocodr"'):
        load_profile(tmp_path / "v.yaml")


def test_a_list_of_parents_is_merged_in_order_and_what_they_share_only_once(tmp_path):
    (tmp_path / "both.yaml").write_text("extends: [gu, wu]")
    both, gu, wu = (load_profile(name).data for name in (tmp_path / "both.yaml", "gu", "wu"))
    assert all(both[key] == gu[key] for key in ("target_costs", "join_costs", "constraints", "vocoder", "search"))
    assert both["transforms"] == {"wu-contraction": wu["transforms"]["wu-contraction"]}
    (tmp_path / "both.yaml").write_text("extends: [gu, both.yaml]")
    with pytest.raises(pinjie.PinjieError, match="extends itself"):
        load_profile(tmp_path / "both.yaml")
