# The APK and unoptimised DEX sizes are a 2.2 ROM's (JetDroid/JetPlatform_binary, 94b33fa).
# The rest is assumed.
description: The search box and its widget
package: com.android.quicksearchbox
activity: .SearchActivity
apk_size: 508446B
dex_size: 879304B
classes: 250
java_heap: 500KB
native_heap: 1500KB
process_share: 0.25
code_use: 0.3
