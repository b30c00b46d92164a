description: Nexus One, 1 GHz, 512 MB, Android 2.3
android: "2.3"
init: {hardware: mahimahi}
cpu:
  clock: 998.4MHz          # Qualcomm QSD8250, from its kernel's log
  idle_clock: 245MHz       # init.mahimahi.rc: ondemand, sampling every 40 ms
  fpu: true                # ARMv7
  efficiency: 1.6          # assumed: a dual-issue core with an L2 cache
memory:
  ram: 512MB               # its specification
  reserved: 97MB           # its kernel's log: "415MB total"
  kernel_image: 6400KB     # the same log reserves 9,988 kB, with the page map and init sections
  kernel_threads: 62       # in its ps
flash: {read: 10MB/s, write: 4MB/s, data: 196MB}  # assumed
screen: {width: 480, height: 800}  # its specification
surfaces: {pmem: 32MB}     # assumed
power: {battery: 1400mAh}  # its specification; the currents are assumed to be the G1's
dalvik:
  jit: trace               # AOSP's default for armv7-a
  compiler: {threshold: 40, counters: 2048, code_cache: 1MB}  # likewise
  heap_limit: 32MB         # dalvik.vm.heapsize in its bug report
# In the order of its event log (sonyxperiadev/ChkBugReport, examples), less the ROM's own apps.
boot_apps: [systemui, input-method, phone, launcher, acore, google-apps, market, media-provider,
            settings, desk-clock, calendar-provider, bluetooth, mail, messages, gallery]
