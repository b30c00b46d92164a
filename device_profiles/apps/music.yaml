# File sizes are those in a G1's 1.6 ROM (SecretSemariten/wg-build, a6d09aa). The rest is assumed.
description: The music player
package: com.android.music
activity: .MusicBrowserActivity
apk_size: 332940B
dex_size: 227984B
data_size: 150KB
classes: 200
native_heap: 1400KB
bitmaps: 600KB
create_cycles: 200M
permissions: [WAKE_LOCK]
wake_locks:
  - {tag: MediaPlayer, acquire: service_started, release: service_stopped, hardware: audio}
services:
  playback:
    foreground: true
    native_heap: 300KB
    work: {every: 5s, cycles: 50M, garbage: 4KB}  # feeding the DSP, which decodes
