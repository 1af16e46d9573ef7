"""Corpus readers, aligners, and the commands that build, train and install voices."""

import pinjie


@pinjie.hookimpl
def pinjie_corpus_readers(register: pinjie.Register) -> None:
    register("auto", "pinjie_corpus.readers.auto:Auto")
    register("sidecar", "pinjie_corpus.readers.sidecars:Sidecar")
    register("ljspeech", "pinjie_corpus.readers.tables:LjSpeech")
    register("table", "pinjie_corpus.readers.tables:Table")
    register("kaldi", "pinjie_corpus.readers.kaldi:Kaldi")
    register("script", "pinjie_corpus.readers.scripts:Script")
    register("csmsc", "pinjie_corpus.readers.published:Csmsc")
    register("aishell1", "pinjie_corpus.readers.published:Aishell1")
    register("aishell3", "pinjie_corpus.readers.published:Aishell3")
    register("filenames", "pinjie_corpus.readers.filenames:Filenames")
    register("textgrid", "pinjie_corpus.readers.textgrids:TextGrids")
    register("audio", "pinjie_corpus.readers.auto:Audio")
    register("gcin", "pinjie_corpus.readers.gcin:Gcin")


@pinjie.hookimpl
def pinjie_aligners(register: pinjie.Register) -> None:
    register("hmm", "pinjie_corpus.alignment.aligner:Hmm")
    register("single", "pinjie_corpus.alignment.single:Single")


@pinjie.hookimpl
def pinjie_commands(register: pinjie.Register) -> None:
    register("build", "pinjie_corpus.commands:build")
    register("align", "pinjie_corpus.commands:align")
    register("transcribe", "pinjie_corpus.commands:transcribe")
    register("install", "pinjie_corpus.commands:install")
    register("pack", "pinjie_corpus.commands:pack")
    register("train", "pinjie_corpus.learning:train")
    register("script", "pinjie_corpus.learning:script")
