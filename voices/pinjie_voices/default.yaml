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
  tone: 1.5
  trailing: 2.5
  clarity: 2
  context: 1.2
  pitch: 0.6
  duration: 0.4
  ibm-pitch: 0.4
join_costs:
  spectral: 0.5
  ibm-seam: 0.4
search: {use: viterbi, beam: 12}
vocoder: hnm
build: {reader: auto, aligner: hmm}
