# The APK and unoptimised DEX sizes are a G1's 1.6 ROM's (SecretSemariten/wg-build, a6d09aa).
# The rest is assumed.
description: Android Market
package: com.android.vending
activity: .AssetBrowserActivity
apk_size: 690696B
dex_size: 690096B
classes: 500
java_heap: 1MB
native_heap: 2500KB
process_share: 0.4
start_cycles: 150M
permissions: [INTERNET]
services:
  updates: {at_boot: start}  # as in a Nexus One's dumpsys
