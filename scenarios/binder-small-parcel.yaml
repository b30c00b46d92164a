description: A 128-byte call fails, first for another app's flood and then for a death
profile: nexus-one
apps:
  firewall:
    package: com.example.firewall
    services:
      packets: {time: 200ms}
  logger: {package: com.example.logger}
steps:
  - boot
  - launch: logger
  - launch: contacts
  - call: {from: contacts, service: packets, size: 128B, oneway: true}

  # One-way calls are served one at a time, and wait in the receiver's buffer. With their
  # headers, these take 4 KB each, and fill its one-way half to the last byte.
  - call:
      from: logger
      service: packets
      size: 4056B
      oneway: true
      count: 140
      threads: 1
      wait: false
  - call: {from: contacts, service: packets, size: 128B, oneway: true}
  - call: {from: contacts, service: packets, size: 128B}
  - expect:
      that:
        - calls[0].status == ok
        - calls[2].status == failed
        - calls[2].failure.cause == oneway_full
        - calls[2].failure.holders[0].process == logger
        - calls[3].status == ok

  # The same small call fails in another way when the service's process is killed under it.
  - call: {from: contacts, service: packets, size: 128B, count: 2, every: 1s, wait: false}
  - kill: firewall
  - wait: 2s
  - expect:
      that:
        - calls[4].dead == 2
        - calls[4].failure.cause == died
        - binder.failures[-1].cause == dead
