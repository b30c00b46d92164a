description: The G1 as custom ROMs ran it, on Android 2.2 with compressed swap
extends: g1
android: "2.2"
swap:
  size: 24464KB            # SwapTotal of a G1 on CyanogenMod, September 2009
