description: The guide model speaking alone, with nothing of the units
extends: default
when:
  with guide:
    units: {shortlist: 1}
    target_costs: {inherit: false}
    join_costs: {inherit: false}
    transforms: {guide-draw: {inside: 1}}
