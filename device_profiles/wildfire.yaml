description: HTC Wildfire, 528 MHz, 384 MB, a small screen, Android 2.2
android: "2.2"
init: {hardware: buzz}
cpu:
  clock: 528MHz            # Qualcomm MSM7225 (linux.com review)
memory:
  ram: 384MB               # the same source
  reserved: 80MB           # assumed; no MemTotal was found
screen: {width: 240, height: 320}  # the same source
flash: {data: 175MB}       # assumed
power: {battery: 1300mAh}          # assumed, as are the G1's currents
lmk:
  minfree: [3584, 4096, 6144, 7168, 7680, 8192]  # CyanogenMod's init.buzz.rc for 2.2
dalvik:
  heap_limit: 24MB         # assumed; CyanogenMod's 2.3 has 32 MB
# Assumed, after a 2.2 emulator's kernel log.
boot_apps: [phone, input-method, launcher, acore, google-apps, desk-clock, media-provider,
            bluetooth, mail, calendar-provider, messages, quick-search]
