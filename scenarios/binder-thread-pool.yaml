description: Of 30 one-second calls at once, those beyond the 16th queue
profile: g1
apps:
  server:
    package: com.example.server
    services:
      slow: {time: 1s}
steps:
  - boot
  - launch: contacts
  - call: {from: contacts, service: slow, count: 30}
  - expect:
      that:
        - calls[0].ok == 30
        - calls[0].threads == 16
        - calls[0].queued == 14
        - calls[0].each[15].queued_ms < 100
        - calls[0].each[16].queued_ms > 1000
        - calls[0].duration_ms > 2000
        - calls[0].duration_ms < 2500

  # Sixteen do not queue. One-way calls to one object do, however many threads are idle.
  - call: {from: contacts, service: slow, count: 16}
  - call: {from: contacts, service: slow, count: 4, oneway: true}
  - expect:
      that:
        - calls[1].queued == 0
        - calls[2].queued == 3
        - calls[2].each[3].queued_ms > 3000
