description: Eight apps in a few minutes, with returns to earlier ones
profile: g1
seed: 1
steps:
  - boot
  - snapshot: booted
  - launch: browser
  - wait: 20s
  - home
  - launch: mail
  - wait: 10s
  - launch: browser
  - wait: 10s
  - home
  - launch: contacts
  - wait: 5s
  - launch: messages
  - wait: 10s
  - home
  - launch: maps
  - wait: 20s
  - launch: mail
  - wait: 5s
  - home
  - launch: music
  - wait: 5s
  - home
  - launch: camera
  - wait: 10s
  - launch: messages
  - wait: 5s
  - home
  - launch: game
  - wait: 30s
  - home
  - launch: maps
  - wait: 10s
  - launch: browser
  - wait: 10s
