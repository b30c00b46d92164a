description: Music plays on behind a game that kills every cached app
profile: g1
apps:
  game: {native_heap: 30MB}          # its largest level
steps:
  - boot
  - launch: mail
  - launch: messages
  - launch: music
  - start_service: music/playback    # a foreground service
  - launch: contacts
  - home
  - snapshot: before
  - launch: game
  - wait: 45s
  - expect:
      alive: [game, music]
      dead: [mail, messages, contacts, media-provider, alarm-clock]
      that:
        - snapshots[end].processes[music].pid == snapshots[before].processes[music].pid
        - snapshots[end].processes[music].oom_adj <= 2
        - max(snapshots[end].processes.oom_adj) < 7
