# File sizes are those in a G1's 1.6 ROM (SecretSemariten/wg-build, a6d09aa). The rest is assumed.
description: The camera, with its preview and one picture in memory
package: com.android.camera
activity: .Camera
apk_size: 439120B
dex_size: 385312B
libraries: {/system/lib/libqcamera.so: 314372B}
java_heap: 1500KB
native_heap: 14MB
process_share: 0.05
create_cycles: 500M
foreground: {cycles: 1500M}
permissions: [CAMERA, WAKE_LOCK, WRITE_EXTERNAL_STORAGE]
