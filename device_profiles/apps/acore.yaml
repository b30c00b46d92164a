# The APK and unoptimised DEX sizes are a G1's 1.6 ROM's (SecretSemariten/wg-build, a6d09aa).
# The rest is assumed.
# The heaps of its process are what a Nexus One's dumpsys shows allocated beyond the zygote's.
description: The contacts database and the user dictionary
package: com.android.providers.contacts
process: android.process.acore
apk_size: 50042B
dex_size: 113328B
classes: 250
java_heap: 770KB
native_heap: 1600KB
process_share: 0.9
data_size: 300KB
start_cycles: 150M
providers:
  contacts: {cycles: 40M}
