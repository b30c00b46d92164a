description: A day in a drawer, and what three kinds of alarm cost in standby
profile: g1
apps:
  poller:
    package: com.example.poller
    permissions: [INTERNET, WAKE_LOCK]
    alarms: [{every: 5min, wake_lock: {tag: poll, timeout: 4s, hardware: radio}}]
  polite:
    package: com.example.polite
    permissions: [INTERNET, WAKE_LOCK]
    alarms: [{every: 1h, exact: false, wake_lock: {tag: poll, timeout: 4s, hardware: radio}}]
  widget:
    package: com.example.widget
    alarms: [{every: 1min, wakeup: false}]
steps:
  - boot
  - launch: poller
  - launch: polite
  - launch: widget
  - home
  - wait: 24h                        # the screen times out after a minute
  - expect:
      that:
        - power.suspended_s > 0.95 * power.standby_s
        - power.consumers[poller].alarms == 288
        - power.suspends < sum(power.consumers.wakeups)   # inexact alarms share theirs
        - power.consumers[widget].wakeups == 0
        - power.consumers[widget].alarms < 720     # of 1,440: those missed asleep collapse
        - power.consumers[poller].standby_lost_h > 8 * power.consumers[polite].standby_lost_h
