description: No socket without INTERNET, and no reading another app's database
profile: g1
apps:
  torch: {package: com.example.torch}
  reader: {package: com.example.reader, permissions: [INTERNET]}
steps:
  - boot
  - socket: reader
  - socket: torch
  - socket: {as: reader, kind: raw}
  - expect:
      that:
        - accesses[0].status == ok
        - accesses[1].error == EACCES
        - accesses[2].error == EPERM
  - open: {as: contacts, database: contacts}
  - open: {as: torch, database: contacts}
  - chmod: {as: torch, database: contacts, mode: 666}
  - expect:
      that:
        - accesses[3].status == ok
        - accesses[4].error == EACCES
        - accesses[5].error == EPERM
  # Only the owner can give its data away, as MODE_WORLD_READABLE does.
  - chmod: {as: reader, database: reader, mode: 664}
  - open: {as: torch, database: reader}
  - expect: {that: ["accesses[-1].status == ok"]}
