# File sizes are those in a G1's 1.6 ROM (SecretSemariten/wg-build, a6d09aa). The rest is assumed.
description: Text messages
package: com.android.mms
activity: .ui.ConversationList
apk_size: 441234B
dex_size: 534744B
data_size: 200KB
classes: 350
java_heap: 700KB
native_heap: 1400KB
bitmaps: 600KB
permissions: [INTERNET, WAKE_LOCK]
