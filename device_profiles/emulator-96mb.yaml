description: The SDK emulator with its default 96 MB, Android 2.3
android: "2.3"
init: {hardware: goldfish}
cpu:
  clock: 800MHz            # it runs as fast as its host lets it; this gives one host's boot time
memory:
  ram: 96MB                # the default of an HVGA virtual device; it has no radio or GPU memory
  kernel_image: 3MB        # assumed
  slab: 2MB                # assumed
  drivers: 1MB             # assumed
flash: {read: 20MB/s, write: 10MB/s}  # assumed: a file on the host
screen: {width: 320, height: 480, gpu: false}  # HVGA, drawn in software
# Its ps listing in Karim Yaghmour's "Embedded Android", chapter 2.
boot_apps: [input-method, phone, systemui, launcher, acore, media-provider, bluetooth, mail,
            music, quick-search, protips, gallery]
