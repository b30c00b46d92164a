extends: g1
android: 2.2
cpu: {clock: 600MHz}
memory: {ram: 224MB, reserved: 91MB}
swap: {size: 16MB}
lmk: {minfree: [1536, 2048, 4096, 5120, 5632, 7000]}
dalvik: {heap_limit: 24MB, zygote: true, mark_bits: separate, jit: trace}
costs: {kernel: {fault: 6000}}
boot_apps: [phone, launcher]
