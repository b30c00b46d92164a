# The floor that Dalvik was designed for: Dan Bornstein, "Dalvik VM Internals", Google I/O 2008.
description: Dalvik's design floor, 64 MB and a slower CPU, on Android 1.6
extends: g1
cpu:
  clock: 400MHz            # assumed; the talk says at most 500 MHz
memory:
  ram: 64MB                # the talk
  reserved: 4MB            # assumed: frame buffers only, with the radio on a chip of its own
  slab: 2MB                # assumed
  drivers: 1MB             # assumed
screen: {width: 240, height: 320, gpu: false}  # assumed
# Assumed: a keypad, and no Google services.
boot_apps: [phone, launcher, media-provider, messages, alarm-clock]
