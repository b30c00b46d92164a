# File sizes are those in a G1's 1.6 ROM (SecretSemariten/wg-build, a6d09aa). The rest is assumed.
description: The home screen, with its wallpaper and icons
package: com.android.launcher
activity: .Launcher
home: true
apk_size: 1859175B
dex_size: 211768B
code_use: 0.3
classes: 300
java_heap: 800KB
native_heap: 1500KB
bitmaps: 2500KB
create_cycles: 900M
launch_calls: 30
foreground: {every: 30s, cycles: 30M, garbage: 20KB}
