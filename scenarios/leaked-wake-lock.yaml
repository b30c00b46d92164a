description: An app forgets a wake lock, and the phone stays awake all night
profile: g1
apps:
  weather:
    package: com.example.weather
    permissions: [INTERNET, WAKE_LOCK]
    wake_locks: [{tag: refresh, acquire: created, release: never}]
  notes:                             # the same, but it lets go
    package: com.example.notes
    permissions: [WAKE_LOCK]
    wake_locks: [{tag: editing, acquire: resumed, release: paused}]
steps:
  - boot
  - launch: notes
  - launch: weather
  - home
  - screen: off
  - wait: 8h
  - expect:
      that:
        - power.state == awake
        - power.wake_locks[weather].held_now == true
        - power.wake_locks[notes].held_now == false
        - power.standby_h < 0.15 * power.ideal_standby_h
        - power.consumers[weather].standby_lost_h > 0.8 * power.ideal_standby_h
        - power.consumers[notes].standby_lost_h == 0
