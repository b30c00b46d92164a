# All of this is assumed.
description: The clock and its alarms, from 2.2
package: com.android.deskclock
activity: .DeskClock
apk_size: 450KB
dex_size: 120KB
classes: 120
java_heap: 300KB
native_heap: 1200KB
process_share: 0.4
create_cycles: 150M
permissions: [WAKE_LOCK]
