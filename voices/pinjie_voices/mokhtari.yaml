description: Mokhtari and Campbell's units, cut by sound alone, for recordings with no transcripts
extends: default
units: {use: mokhtari, segmentation: QSAG1, piece_ms: 40, shortlist: spectra}
target_costs: {inherit: false, mokhtari-spectra: 1}
join_costs: {inherit: false, mokhtari-cut: 0.5}
constraints: {inherit: false}
transforms: {inherit: false}
search: {use: viterbi, beam: 30}
vocoder: {inherit: false, use: hnm}
