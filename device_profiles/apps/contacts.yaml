# File sizes are those in a G1's 1.6 ROM (SecretSemariten/wg-build, a6d09aa). The rest is assumed.
description: Contacts and the dialler
package: com.android.contacts
activity: .DialtactsContactsEntryActivity
apk_size: 704559B
dex_size: 325224B
data_size: 200KB
java_heap: 600KB
native_heap: 1400KB
bitmaps: 600KB
create_cycles: 200M
queries: [acore/contacts]
