# docs/studies.md sweeps this over minfree tables, to price both sides of the trade.
description: Rounds of small apps, each round ending in a large game
profile: g1
seed: 1
steps:
  - boot
  - repeat:
      times: 3
      steps:
        - repeat:
            times: 2
            steps:
              - launch: messages
              - wait: 5s
              - launch: mail
              - wait: 5s
              - launch: contacts
              - wait: 5s
              - launch: music
              - wait: 5s
        - launch: game
        - wait: 20s
        - force_stop: game           # the player quits, so its next start is cold again
