# The APK and unoptimised DEX sizes are a 2.2 ROM's (JetDroid/JetPlatform_binary, 94b33fa).
# The rest is assumed.
description: The home screen's widget of tips
package: com.android.protips
apk_size: 103396B
dex_size: 8300B
classes: 20
java_heap: 100KB
native_heap: 400KB
process_share: 0.5
