description: HTC Tattoo, 528 MHz, 256 MB, a small screen, Android 1.6
extends: g1
init: {hardware: bahamas}
cpu:
  clock: 528MHz            # Qualcomm MSM7225 (trustedreviews.com, launch news)
memory:
  ram: 256MB               # the same source
  reserved: 70MB           # assumed; no MemTotal was found
flash: {data: 150MB}       # assumed
power: {battery: 1100mAh}          # droidapp.nl; the currents are assumed to be the G1's
screen: {width: 240, height: 320}  # droidapp.nl
