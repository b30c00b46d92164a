description: Why a parcel well under 1 MB can be too large
profile: g1
steps:
  - boot
  - launch: browser

  # One-way calls may use only half of the receiver's buffer.
  - call: {from: browser, service: package, size: 600KB, oneway: true}
  - call: {from: browser, service: package, size: 600KB}
  - expect:
      that:
        - calls[0].status == failed
        - calls[0].failure.cause == oneway_limit
        - calls[0].failure.limit_bytes < 600000
        - calls[1].status == ok

  # So a parcel of 534,228 bytes fails or passes by how it is sent.
  - call: {from: browser, service: package, size: 534228B, oneway: true}
  - call: {from: browser, service: package, size: 534228B}
  - expect: {that: ["calls[2].failure.cause == oneway_limit", "calls[3].status == ok"]}

  # Nothing fits that is as large as the buffer, but shared memory goes round it.
  - call: {from: browser, service: package, size: 1MB}
  - call: {from: browser, service: package, size: 1MB, ashmem: true}
  - expect: {that: ["calls[4].failure.cause == buffer_limit", "calls[5].status == ok"]}
