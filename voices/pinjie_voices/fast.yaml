description: The quickest voice that is still clear, which joins units as they are
extends: default
when:
  connected:
    prosody: rules
    units: {shortlist: 12}
    target_costs: {inherit: false, tone: 6, context: 2, pitch: 1, duration: 1}
    join_costs: {inherit: false, spectral: 0.7}
    transforms: {inherit: false}
    vocoder: {use: concat, align: true, fallback: true}
