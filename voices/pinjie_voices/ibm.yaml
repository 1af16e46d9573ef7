description: The IBM system, which selects by trees and mixtures and leaves the recordings as they are
extends: default
units: {inherit: false, use: syllable}
target_costs:
  inherit: false
  tone: 2 # the paper's candidates all have the right tone
  ibm-pitch: 1
  ibm-duration: 1
  ibm-phone: 1
join_costs:
  inherit: false
  ibm-pitch-transition: 0.5
  ibm-duration-transition: 0.25
  ibm-seam: 0.5
constraints: {inherit: false}
search: {inherit: false, use: viterbi, candidates: 60}
transforms: {inherit: false}
vocoder: {use: psola, pitch: 0, duration: 0, energy: 0}
