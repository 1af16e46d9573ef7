description: Gu and Wang's system, which selects for smooth formants and imposes the prosody
extends: default
units: {inherit: false, use: syllable}
target_costs:
  inherit: false
  tone: 1 # 0 ignores a candidate's tone, as the paper does
  gu-context: 0.5
join_costs:
  inherit: false
  gu-spectral: {weight: 1, boundary: 2, centre: 1}
constraints:
  inherit: false
  gu-sentence-start: {}
  gu-sentence-end: {}
  gu-articulator-motion: {}
search: {inherit: false, use: viterbi, candidates: 100}
transforms: {inherit: false}
vocoder: {use: hnm, pitch: 1, duration: 1, energy: 1, detail: 0, blend: false} # only the selection makes joins smooth
build: {aligner: gu-dtw} # which hands a corpus of another kind to hmm
