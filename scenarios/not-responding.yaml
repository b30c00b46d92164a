description: Three kinds of ANR, then the watchdog restarts a stuck system_server
profile: nexus-one
set: {power.screen_timeout: never}   # timeouts stand still while a phone is suspended
apps:
  feed:                              # it uses the network on its main thread
    package: com.example.feed
    receivers:
      CONNECTIVITY_CHANGE: {time: 90s}
    services:
      refresh: {start_time: 25s}
steps:
  - boot
  - launch: feed
  - hang: {app: feed, time: 8s}
  - tap
  - start_service: refresh
  - expect:                          # in front, so the user is asked, and waits
      alive: [feed]
      that:
        - anrs[0].kind == input
        - anrs[1].kind == service
  - stop_service: refresh
  - home
  - broadcast: CONNECTIVITY_CHANGE
  - expect:                          # in the background, so it is killed (from 2.2 on)
      dead: [feed]
      that:
        - anrs[2].kind == broadcast
        - broadcasts[0].skipped contains feed
  - hang: {app: system_server, time: 10min}
  - wait: 3min
  - launch: feed
  - expect:
      that:
        - anrs[3].kind == watchdog
        - kills[system_server].reason contains watchdog
        - launches[-1].kind == cold
