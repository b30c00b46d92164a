description: One app installed and opened on Dalvik, then on ART, which compiles it first
profile: kitkat-512mb
steps:
  - boot
  - install: &reader
      name: reader
      app: {package: com.example.reader, apk_size: 5MB, dex_size: 2MB, create_cycles: 1G}
  - launch: reader
  - uninstall: reader
  - reboot: {set: {dalvik.runtime: art}}     # compiles the framework and every app
  - reboot
  - install: *reader
  - launch: reader
  - expect:
      that:
        - boots[1].completed_s > 3 * boots[0].completed_s
        - boots[2].completed_s < boots[0].completed_s
        - installs[1].duration_ms > 1.5 * installs[0].duration_ms
        - installs[1].storage_kb > 1.1 * installs[0].storage_kb
        - launches[1].duration_ms < launches[0].duration_ms
        - preloads[0].linear_alloc_kb > 0
        - preloads[-1].linear_alloc_kb == 0
