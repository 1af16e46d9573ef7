description: The best mix of all the plugins that we can measure
bank: liu
frontend:
  normaliser: rules
  segmenter: jieba
  g2p: tbl
  boundaries: trees
  sandhi: mandarin
prosody: trees
units: syllable
target_costs:
  tone: 2
  trailing: 4
  context: 0.5
  pitch: 1
  duration: 0.5
join_costs:
  spectral: 0.5
search: {use: viterbi, beam: 12}
vocoder: hnm
build: {reader: auto, aligner: hmm}
