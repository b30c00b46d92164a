# File sizes are those in a G1's 1.6 ROM (SecretSemariten/wg-build, a6d09aa). The rest is assumed.
description: The alarm clock
package: com.android.alarmclock
activity: .AlarmClock
apk_size: 380763B
dex_size: 72480B
classes: 100
java_heap: 300KB
native_heap: 900KB
create_cycles: 150M
permissions: [WAKE_LOCK]
