description: system_server dies, takes zygote and every app with it, and the phone comes back
profile: g1
steps:
  - boot
  - launch: browser
  - snapshot: before
  - kill: system_server
  - wait: 1s
  - expect: {dead: [browser, launcher, phone], alive: [servicemanager, mediaserver]}
  - launch: browser              # waits for the home screen first
  - expect:
      alive: [zygote, system_server, launcher, phone]
      that:
        - boots[1].kind == restart
        - boots[1].completed_s < boots[0].completed_s
        - launches[-1].kind == cold
        - snapshots[end].processes[zygote].pid > snapshots[before].processes[zygote].pid
        - services[servicemanager].starts == 1
