description: Power on, and see what a phone holds before any app is opened
profile: g1
steps:
  - boot
  - expect: {alive: [zygote, system_server, phone, launcher]}
