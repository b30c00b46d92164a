# File sizes are those in a G1's 1.6 ROM (SecretSemariten/wg-build, a6d09aa). The rest is assumed.
description: Google Maps, with a screen of tiles
package: com.google.android.apps.maps
activity: com.google.android.maps.MapsActivity
apk_size: 2218164B
dex_size: 1898224B
data_size: 600KB
classes: 900
java_heap: 3MB
native_heap: 4MB
bitmaps: 3MB
process_share: 0.2
start_cycles: 150M
create_cycles: 600M
launch_garbage: 1MB
foreground: {cycles: 900M, garbage: 600KB}
permissions: [INTERNET]
