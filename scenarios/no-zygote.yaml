description: The same apps with a zygote and without, where each starts a VM of its own
profile: g1
steps:
  - boot
  - launch: contacts
  - snapshot: forked
  - reboot: {set: {dalvik.zygote: false}}
  - launch: contacts
  - snapshot: alone
  - expect:
      that:
        - launches[1].duration_ms > 2 * launches[0].duration_ms
        - snapshots[alone].processes[contacts].private_dirty_kb > 1.3 * snapshots[forked].processes[contacts].private_dirty_kb
        - snapshots[alone].processes[contacts].shared_dirty_kb < 0.5 * snapshots[forked].processes[contacts].shared_dirty_kb
        # The same RAM keeps fewer apps alive.
        - count(snapshots[alone].processes) < count(snapshots[forked].processes)
