# The APK and unoptimised DEX sizes are a 2.2 ROM's (JetDroid/JetPlatform_binary, 94b33fa).
# The rest is assumed.
description: The picture gallery, with a screen of thumbnails
package: com.android.gallery
activity: com.android.camera.GalleryPicker
apk_size: 497708B
dex_size: 226708B
classes: 250
java_heap: 800KB
native_heap: 2MB
bitmaps: 3MB
process_share: 0.05
create_cycles: 400M
permissions: [WRITE_EXTERNAL_STORAGE]
queries: [media-provider/media]
