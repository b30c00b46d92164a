# The APK and unoptimised DEX sizes are a G1's 1.6 ROM's (SecretSemariten/wg-build, a6d09aa).
# The rest is assumed.
description: Settings
package: com.android.settings
activity: .Settings
user: system
apk_size: 956383B
dex_size: 518780B
classes: 250
java_heap: 500KB
native_heap: 1800KB
process_share: 0.25
code_use: 0.3
