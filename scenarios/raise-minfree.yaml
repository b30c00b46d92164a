description: Retune the killer from the shell, and see that it waits for reclaim before it acts.
profile: nexus-one
steps:
  - boot
  - launch: maps
  - launch: browser
  - home
  # The last slot, for oom_adj 7 and above here, becomes larger than all RAM.
  - shell: |
      cd /sys/module/lowmemorykiller/parameters
      echo 0,1,2,7 > adj
      echo 2048,3072,4096,200000 > minfree
  - wait: 10s
  - expect: {alive: [maps, browser]}  # memory is plentiful, so nothing has called the killer
  - shell: echo 2 > /proc/sys/vm/drop_caches; sleep 1; dmesg | grep sigkill; logcat | grep died
  - expect: {that: ["shell[-1].output contains has died"]}
