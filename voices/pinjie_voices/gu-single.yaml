description: Gu and Wang's baseline, with one fixed unit for each syllable
extends: gu
target_costs: {inherit: false, gu-single-unit: 1}
join_costs: {inherit: false}
constraints: {inherit: false}
search: {use: viterbi, candidates: 1}
