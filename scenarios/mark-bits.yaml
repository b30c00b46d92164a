description: Mark bits inside objects unshare the zygote's heap at an app's first collection
profile: g1
apps:
  notes: {package: com.example.notes, java_heap: 100KB, launch_garbage: 600KB}
steps:
  - boot
  - launch: notes
  - snapshot: separate
  - reboot: {set: {dalvik.mark_bits: embedded}}
  - launch: notes
  - snapshot: embedded
  - expect:
      that:
        - count(gcs[process=notes]) >= 2
        - snapshots[separate].processes[notes].regions[/dev/ashmem/mspace/dalvik-heap/zygote/0].shared_dirty_kb > 1000
        - snapshots[embedded].processes[notes].regions[/dev/ashmem/mspace/dalvik-heap/zygote/0].shared_dirty_kb == 0
        - snapshots[embedded].processes[notes].private_dirty_kb > 1.2 * snapshots[separate].processes[notes].private_dirty_kb
