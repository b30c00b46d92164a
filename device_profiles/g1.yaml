description: T-Mobile G1 (HTC Dream), 528 MHz, 192 MB, Android 1.6, no swap
android: "1.6"
init: {hardware: trout}
cpu:
  clock: 528MHz            # Qualcomm MSM7201A, rated
memory:
  ram: 192MB               # eWeek's launch review
  reserved: 91MB           # board-trout.h gives Linux 101 MiB
flash:
  data: 76544KB            # userdata in its /proc/mtd
screen: {width: 320, height: 480}  # its kernel's log
# Assumed, after the process lists of other phones.
boot_apps: [phone, input-method, launcher, acore, google-apps, media-provider, messages,
            alarm-clock]
