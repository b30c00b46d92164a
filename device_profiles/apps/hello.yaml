# All of this is assumed.
# The heaps of its process are what a Nexus One's dumpsys shows allocated beyond the zygote's.
description: The smallest app, one screen with a line of text
package: com.example.hello
apk_size: 16KB
dex_size: 8KB
classes: 20
java_heap: 104KB
native_heap: 340KB
bitmaps: 210KB
process_share: 0.3
data_size: 4KB
start_cycles: 10M
create_cycles: 60M
launch_garbage: 50KB
launch_calls: 4
foreground: {every: 1min, cycles: 10M, garbage: 4KB}
