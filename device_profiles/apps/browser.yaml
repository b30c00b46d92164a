# File sizes are those in a G1's 1.6 ROM (SecretSemariten/wg-build, a6d09aa). The rest is assumed.
description: The web browser, with a news page loaded
package: com.android.browser
activity: .BrowserActivity
apk_size: 374402B
dex_size: 361784B
libraries: {/system/lib/libwebcore.so: 4300KB}  # its size is assumed too
code_use: 0.6
data_size: 400KB
classes: 450
java_heap: 1200KB
native_heap: 13MB
process_share: 0.15
create_cycles: 600M
launch_garbage: 700KB
foreground: {cycles: 900M, garbage: 300KB}
permissions: [INTERNET, WAKE_LOCK, WRITE_EXTERNAL_STORAGE]
cache_share: 0.2
