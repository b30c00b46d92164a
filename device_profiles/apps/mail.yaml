# File sizes are those in a G1's 1.6 ROM (SecretSemariten/wg-build, a6d09aa). The rest is assumed.
description: Email, showing an inbox
package: com.android.email
activity: .activity.MessageList
apk_size: 420448B
dex_size: 699752B
data_size: 500KB
classes: 400
java_heap: 1200KB
native_heap: 1900KB
bitmaps: 600KB
permissions: [INTERNET]
