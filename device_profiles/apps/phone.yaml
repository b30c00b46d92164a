# File sizes are those in a G1's 1.6 ROM (SecretSemariten/wg-build, a6d09aa). The rest is assumed.
description: Telephony, which must always run
package: com.android.phone
activity: .InCallScreen
user: radio
persistent: true
apk_size: 554088B
dex_size: 474296B
classes: 600
java_heap: 700KB
native_heap: 1300KB
bitmaps: 500KB
process_share: 0.8
start_cycles: 900M
permissions: [BLUETOOTH, BLUETOOTH_ADMIN, INTERNET, WAKE_LOCK]
