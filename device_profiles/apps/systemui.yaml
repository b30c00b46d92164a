# File sizes are those in an Alcatel Pixi 3's 4.4 ROM (qwertyuiii-code/pixi3_4_dump, 3eeeece).
# The rest is assumed.
description: The status bar, a process of its own from 2.3
package: com.android.systemui
user: system
persistent: true
apk_size: 352863B
dex_size: 912040B
classes: 250
java_heap: 500KB
native_heap: 1MB
bitmaps: 1MB
process_share: 0.9
start_cycles: 400M
