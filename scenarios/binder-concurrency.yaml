description: How many calls at once a service can take, and a client pool that keeps within it
profile: nexus-one
apps:
  broker:
    package: com.example.broker
    services:
      tokens: {time: 100ms}
steps:
  - boot
  - launch: mail

  # Calls that wait for a thread hold their blocks in the buffer all the while. The limit on
  # concurrency is therefore the buffer's size over a parcel's, whatever the number of threads:
  # 126 of these on Android 2.3, and 127 on 1.6.
  - call: {from: mail, service: tokens, size: 8KB, count: 200}
  - expect:
      that:
        - calls[0].ok >= 126
        - calls[0].ok <= 127
        - calls[0].failure.cause == buffer_full
        - calls[0].failure.holders[0].parcels == calls[0].ok

  # With 16 client threads nothing fails, and the service's 16 are as busy as before.
  - call: {from: mail, service: tokens, size: 8KB, count: 200, threads: 16}
  - call: {from: mail, service: tokens, size: 8KB, count: 200, threads: 64}
  - call: {from: mail, service: tokens, size: 8KB, count: 200, threads: 4}
  - expect:
      that:
        - calls[1].ok == 200
        - calls[2].ok == 200
        - calls[2].duration_ms > 0.9 * calls[1].duration_ms
        - calls[2].queued > 100
        - calls[3].duration_ms > 3 * calls[1].duration_ms
