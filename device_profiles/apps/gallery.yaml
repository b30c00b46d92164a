# The APK and unoptimised DEX sizes are those in a ROM built from the 2.2 SDK. The rest is assumed.
description: The picture gallery, with a screen of thumbnails
package: com.android.gallery
activity: com.android.camera.GalleryPicker
apk_size: 497708B
dex_size: 226708B
classes: 250
java_heap: 800KB
native_heap: 5MB
process_share: 0.05
create_cycles: 400M
permissions: [WRITE_EXTERNAL_STORAGE]
