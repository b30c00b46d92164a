description: The battery is pulled during dexopt, and the half-written file is not trusted
profile: g1
set: {dalvik.first_boot: true}
steps:
  - boot: {until: start}
  - wait_for: BEGIN 'framework.jar'
  - wait: 5s
  - reboot: {power_cut: true}
  - launch: browser
  - expect:
      alive: [browser]
      that:
        - dexopts[2].file == /system/framework/framework.jar
        - dexopts[2].duration_ms == null
        # The two that were finished are kept. The third has no header, and is made again.
        - dexopts[3].file == /system/framework/framework.jar
        - dexopts[3].why == incomplete
        - count(dexopts[ok=false]) == 1
