description: The best mix of all the plugins that we can measure, on the synthetic bank mei
bank: mei
frontend:
  normaliser: rules
  segmenter: jieba
  g2p: tbl
  boundaries: trees
  sandhi: mandarin
units: syllable
search: viterbi
vocoder: hnm
build: {reader: auto, aligner: hmm}

when:
  without guide: # such as liu and yue
    prosody: trees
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
    search: {beam: 12}

  with guide: # such as mei, and a voice built from sentences
    prosody: guide
    units: {shortlist: 24}
    target_costs:
      tone: 1.5
      context: 0.5
      pitch: 1
      duration: 0.6
      guide: 3
    join_costs:
      spectral: 1.5
    transforms: {guide-draw: {}}
    vocoder: {energy: 0, detail: 0, blend: false}
