# The APK and unoptimised DEX sizes are a G1's 1.6 ROM's (SecretSemariten/wg-build, a6d09aa).
# The rest is assumed.
description: The calendar's database
package: com.android.providers.calendar
apk_size: 110061B
dex_size: 193008B
classes: 150
java_heap: 250KB
native_heap: 600KB
process_share: 0.9
providers:
  calendar: {cycles: 20M}
