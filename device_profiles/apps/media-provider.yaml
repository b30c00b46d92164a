# File sizes are those in a G1's 1.6 ROM (SecretSemariten/wg-build, a6d09aa). The rest is assumed.
# The heaps of its process are what a Nexus One's dumpsys shows allocated beyond the zygote's.
description: The media scanner and its database
package: com.android.providers.media
process: android.process.media
apk_size: 36379B
dex_size: 67040B
classes: 150
java_heap: 540KB
native_heap: 380KB
process_share: 0.9
start_cycles: 150M
permissions: [WAKE_LOCK, WRITE_EXTERNAL_STORAGE]
providers:
  media: {cycles: 40M}
