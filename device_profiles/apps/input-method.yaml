# The APK and unoptimised DEX sizes are a G1's 1.6 ROM's (SecretSemariten/wg-build, a6d09aa).
# The rest is assumed.
# The heaps of its process are what a Nexus One's dumpsys shows allocated beyond the zygote's.
description: The on-screen keyboard, which the system keeps bound
package: com.android.inputmethod.latin
apk_size: 1277752B
dex_size: 85792B
classes: 150
java_heap: 420KB
native_heap: 1550KB
bitmaps: 300KB
process_share: 0.8
code_use: 0.2
start_cycles: 150M
services:
  keyboard: {at_boot: input_method}
