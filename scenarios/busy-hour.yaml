# A short stand-in for `day`, for trying out a study before the long run.
description: An hour of heavy use, 40 launches in 6 sessions
profile: g1
seed: 1
steps:
  - boot
  - use: {duration: 1h, awake: 1h, screen_time: 20min, sessions: 6, launches: 40, calls: 0, messages: 2}
