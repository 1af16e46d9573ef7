description: Units chosen by tone, context, prosody and the guide, on the synthetic bank lan
bank: ./lan # by its path, in case a plugin has a voice of that name
frontend:
  normaliser: rules
  segmenter: jieba
  g2p: sense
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

  with guide: # such as lan, and a voice built from sentences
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
    vocoder: {energy: 0, detail: 0}

  polished, with guide: # lan and shan, whose units need no mending
    transforms: {guide-fill: {}}

  recorded, with guide:
    transforms:
      guide-draw: {reach_ms: 35, level: 0} # more is clearer, and less natural
    vocoder: {energy: 0.5, sharpen: 1.6, noise: 0.6}

  rendered, with guide: # mei, whose units are the guide's own output, and so lose nothing by mixing with it
    transforms: {guide-draw: {}}
    vocoder: {blend: false}
