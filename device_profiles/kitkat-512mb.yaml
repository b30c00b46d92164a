# After an MSM8916 device's `dumpsys meminfo` (build msm8916_32_512).
description: A low-RAM Android 4.4 phone, four cores, 512 MB and zram
android: "4.4"
cpu:
  clock: 1200MHz           # assumed
  cores: 4                 # MSM8916
  fpu: true
  efficiency: 1.8          # assumed
memory:
  ram: 512MB               # the build's name
  reserved: 104MB          # assumed, with kernel_image, to give its MemTotal of 402,324 kB
  kernel_image: 12MB       # assumed
  slab: 36MB               # it reports 40,168 kB with its processes'
  drivers: 8MB             # assumed
swap:
  size: 196604KB           # its zram
flash: {read: 40MB/s, write: 10MB/s}  # assumed: eMMC
screen: {width: 480, height: 800}     # assumed
surfaces: {pmem: 0}        # by 4.4, windows come from Linux's own memory
power: {battery: 1500mAh}  # assumed, as are the G1's currents
init:
  properties: {dalvik.vm.heapsize: 128m}  # its large memory class
dalvik:
  jit: "off"               # as source.android.com advises for low-RAM devices
  compiler: {threshold: 40, counters: 2048, code_cache: 1500KB}  # AOSP's, for armv7-a
  heap_limit: 48MB         # its memory class
# Its dumpsys listing, with a launcher and two apps for its vendor's own.
boot_apps: [systemui, input-method, phone, launcher, acore, media-provider, settings,
            calendar-provider, messages, desk-clock]
