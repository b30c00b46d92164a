# The APK and unoptimised DEX sizes are a G1's 1.6 ROM's (SecretSemariten/wg-build, a6d09aa).
# The rest is assumed.
description: Bluetooth file transfer
package: com.android.bluetooth
apk_size: 104996B
dex_size: 147112B
classes: 100
java_heap: 200KB
native_heap: 800KB
process_share: 0.4
permissions: [BLUETOOTH, BLUETOOTH_ADMIN]
