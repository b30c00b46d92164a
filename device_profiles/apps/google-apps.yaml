# File sizes are those in a G1's 1.6 ROM (SecretSemariten/wg-build, a6d09aa). The rest is assumed.
# The heaps of its process are what a Nexus One's dumpsys shows allocated beyond the zygote's.
description: Google's sync and messaging services
package: com.google.android.googleapps
process: com.google.process.gapps
apk_size: 241169B
dex_size: 583784B
classes: 600
java_heap: 660KB
native_heap: 2700KB
process_share: 0.9
start_cycles: 400M
permissions: [INTERNET, WAKE_LOCK]
alarms:
  - {name: sync, every: 30min, exact: false, wake_lock: {tag: sync, timeout: 3s, hardware: radio}}
services:
  login: {at_boot: bind}  # as in a Nexus One's dumpsys, where it ranks as visible
