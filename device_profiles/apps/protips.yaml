# The APK and unoptimised DEX sizes are those in a ROM built from the 2.2 SDK. The rest is assumed.
description: The home screen's widget of tips
package: com.android.protips
apk_size: 103396B
dex_size: 8300B
classes: 20
java_heap: 100KB
native_heap: 400KB
process_share: 0.5
