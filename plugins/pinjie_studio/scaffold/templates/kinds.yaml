# What differs between kinds, beside KIND.py.in. `profile` is added to voice.yaml, and `usage` to the README.
# `test` shows the example at work, after `imports`; a kind with none gets that of `any`.
# `contract` is the kind's name in pinjie.contracts, and `shapes` those that the example has, if the kind has several.
any:
  profile: ""
  usage: pinjie say 你好，世界。 -v voice.yaml -o hello.wav
  imports: |
    import pinjie
    from pinjie.testing import check
  test: |
    def test_its_voice_speaks():
        speech = pinjie.load_voice(PROJECT / "voice.yaml").say("你好，世界。")
        assert [s.lexical for s in speech.syllables] == ["ni3", "hao3", "shi4", "jie4"]
        assert speech.duration > 0.4
        assert abs(speech.samples).max() > 0.01
document-reader:
  contract: DocumentReader
  usage: pinjie say -f example.lrc --dub -o hello.wav
  files:
    example.lrc: "[ti:问候]\n[00:01.00]你好\n[00:02.50]世界\n"
  data: ', data=PROJECT / "example.lrc"'
  test: |
    def test_a_voice_speaks_its_format():
        speech = pinjie.load_voice(PROJECT / "voice.yaml").say(PROJECT / "example.lrc", format=NAME)
        assert [s.lexical for s in speech.syllables] == ["ni3", "hao3", "shi4", "jie4"]
normaliser:
  contract: Normaliser
  profile: "frontend:\n  normaliser: $yaml"
segmenter:
  contract: Segmenter
  profile: "frontend:\n  segmenter: $yaml"
g2p:
  contract: G2p
  profile: "frontend:\n  g2p: $yaml"
  usage: pinjie read 垃圾和星期 -v voice.yaml
  test: |
    def test_its_voice_speaks():
        speech = pinjie.load_voice(PROJECT / "voice.yaml").say("倒垃圾")
        assert [s.lexical for s in speech.syllables][1:] == ["le4", "se4"]
boundaries:
  contract: Boundaries
  profile: "frontend:\n  boundaries: $yaml"
sandhi:
  contract: Sandhi
  profile: "frontend:\n  sandhi: $yaml"
prosody:
  contract: ProsodyModel
  profile: "prosody: $yaml"
units:
  contract: Units
  profile: "units: $yaml"
feature: &cost
  contract: Feature
  shapes: BankFeature
  profile: "target_costs:\n  $yaml: 1"
  usage: |-
    pinjie explain 你好，世界。 -v voice.yaml
    pinjie compare default voice.yaml -o compare.html
  test: |
    def test_it_has_a_share_in_the_selection():
        voice = pinjie.load_voice(PROJECT / "voice.yaml")
        selection = voice.say("你们好").selections[0]
        assert NAME in [name for kind, name in selection.shares(1)]
target-cost:
  <<: *cost
  contract: TargetCost
  shapes: TargetCost
join-cost:
  <<: *cost
  contract: JoinCost
  shapes: PlainJoinCost
  profile: "join_costs:\n  $yaml: 1"
constraint:
  <<: *cost
  contract: Constraint
  shapes: UnitConstraint JoinConstraint
  profile: "constraints:\n  $yaml: {}"
search:
  contract: Search
  profile: "search: $yaml"
transform:
  contract: Transform
  profile: "transforms:\n  $yaml: {}\nvocoder: hnm"
vocoder:
  contract: Vocoder
  shapes: ParametricVocoder
  profile: "vocoder: $yaml"
writer:
  contract: Writer
  shapes: SoundWriter
  usage: pinjie say 你好，世界。 -o hello.$name
  imports: |
    import pinjie
    import soundfile
    from pinjie.testing import check
  test: |
    def test_another_program_reads_it(tmp_path):
        speech = pinjie.load_voice(PROJECT / "voice.yaml").say("你好，世界。")
        speech.save(path := tmp_path / f"hello.{NAME}")
        samples, rate = soundfile.read(path)
        assert rate == speech.rate
        assert abs(samples - speech.samples).max() < 1e-4
recogniser:
  contract: Recogniser
  usage: pinjie compare voice.yaml --recognise --recogniser $name
  imports: |
    from pinjie.cli import main
    from pinjie.testing import check
  test: |
    def test_compare_listens_with_it(capsys):
        voice = str(PROJECT / "voice.yaml")
        listening = ["--recognise", "--recogniser", NAME]
        main(["compare", voice, "-t", "你好", "--json", *listening])
        assert "啊" in capsys.readouterr().out
corpus-reader: &build
  contract: CorpusReader
  profile: "build:\n  reader: $yaml"
  usage: pinjie build CORPUS -o my-voice -v voice.yaml
  imports: |
    import pinjie
    from pinjie.cli import main
    from pinjie.testing import check, tiny_corpus
  test: |
    def test_it_builds_a_voice_that_speaks(tmp_path):
        corpus, built = tiny_corpus(tmp_path / "corpus"), tmp_path / "voice"
        main(["build", str(corpus), "-o", str(built), "-v", str(PROJECT / "voice.yaml"), "-j", "1"])
        assert pinjie.load_voice(built).say("你好，世界。").duration > 0.4
aligner:
  <<: *build
  contract: Aligner
  profile: "build:\n  aligner: $yaml"
trainer:
  contract: Trainer
  usage: |-
    pinjie train $name example.tsv -o lexicon.tsv
    pinjie say 倒垃圾 --lexicon lexicon.tsv -o hello.wav
  files:
    example.tsv: "垃圾\tla1 ji1\n垃圾\tle4 se4\n垃圾\tle4 se4\n星期\txing1 qi2\n"
  data: ', data=PROJECT / "example.tsv"'
  imports: |
    import pinjie
    from pinjie.cli import main
    from pinjie.testing import check
  test: |
    def test_a_voice_speaks_with_what_it_learns(tmp_path):
        model = tmp_path / "lexicon.tsv"
        main(["train", NAME, str(PROJECT / "example.tsv"), "-o", str(model)])
        speech = pinjie.load_voice(PROJECT / "voice.yaml", lexicon=model).say("垃圾")
        assert [s.lexical for s in speech.syllables] == ["le4", "se4"]
script:
  contract: Script
  usage: |-
    pinjie script $name -o script.txt
    pinjie say -f script.txt -o hello.wav
  imports: |
    import pinjie
    from pinjie.cli import main
    from pinjie.testing import check
  test: |
    def test_its_lines_can_be_spoken(capsys):
        main(["script", NAME, "--digits", "三四"])
        lines = capsys.readouterr().out.splitlines()
        assert len(lines) == 4
        assert len(pinjie.load_voice(PROJECT / "voice.yaml").say(lines[0]).syllables) == 5
voice:
  contract: VoicePath
  usage: pinjie say 你好，世界。 -v $name -o hello.wav
  files:
    src/$module/voice.yaml: |
      description: The default voice, through the vocoder psola
      extends: default
      vocoder: psola
      # To ship a voice of your own, replace this file with what `pinjie build` wrote: voice.yaml and bank/.
command:
  contract: Command
  usage: pinjie $name 你好，世界。
  imports: |
    from pinjie.cli import main
    from pinjie.testing import check
  test: |
    def test_it_speaks(capsys):
        main([NAME, "你好，世界。", "-v", str(PROJECT / "voice.yaml")])
        assert capsys.readouterr().out.startswith("4 syllables in ")
