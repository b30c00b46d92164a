description: The G1 as custom ROMs ran it, on Android 2.2 with compressed swap
extends: g1
android: "2.2"
cpu:
  idle_clock: 245.76MHz    # CyanogenMod's init.trout.rc for 2.2: ondemand
swap:
  size: 24464KB            # SwapTotal of a G1 on CyanogenMod, September 2009
