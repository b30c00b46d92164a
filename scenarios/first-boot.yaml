description: A new phone's first boot, its second, and the one after a framework update
profile: g1
set: {dalvik.first_boot: true}
steps:
  - boot
  - reboot
  - expect:                          # each file was optimised once, in the first boot
      that:
        - count(dexopts[route=vm]) == 5
        - count(dexopts[route=installd]) == 71
  - update: framework
  - reboot
  - expect:
      that:
        - boots[0].completed_s > 2 * boots[1].completed_s
        - boots[2].completed_s > 2 * boots[1].completed_s
        # core.jar and ext.jar come before framework.jar, so they alone are spared.
        - boots[2].completed_s < boots[0].completed_s
        - count(dexopts[why=source]) == 1
        - count(dexopts[why=dependency][route=vm]) == 2
        - count(dexopts[why=dependency][route=installd]) == count(dexopts[why=missing][route=installd])
