# No real game was measured: all of this is assumed.
description: A 3D game, the heaviest thing that a G1 runs
package: com.example.game
activity: .GameActivity
apk_size: 6MB
dex_size: 600KB
libraries: {/system/lib/libhgl.so: 533452B, /data/data/com.example.game/lib/libgame.so: 1500KB}
code_use: 0.6
java_heap: 3MB
native_heap: 24MB
process_share: 0.05
create_cycles: 1200M
foreground: {cycles: 3G, garbage: 100KB}
