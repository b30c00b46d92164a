description: Classes mapped from a DEX, against classes inflated from a JAR into each process
profile: g1
steps:
  - boot
  - launch: mail
  - snapshot: dex
  - reboot: {set: {dalvik.classes: jar}}
  - launch: mail
  - snapshot: jar
  - expect:
      that:
        # Clean pages, which the kernel can drop and read again, have become dirty ones.
        - snapshots[jar].processes[mail].private_dirty_kb > 1.1 * snapshots[dex].processes[mail].private_dirty_kb
        - snapshots[jar].processes[mail].shared_clean_kb < snapshots[dex].processes[mail].shared_clean_kb
        - snapshots[jar].processes[mail].shared_dirty_kb > snapshots[dex].processes[mail].shared_dirty_kb
        # Each class is inflated and verified whenever a process loads it.
        - launches[1].duration_ms > launches[0].duration_ms
