description: A day and a night with a modelled user, 210 launches in 40 sessions
profile: g1
seed: 1
steps:
  - boot
  - use: 24h
